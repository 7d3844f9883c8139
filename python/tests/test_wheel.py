"""Installed outside the checkout, the package trains and predicts with the program that it carries."""

import os
import subprocess
import sys

OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]

TRAIN_AND_PREDICT = """
import itdl
from sklearn.datasets import load_wine
X, y = load_wine(return_X_y=True)
print(itdl.find_program())
print(itdl.ITDLClassifier().fit(X[::2], y[::2]).score(X[1::2], y[1::2]))
"""


def pip(command, *args):
    subprocess.run([sys.executable, "-m", "pip", command, "--quiet", *OFFLINE, *args], check=True)


def assert_installs_and_works(source, folder):
    site = folder / "site"
    pip("install", "--target", site, source)
    environment = {**os.environ, "PYTHONPATH": str(site), "PATH": str(folder)}  # Neither Go nor itdl is on it.
    output = subprocess.check_output([sys.executable, "-c", TRAIN_AND_PREDICT], cwd=folder, env=environment, text=True)
    program, accuracy = output.splitlines()
    assert program == str(site / "itdl/bin/itdl")
    assert float(accuracy) > 0.9


def test_from_a_wheel(root, tmp_path):
    pip("wheel", "--wheel-dir", tmp_path, root)
    (wheel,) = tmp_path.glob("itdl-*.whl")
    assert not wheel.name.endswith("-any.whl")
    assert_installs_and_works(wheel, tmp_path)


def test_from_a_git_url(root, tmp_path):
    """This installs the last commit, and not the files as they are now."""
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=root, text=True).strip()
    assert_installs_and_works(f"git+{root.as_uri()}@{commit}", tmp_path)

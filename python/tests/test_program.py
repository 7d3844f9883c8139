"""How the program is found, run and ended."""

import os
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np
import psutil
import pytest

from itdl import ITDLClassifier


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, here and in child processes."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_errors_are_value_errors_and_no_file_is_left(wine, scratch):
    model = ITDLClassifier().fit(*wine)
    model.predict(wine[0])
    model.transform(wine[0])
    with pytest.raises(ValueError, match="nonsense") as error:
        ITDLClassifier(objective="nonsense").fit(*wine)
    assert "--help" not in str(error.value)
    with pytest.raises(ValueError, match=r"^X\.npz.*row 1, column 1.*NaN"):
        model.predict(wine[0] * np.nan)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("argument", ["objective", "anneal", "seed", "init", "preset", "threads"])
def test_no_value_becomes_a_flag(wine, tmp_path, argument):
    for value in ("--help", f"--output={tmp_path}/model", f"1 --output {tmp_path}/model", ["1", "--help"]):
        with pytest.raises(ValueError):
            ITDLClassifier(**{argument: value}).fit(*wine)
    assert list(tmp_path.iterdir()) == []


def test_file_name_does_not_become_a_flag(wine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ITDLClassifier().fit(*wine).save("--help")
    assert ITDLClassifier.load("--help").score(*wine) > 0.9
    assert os.listdir() == ["--help"]


def test_missing_program(wine, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="no itdl program"):
        ITDLClassifier().fit(*wine)


def test_crash_is_not_blamed_on_the_data(wine, tmp_path):
    script = tmp_path / "crash"
    script.write_text("#!/bin/sh\necho out of memory >&2\nkill -KILL $$\n")
    script.chmod(0o755)
    with pytest.raises(RuntimeError, match="status -9:\nout of memory"):
        ITDLClassifier(program=script).fit(*wine)


def test_program_that_writes_only_csv_is_named_as_too_old(wine, tmp_path):
    script = tmp_path / "old"
    script.write_text('#!/bin/sh\nfor a; do case $a in --output=*) echo 1,oak >"${a#*=}";; esac; done\necho {}\n')
    script.chmod(0o755)
    with pytest.raises(RuntimeError, match="old is too old"):
        ITDLClassifier().fit(*wine).set_params(program=script).predict(wine[0])


def test_own_program_has_its_objectives_and_reads_side_data(root, wine, tmp_path):
    gallery = tmp_path / "gallery"
    command = ["go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", gallery, "."]
    subprocess.run(command, cwd=root / "examples/gallery", env={**os.environ, "CGO_ENABLED": "0"}, check=True)
    X, y = wine
    with pytest.raises(ValueError, match="mlkr"):
        ITDLClassifier(objective="mlkr").fit(X, y)
    model = ITDLClassifier(objective="mlkr", iterations=3, program=gallery)
    with pytest.raises(ValueError, match="target"):
        model.fit(X, y)
    assert model.fit(X, y, side={"target": X[:, 0]}).score(X, y) > 0.9


LONG_FIT = """
import signal
import numpy as np
from itdl import ITDLClassifier
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with Ctrl-C ignored.
X = np.random.default_rng(0).normal(size=(4000, 30))
ITDLClassifier(optimizer="adam", iterations=100_000, threads=1).fit(X, X[:, 0] > 0)
"""


def test_ctrl_c_ends_the_child_and_leaves_no_file(scratch):
    python = psutil.Popen([sys.executable, "-c", LONG_FIT], stderr=subprocess.PIPE, text=True)
    children = []
    try:
        while not (children and sum(children[0].cpu_times()[:2]) > 0.2):
            assert python.poll() is None, python.stderr.read()
            time.sleep(0.05)
            children = [child for child in python.children() if list(scratch.glob("*/X.npz"))]
        python.send_signal(signal.SIGINT)  # To Python alone, as a notebook may send it.
        assert "KeyboardInterrupt" in python.communicate(timeout=60)[1]
        assert not children[0].is_running()
        assert list(scratch.iterdir()) == []
    finally:
        for process in [python, *children]:
            if process.is_running():
                process.kill()

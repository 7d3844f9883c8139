import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_wine

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session", autouse=True)
def program(tmp_path_factory):
    """Builds the checkout's program, and puts it first on PATH. Child processes import the checkout's package."""
    path = tmp_path_factory.mktemp("bin") / "itdl"
    command = ["go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "./cmd/itdl"]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(path.parent), prepend=os.pathsep)
        patch.setenv("PYTHONPATH", str(ROOT / "python"))
        yield path


@pytest.fixture
def cli(program, tmp_path):
    """Runs the command line in the test's folder, and returns its output."""

    def run(*args):
        done = subprocess.run([program, *args], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def wine():
    return load_wine(return_X_y=True)


@pytest.fixture
def trees():
    """A frame with text and gaps, and labels that depend on both its text and its numbers."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "height": random.normal(size=120),
            "soil": random.choice(["clay", "sand, wet", "#peat's"], 120),
            "girth": random.normal(size=120),
        }
    )
    labels = np.where(frame["soil"] == "clay", "oak", np.where(frame["height"] > 0, "ash", "elm"))
    frame.loc[::17, "girth"] = np.nan
    frame.loc[5, "soil"] = None
    return frame, labels

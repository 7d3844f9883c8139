#!/usr/bin/python3
"""Time one whole job in itdl and in scikit-learn: learn 32 features of USPS by NCA, fit a Gaussian SVM, and score it.

    bench/job.py USPS_FOLDER

Each runs in a process of its own, on one thread, from the files to the test accuracy. Both see the pixels unscaled,
and choose C and gamma on the training digits. It needs Linux, and itdl on the PATH.
"""
import json
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from openblas import tune_openblas
from running import print_row, run

LENGTH = 32


def scikit_learn(training_file: str, test_file: str) -> None:
    import numpy as np
    from sklearn.model_selection import GridSearchCV
    from sklearn.neighbors import NeighborhoodComponentsAnalysis
    from sklearn.svm import SVC

    training, test = np.loadtxt(training_file), np.loadtxt(test_file)
    nca = NeighborhoodComponentsAnalysis(LENGTH, random_state=0)
    codes = nca.fit_transform(training[:, 1:], training[:, 0])
    print(f"NCA ended after {nca.n_iter_} steps, at {time.process_time():.0f} s", file=sys.stderr)
    gamma = 1 / codes.var(axis=0).sum()
    svm = GridSearchCV(SVC(), {"C": [1, 10, 100], "gamma": [gamma / 3, gamma, 3 * gamma]}, cv=3).fit(codes, training[:, 0])
    print(json.dumps({"accuracy": svm.score(nca.transform(test[:, 1:]), test[:, 0])}))


def measure(name: str, *command: str | Path) -> None:
    """Run a command that prints its accuracy as JSON, and print a row of the table."""
    done = run(*command)
    print_row(name, f"{done.cpu_seconds:.0f} s", f"{done.seconds:.0f} s", f"{done.megabytes:.0f} MB", done.percent())


def main(folder: Path, work: Path) -> None:
    training, test = folder / "zip.train.gz", folder / "zip.test.gz"
    flags = f"--mode shared --objective nca --sparsity {LENGTH} --classifier rbf --scale none --baselines=false --threads 1 --json --quiet"
    train = ("itdl", "train", training, "--test", test, "-o", work / "model", *flags.split())
    print("| | CPU time | Elapsed | Peak memory | Accuracy, % |\n|---|--:|--:|--:|--:|", flush=True)
    measure("itdl", *train)
    measure("itdl --optimizer adam", *train, "--optimizer", "adam")
    measure("scikit-learn", sys.executable, __file__, "--peer", training, test)


if __name__ == "__main__":
    tune_openblas()
    if sys.argv[1] == "--peer":
        scikit_learn(*sys.argv[2:])
    else:
        with TemporaryDirectory() as scratch:
            main(Path(sys.argv[1]), Path(scratch))

"""Times ITDLClassifier.predict beside the program alone, which gets the same model and samples in ready files.

The program's own work is its time less its start-up, so the overhead includes starting it.
"""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from itdl import ITDLClassifier, find_program

FEATURES = 100
TARGET_MILLISECONDS = 50  # of overhead, for 1000 rows


def median_milliseconds(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def run(*args: str | Path) -> None:
    subprocess.run([find_program(), *args], check=True, capture_output=True)


def main() -> None:
    X = np.random.default_rng(0).normal(size=(100_000, FEATURES))
    model = ITDLClassifier(baselines=False).fit(X[:1000], X[:1000, :3].argmax(axis=1))
    start_up = median_milliseconds(partial(run, "--help"), 31)
    print(f"start-up {start_up:.1f} ms; the target for 1000 rows is an overhead of {TARGET_MILLISECONDS} ms")
    print(f"{'samples':>14} {'predict':>10} {'program':>10} {'overhead':>10}")
    with tempfile.TemporaryDirectory() as folder:
        model_file, samples, output = (Path(folder, name) for name in ("model.itdl", "X.npy", "out.npz"))
        model.save(model_file)
        for rows, repeats in [(1000, 31), (100_000, 5)]:
            np.save(samples, X[:rows])
            whole = median_milliseconds(partial(model.predict, X[:rows]), repeats)
            program = median_milliseconds(partial(run, "predict", model_file, samples, "-o", output), repeats)
            overhead = whole - (program - start_up)
            print(f"{rows:>8} × {FEATURES} {whole:7.1f} ms {program:7.1f} ms {overhead:7.1f} ms")


if __name__ == "__main__":
    main()

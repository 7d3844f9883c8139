"""Times ITDLClassifier.predict for one row and for many, with a model of the preset quick.

One row should take under 0.03 dgemm, where a dgemm is NumPy's product of two matrices of 2000×2000 on one thread.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from itdl import ITDLClassifier

SAMPLES, FEATURES = 3000, 50


def median_milliseconds(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def main() -> None:
    random = np.random.default_rng(0)
    square = random.normal(size=(2000, 2000))
    with threadpool_limits(1):
        dgemm = median_milliseconds(lambda: square @ square, 3)
    print(f"a dgemm takes {dgemm:.0f} ms")

    X = random.normal(size=(100_000, FEATURES))
    labels = X[:SAMPLES, :3].argmax(axis=1)
    frame = pd.DataFrame(X[:SAMPLES]).rename(columns="x{}".format).assign(soil=random.choice(["clay", "sand"], SAMPLES))
    on_arrays = ITDLClassifier(preset="quick").fit(X[:SAMPLES], labels)
    on_frames = ITDLClassifier(preset="quick").fit(frame, labels)
    for name, job, repeats in [
        ("the first row, which loads the model", partial(on_arrays.predict, X[:1]), 1),
        ("one row of an array", partial(on_arrays.predict, X[:1]), 201),
        ("one row of a frame with text", partial(on_frames.predict, frame[:1]), 201),
        ("1000 rows of an array", partial(on_arrays.predict, X[:1000]), 21),
        ("100,000 rows of an array", partial(on_arrays.predict, X), 3),
    ]:
        taken = median_milliseconds(job, repeats)
        print(f"{name:<38} {taken:8.2f} ms {taken / dgemm:8.3f} dgemm")


if __name__ == "__main__":
    main()

#!/usr/bin/python3
"""Time the presets auto and quick, and `itdl predict` on 54 features of seven classes, each of three overlapping Gaussian clumps.

    bench/million.py WORK_FOLDER SAMPLES...

It needs itdl on the PATH, and prints a Markdown table. The data is written to WORK_FOLDER as CSV.
"""
import json
import sys
from pathlib import Path

import numpy as np

from running import itdl, print_row

FEATURES, CLASSES, CLUMPS, TEST_SAMPLES, BLOCK = 54, 7, 21, 100_000, 20_000
CENTRES = np.random.default_rng(0).normal(0, 0.5, (CLUMPS, FEATURES))


def write(path: Path, samples: int, seed: int) -> float:
    """Draw the samples, and return the accuracy of the best possible classifier on them."""
    random, right = np.random.default_rng(seed), 0
    with path.open("w") as file:
        print(*(f"x{j}" for j in range(FEATURES)), "label", sep=",", file=file)
        for start in range(0, samples, BLOCK):
            clumps = random.integers(CLUMPS, size=min(BLOCK, samples - start))
            x, labels = CENTRES[clumps] + random.normal(size=(len(clumps), FEATURES)), clumps % CLASSES
            np.savetxt(file, np.c_[x, labels], fmt=["%.4f"] * FEATURES + ["%d"], delimiter=",")
            likelihoods = np.exp(x @ CENTRES.T - (CENTRES**2).sum(1) / 2).reshape(len(x), -1, CLASSES).sum(1)
            right += int((likelihoods.argmax(1) == labels).sum())
    return right / samples


def main(work: Path, sizes: list[int]) -> None:
    work.mkdir(parents=True, exist_ok=True)
    training, test, model = work / "train.csv", work / "test.csv", work / "model.itdl"
    print(f"The best possible accuracy is {100 * write(test, TEST_SAMPLES, 1):.2f}%.\n")
    print("| Samples | Preset | Accuracy | Plain Gaussian SVM | Linear SVM | Time | Peak memory | Predictions a second |\n|--:|---|--:|--:|--:|--:|--:|--:|")
    for samples in sizes:
        write(training, samples, 2)
        for preset in ("auto", "quick"):
            done = itdl("train", training, "--test", test, "--preset", preset, "--gaussian-baseline=" + str(preset == "auto"), "-o", model)
            result = json.loads(done.output)
            accuracies = [result["accuracy"], result["baselines"].get("gaussian_svm"), result["baselines"]["linear_svm"]]
            rate = TEST_SAMPLES / itdl("predict", model, test, "-o", work / "predicted.csv").seconds
            percents = [100 * accuracy if accuracy else "" for accuracy in accuracies]
            cost = (f"{done.seconds:.0f} s", f"{done.megabytes / 1000:.2f} GB")
            print_row(f"{samples:,}", preset, *percents, *cost, f"{rate:,.0f}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [int(size) for size in sys.argv[2:]])

#!/usr/bin/python3
"""Plot USPS test accuracy against the length of the code, for itdl, PCA and LDA, beside a plain SVM.

    bench/lengths.py USPS_FOLDER PLOT.png

All see the same pixels, and all get itdl's Gaussian SVM with C and gamma validated on the training digits. It needs itdl on the PATH.
"""
import json
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from running import itdl

LENGTHS = (2, 4, 9, 16, 32)


def main(folder: Path, plot: Path, work: Path) -> None:
    training, test = (np.loadtxt(folder / name) for name in ("zip.train.gz", "zip.test.gz"))
    pixels, labels = (training[:, 1:], test[:, 1:]), (training[:, 0], test[:, 0])

    def train(parts: tuple[np.ndarray, ...], *flags: str) -> str:
        for name, x, y in zip(("train", "test"), parts, labels):
            np.savez(work / name, X=x, y=y)
        return itdl("train", work / "train.npz", "--test", work / "test.npz", "-o", work / "model", "--scale", "none", "--mode", "shared", *flags).output

    def plain(parts: tuple[np.ndarray, ...]) -> float:
        """The baseline of the cheapest possible model."""
        return json.loads(train(parts, "--sparsity", "1", "--atoms", "2", "--iterations", "0", "--gaussian-baseline"))["baselines"]["gaussian_svm"]

    def projected(projection: PCA | LinearDiscriminantAnalysis) -> float:
        projection.fit(pixels[0], labels[0])
        return plain(tuple(projection.transform(x) for x in pixels))

    def codes(length: int) -> float:
        flags = f"--sparsity {length} --atoms 128 --objective nca --optimizer adam --classifier rbf --baselines=false"
        return json.loads(train(pixels, *flags.split(), *(("--bandwidth", "0.8") if length >= 8 else ())))["accuracy"]

    curves = {
        "itdl": {length: codes(length) for length in LENGTHS},
        "PCA": {length: projected(PCA(length, svd_solver="full")) for length in LENGTHS},
        "LDA": {length: projected(LinearDiscriminantAnalysis(n_components=length)) for length in LENGTHS if length < 10},
    }
    whole = plain(pixels)
    print(json.dumps({**curves, "plain": whole}))
    _, axes = plt.subplots(figsize=(5.5, 3.4), layout="constrained")
    for name, curve in curves.items():
        axes.plot(list(curve), [100 * accuracy for accuracy in curve.values()], "o-", label=name)
    axes.axhline(100 * whole, color="grey", linestyle="--", label="plain SVM on 256 pixels")
    axes.set_xscale("log", base=2)
    axes.set_xticks(LENGTHS, [str(length) for length in LENGTHS])
    axes.set(xlabel="length of the code", ylabel="test accuracy, %")
    axes.legend(frameon=False)
    plt.savefig(plot, dpi=120)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))

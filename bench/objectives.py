#!/usr/bin/env python3
"""Print the table of docs/objectives.md: each objective in a few dimensions on USPS, beside scikit-learn.

    python3 bench/objectives.py FOLDER [--itdl PATH] [--only NAME ...]

FOLDER holds zip.train.gz and zip.test.gz. A cell is the test accuracy of a linear SVM, then of k-NN.
The peers get itdl's scaling, and choose C and k on a split of the training data.
"""
import argparse
import json
import os
import subprocess
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV, StratifiedShuffleSplit
from sklearn.neighbors import KNeighborsClassifier, NeighborhoodComponentsAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, Normalizer
from sklearn.svm import LinearSVC

DIMENSIONS = (2, 5, 9, 20)
OBJECTIVES = ("qmi", "balanced-qmi", "cs-qmi", "shannon", "nca", "fisher", "reconstruction", "incoherence")
PEERS = {
    "PCA": lambda dims: PCA(dims, svd_solver="full"),
    "LDA": lambda dims: LinearDiscriminantAnalysis(n_components=dims) if dims < 10 else None,
    "NCA": lambda dims: NeighborhoodComponentsAnalysis(dims, max_iter=30, random_state=0),
}


def itdl_cell(itdl: str, folder: Path, flags: list[str], dims: int) -> list[float]:
    command = [itdl, "train", str(folder / "zip.train.gz"), "--test", str(folder / "zip.test.gz"), "-o", os.devnull,
               "--mode=shared", f"--sparsity={dims}", "--baselines=false", "--quiet", "--json", *flags]
    return [json.loads(subprocess.check_output([*command, f"--classifier={kind}"]))["accuracy"] for kind in ("linear", "knn")]


def peer_cell(reducer: BaseEstimator | None, training: np.ndarray, test: np.ndarray) -> list[float]:
    if reducer is None:
        return []
    pipeline = make_pipeline(MinMaxScaler(), Normalizer(), reducer).fit(training[:, 1:], training[:, 0])
    codes, test_codes = pipeline.transform(training[:, 1:]), pipeline.transform(test[:, 1:])
    split = StratifiedShuffleSplit(2, test_size=0.25, random_state=0)
    searches = [(LinearSVC(dual=False), {"C": np.logspace(-2, 3, 6)}), (KNeighborsClassifier(), {"n_neighbors": [1, 3, 5, 9, 15, 25]})]
    return [GridSearchCV(model, grid, cv=split).fit(codes, training[:, 0]).score(test_codes, test[:, 0]) for model, grid in searches]


def print_row(name: str, cells: list[list[float]]) -> None:
    print("|", name, "|", " | ".join(" / ".join(f"{100 * a:.1f}" for a in cell) or "–" for cell in cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--itdl", default="itdl")
    parser.add_argument("--only", nargs="+", default=["ITDS", *OBJECTIVES, *PEERS])
    args = parser.parse_args()
    training, test = (np.loadtxt(args.folder / f"zip.{part}.gz") for part in ("train", "test"))
    print("| |", " | ".join(f"T = {dims}" for dims in DIMENSIONS), "|\n|---" + "|---" * len(DIMENSIONS) + "|")
    for name in args.only:
        if name in PEERS:
            print_row(name, [peer_cell(PEERS[name](dims), training, test) for dims in DIMENSIONS])
        else:
            flags = ["--iterations=0"] if name == "ITDS" else [f"--objective={name}"]
            print_row(name, [itdl_cell(args.itdl, args.folder, flags, dims) for dims in DIMENSIONS])


if __name__ == "__main__":
    main()

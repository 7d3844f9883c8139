#!/usr/bin/python3
"""Compare settings of itdl with a tuned SVC, a random forest and LightGBM, on three splits of each data set.

    bench/suite.py WORK DATA... [--setting "--preset quick"]...

A data set is a MATLAB file with X and Y, a CSV file with no header and its label last, or FILE:LABEL for a CSV file
with a header. More names after the label, as in FILE:LABEL:ID, are columns to leave out. It needs itdl on the PATH,
and prints a Markdown table. Finished fits are kept in WORK, by the program and its flags, so a run can be resumed.
"""
import argparse
import hashlib
import json
import shutil
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
import scipy.io
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.model_selection import StratifiedKFold, cross_val_score, train_test_split
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from running import itdl, print_header, print_row

SEEDS = range(3)
TRAINING_SHARE, MOST_TRAINING, MOST_TEST = 0.6, 1000, 3000
PRESETS = ["--preset quick", "--preset auto", "--preset best"]


@dataclass(frozen=True)
class Split:
    """A training file and a test file of one data set."""

    name: str
    seed: int
    work: Path

    def file(self, ending: str) -> Path:
        return self.work / f"{self.name}.{self.seed}.{ending}"

    def part(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        arrays = np.load(self.file(f"{name}.npz"))
        return arrays["X"], arrays["y"]


def read(path: Path, columns: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return numbers only, the same for every method: text becomes indicators, and gaps become medians."""
    if path.suffix == ".mat":
        variables = scipy.io.loadmat(path)
        return variables["X"].astype(float), variables["Y"].ravel()
    table = pd.read_csv(path, header=0 if columns else None)
    label, *ignored = columns or [table.columns[-1]]
    samples = pd.get_dummies(table.drop(columns=[label, *ignored])).astype(float)
    return samples.fillna(samples.median()).to_numpy(), table[label].astype(str).to_numpy()


def write_splits(source: str, work: Path) -> list[Split]:
    file, *columns = source.split(":")
    samples, labels = read(Path(file), columns)
    _, classes = np.unique(labels, return_inverse=True)
    training_size = min(MOST_TRAINING, int(TRAINING_SHARE * len(classes)))
    test_size = min(MOST_TEST, len(classes) - training_size)
    splits = [Split(Path(file).name.split(".")[0], seed, work) for seed in SEEDS]
    for split in splits:
        parts = train_test_split(
            np.arange(len(classes)),
            train_size=training_size,
            test_size=test_size,
            stratify=classes,
            random_state=100 + split.seed,
        )
        for name, rows in zip(("train", "test"), parts):
            np.savez(split.file(f"{name}.npz"), X=samples[rows], y=classes[rows])
    return splits


def tuned_svc(split: Split) -> np.ndarray:
    """Standardise the columns, and choose the kernel, gamma and C by five-fold cross-validation."""
    (training, labels), (test, _) = split.part("train"), split.part("test")
    samples = StandardScaler().fit(training).transform(np.vstack([training, test])) / np.sqrt(training.shape[1])
    known = samples[: len(labels)]
    distances = euclidean_distances(samples, known, squared=True)
    folds = StratifiedKFold(5, shuffle=True, random_state=split.seed)
    best_score, predicted = -1.0, labels
    for gamma in (None, 1, 0.25, 4, 1 / 16, 16):  # None is the linear kernel.
        kernel = samples @ known.T if gamma is None else np.exp(-gamma * distances)
        training_kernel, test_kernel = np.split(kernel, [len(labels)])
        for c in (1, 10, 100, 0.1):
            svc = SVC(C=c, kernel="precomputed")
            score = cross_val_score(svc, training_kernel, labels, cv=folds).mean()
            if score > best_score:
                best_score, predicted = score, svc.fit(training_kernel, labels).predict(test_kernel)
    return predicted


def forest(split: Split) -> np.ndarray:
    trees = RandomForestClassifier(300, random_state=split.seed)
    return np.asarray(trees.fit(*split.part("train")).predict(split.part("test")[0]))


def boosting(split: Split) -> np.ndarray:
    """LightGBM, with small leaves and a share of the columns for each tree. Its defaults fail on few, wide samples."""
    trees = lightgbm.LGBMClassifier(
        n_estimators=200,
        learning_rate=0.05,
        min_child_samples=5,
        colsample_bytree=min(0.5, 4 / np.sqrt(split.part("train")[0].shape[1])),
        reg_lambda=1,
        random_state=split.seed,
        n_jobs=1,
        verbose=-1,
    )
    return np.asarray(trees.fit(*split.part("train")).predict(split.part("test")[0]))


PEERS: dict[str, Callable[[Split], np.ndarray]] = {"SVC": tuned_svc, "Forest": forest, "LightGBM": boosting}


def fit(split: Split, method: str) -> dict[str, float]:
    """The test accuracy in per cent of a peer, or that of itdl with some flags, and its seconds."""
    if method in PEERS:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The least populated class")
            return {"accuracy": 100 * float(np.mean(PEERS[method](split) == split.part("test")[1]))}
    files = (split.file("train.npz"), "--test", split.file("test.npz"), "-o", split.file("itdl"))
    done = itdl("train", *files, flags=f"--seed {split.seed} --baselines=false --threads 1 {method}")
    return {"accuracy": done.percent(), "seconds": done.seconds}


def fit_once(split: Split, method: str, program: str) -> dict[str, float]:
    key = method if method in PEERS else hashlib.sha256(f"{program} {method}".encode()).hexdigest()[:12]
    kept = split.file(f"{key}.json")
    if not kept.exists():
        kept.write_text(json.dumps(fit(split, method)))
    return dict(json.loads(kept.read_text()))


def measure(splits: list[Split], method: str, program: str) -> pd.DataFrame:
    """A method's mean figures for each data set, from two fits at once."""
    with ProcessPoolExecutor(2) as pool:
        fits = [pool.submit(fit_once, split, method, program) for split in splits]
    figures = pd.DataFrame([done.result() for done in fits], index=[split.name for split in splits])
    return figures.groupby(level=0, sort=False).mean()


def main(work: Path, sources: list[str], settings: list[str]) -> None:
    work.mkdir(parents=True, exist_ok=True)
    splits = [split for source in sources for split in write_splits(source, work)]
    program = hashlib.sha256(Path(shutil.which("itdl") or "itdl").read_bytes()).hexdigest()
    figures = {method: measure(splits, method, program) for method in [*PEERS, *settings]}
    accuracy = pd.DataFrame({method: table["accuracy"] for method, table in figures.items()})
    lead = accuracy.sub(accuracy["SVC"], axis=0)

    print_header("Data", "Training samples", "Columns", "Classes", *figures)
    for split in splits[:: len(SEEDS)]:
        samples, labels = split.part("train")
        print_row(split.name, *samples.shape, len(set(labels)), *(f"{a:.1f}" for a in accuracy.loc[split.name]))
    blanks = ("", "", "")
    print_row("**Mean**", *blanks, *accuracy.mean())
    print_row("**Over the SVC**", *blanks, *(f"{points:+.2f}" for points in lead.mean()))
    print_row("Its standard error over the sets", *blanks, *lead.sem())
    seconds = [f"{table['seconds'].mean():.1f}" if "seconds" in table else "" for table in figures.values()]
    print_row("Mean seconds a fit", *blanks, *seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path, metavar="WORK")
    parser.add_argument("sources", nargs="+", metavar="DATA")
    parser.add_argument("--setting", action="append", help="flags of train; may repeat (default: the three presets)")
    arguments = parser.parse_args()
    main(arguments.work, arguments.sources, arguments.setting or PRESETS)

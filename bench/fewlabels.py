#!/usr/bin/python3
"""Measure what unlabelled digits add on USPS, when only ten digits of each class have a label.

    bench/fewlabels.py USPS_FOLDER [--validate] [ITDL_FLAG ...]

Each of five seeded draws trains three models: `nca` on the labelled digits alone, and then `nca` and `nca + infomax`
with all the other training digits unlabelled. They are scored on the test file. With --validate they are scored on
2000 training digits that none of them sees, and the test file is not read: choose settings that way.
Any other flags go to every model. It needs itdl on the PATH.
"""
import gzip
import random
import sys
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from running import itdl, print_row

DRAWS = 5
LABELS_PER_CLASS = 10
VALIDATION_DIGITS = 2000
FLAGS = "--mode shared --sparsity 16 --classifier rbf --baselines=false".split()


def split_by_label(digits: list[str]) -> tuple[list[str], list[str]]:
    """Return the first digits of each class, and the pixels of the others. A line is a label and then pixels."""
    labelled: dict[str, list[str]] = {}
    unlabelled = []
    for digit in digits:
        label, pixels = digit.split(maxsplit=1)
        of_class = labelled.setdefault(label, [])
        if len(of_class) < LABELS_PER_CLASS:
            of_class.append(digit)
        else:
            unlabelled.append(pixels)
    return [digit for of_class in labelled.values() for digit in of_class], unlabelled


def write(path: Path, lines: list[str]) -> Path:
    path.write_text("\n".join(lines) + "\n")
    return path


def accuracy(*arguments: str | Path) -> float:
    """Train a model, and return its accuracy in percent."""
    return itdl("train", *arguments).percent()


def print_draw(name: str, alone: float, unlabelled: float, infomax: float) -> None:
    print_row(name, alone, unlabelled, infomax, f"{infomax - alone:+.2f}")


def main(folder: Path, validate: bool, flags: list[str], work: Path) -> None:
    with gzip.open(folder / "zip.train.gz", "rt") as file:
        training = file.read().splitlines()
    print("| Draw | `nca`, labelled alone | `nca`, with unlabelled | `nca + infomax` | Gain |")
    print("|---|--:|--:|--:|--:|", flush=True)
    rows = []
    for seed in range(DRAWS):
        digits = random.Random(seed).sample(training, len(training))
        held = folder / "zip.test.gz"
        if validate:
            held = write(work / "held.txt", digits[-VALIDATION_DIGITS:])
            digits = digits[:-VALIDATION_DIGITS]
        labelled, unlabelled = split_by_label(digits)
        few = write(work / "few.txt", labelled)
        rest = write(work / "rest.txt", unlabelled)
        files: list[str | Path] = [few, "--label", "first", "--test", held, "-o", work / "model"]
        shared = [*files, "--seed", str(seed), *FLAGS, *flags]
        rows.append((
            accuracy(*shared, "--objective", "nca"),
            accuracy(*shared, "--objective", "nca", "--unlabeled", rest),
            accuracy(*shared, "--objective", "nca + infomax", "--unlabeled", rest),
        ))
        print_draw(str(seed), *rows[-1])
    print_draw("Mean", *(mean(column) for column in zip(*rows)))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    options = sys.argv[2:]
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), "--validate" in options, [o for o in options if o != "--validate"], Path(scratch))

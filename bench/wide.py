#!/usr/bin/python3
"""Time `--preset quick` on 100 random samples of many columns, whose first ten tell two classes apart.

    bench/wide.py WORK_FOLDER COLUMNS...

It needs itdl on the PATH, and prints a Markdown table.
"""
import sys
from pathlib import Path

import numpy as np

from running import itdl, print_header, print_row

LABELS = np.arange(100) % 2


def main(work: Path, widths: list[int]) -> None:
    print_header("Columns", "Time", "Peak memory")
    for columns in widths:
        samples = np.random.default_rng(0).normal(size=(len(LABELS), columns))
        samples[:, :10] += LABELS[:, None]
        np.savez(work / "wide.npz", X=samples, y=LABELS)
        done = itdl("train", work / "wide.npz", "-o", work / "model.itdl", flags="--preset quick --baselines=false")
        print_row(f"{columns:,}", f"{done.seconds:.1f} s", f"{done.megabytes / 1000:.2f} GB")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [int(width) for width in sys.argv[2:]])

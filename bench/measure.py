#!/usr/bin/python3
"""Measure every figure of the manual, and print each section's tables as Markdown.

    bench/measure.py DATA WORK [SECTION ...]

DATA holds the data sets, whose files docs/results.md lists. The script builds itdl into WORK, and keeps each finished
section there as SECTION.md. Delete that file to measure the section again.
All sections together take about two hours on two cores. Run nothing else during those that measure time.
"""
import argparse
import os
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

import performance
import results
from openblas import tune_openblas
from running import PROJECT, Folders, run

SECTIONS: dict[str, Callable[[Folders], None]] = {
    "suite": results.small_sets,
    "network": results.beside_the_network,
    "images": results.images,
    "lengths": results.code_lengths,
    "usps": results.usps_tables,
    "scenes15": results.scenes_tables,
    "yaleb": results.yale_tables,
    "claims": results.claims,
    "objectives": results.objectives,
    "selectors": results.selectors,
    "encoders": results.encoders,
    "few-labels": results.few_labels,
    "job": performance.whole_job,
    "peers": performance.peers,
    "kernels": performance.kernel_paths,
    "runs": performance.whole_runs,
    "million": performance.million,
    "wide": performance.wide,
    "python": performance.python_overhead,
}


def measure(name: str, data: Path, work: Path) -> str:
    """Return a section's Markdown. It is measured unless WORK has it, and kept only once it is whole."""
    kept = work / f"{name}.md"
    if not kept.exists():
        folder = work / name
        folder.mkdir(exist_ok=True)
        partial = folder / "partial.md"
        with partial.open("w") as file, redirect_stdout(file):
            SECTIONS[name](Folders(data, folder))
        partial.rename(kept)
    return kept.read_text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("work", type=Path, metavar="WORK")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)} (default: all)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"unknown section {unknown[0]}; choose from {', '.join(SECTIONS)}")

    tune_openblas()
    work = arguments.work.resolve()
    programs = work / "bin"
    programs.mkdir(parents=True, exist_ok=True)
    run("go", "build", "-C", PROJECT, "-o", programs, "./cmd/itdl", "./bench/internal/residuals")
    os.environ["PATH"] = f"{programs}{os.pathsep}{os.environ['PATH']}"
    for name in arguments.sections or SECTIONS:
        print(f"# {name}\n", flush=True)
        print(measure(name, arguments.data.resolve(), work), flush=True)


if __name__ == "__main__":
    main()

"""What the benchmarks share: finding data, running a command under measurement, and printing Markdown tables."""
import json
import os
import re
import shlex
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Folders:
    """Where a section finds the data sets, and where it may write."""

    data: Path
    work: Path

    def find(self, name: str) -> Path:
        """The file or folder of that name, anywhere among the data."""
        for folder, folders, files in os.walk(self.data, followlinks=True):
            if name in folders + files:
                return Path(folder) / name
        sys.exit(f"{self.data} holds no {name}")

    def usps(self) -> tuple[str | Path, ...]:
        """The arguments of train that name the USPS digits, and a file for the model."""
        return self.find("zip.train.gz"), "--test", self.find("zip.test.gz"), "-o", self.work / "model.itdl"


@dataclass(frozen=True)
class Run:
    """What a finished command printed, and what it cost."""

    output: str
    seconds: float
    cpu_seconds: float
    megabytes: float

    def number(self, *keys: str | int) -> float:
        """The number at that place in the JSON output."""
        value = json.loads(self.output)
        for key in keys:
            value = value[key]
        return float(value)

    def percent(self, *keys: str | int) -> float:
        """The share at that place in per cent, by default the accuracy."""
        return 100 * self.number(*(keys or ("accuracy",)))


def run(*command: str | Path, environment: Mapping[str, str] | None = None) -> Run:
    """Run a command to its end. Its peak memory is right on Linux only, and is never below that of the caller."""
    began = time.perf_counter()
    variables = {**os.environ, **(environment or {})}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"failed: {shlex.join(map(str, command))}")
    return Run(output, time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def itdl(*arguments: str | Path, flags: str = "") -> Run:
    """Run the itdl on the PATH, with flags written as in a shell."""
    return run("itdl", *arguments, *shlex.split(flags), "--json", "--quiet")


def go_benchmark(package: str, name: str, threads: int, loops: int = 5, repeats: int = 5, godebug: str = "") -> float:
    """The seconds that a Go benchmark takes: the best of so many repeats, each a mean over its loops."""
    flags = ("-run=^$", f"-bench={name}$", f"-cpu={threads}", f"-benchtime={loops}x", f"-count={repeats}")
    environment = {"GODEBUG": godebug} if godebug else {}
    output = run("go", "test", "-C", PROJECT / package, *flags, environment=environment).output
    return min(map(float, re.findall(r"([\d.]+) ns/op", output))) / 1e9


def script(name: str, *arguments: str | Path) -> None:
    """Run another Python script of the project, and print what it prints."""
    print(run(sys.executable, PROJECT / name, *arguments).output)


def print_row(*cells: str | float) -> None:
    """Print a row of a table, with two decimals for each fraction."""
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print("|---|" + "--:|" * (len(names) - 1), flush=True)

"""Runs the itdl program, and turns what it says into exceptions and warnings."""

import json
import os
import re
import shutil
import subprocess
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

StrPath = str | os.PathLike[str]

# A note follows "note: ", or is indented under the line that names a data file.
_NOTE = re.compile(r"^(?:note: |  (?=\S))(.*)", re.MULTILINE)
# These only repeat how this package laid out the data.
_ROUTINE_NOTE = re.compile(
    r"NumPy|ARFF|labels from |the labels fit both |\d+ groups from |side data .* from |sample weights from "
    r"|missing values: |dates count the days |resized |3 colour channels "
    r"|text becomes a feature |unlabelled rows, |columns put in the model's order"
)
_ERROR = re.compile(r"^itdl: (.*?)(?:\nSee '[^\n]* --help'\.)?\s*\Z", re.MULTILINE | re.DOTALL)


class ITDLWarning(UserWarning):
    """A note from the itdl program, such as that it skipped a column."""


def warn_of_notes(log: str) -> None:
    for note in _NOTE.findall(log):
        if not _ROUTINE_NOTE.match(note):
            warnings.warn(note, ITDLWarning, stacklevel=3)


def find_program() -> str:
    """Return the path of the itdl program: the one in the wheel, or else the one on PATH."""
    found = shutil.which("itdl", path=Path(__file__).with_name("bin")) or shutil.which("itdl")
    if found is None:
        raise FileNotFoundError("there is no itdl program: install the wheel, put itdl on PATH, or give program=PATH")
    return found


@dataclass
class Workspace:
    """A program, and the temporary folder for its files."""

    program: StrPath
    folder: Path

    def run(self, command: str, files: Sequence[Path], flags: Mapping[str, object]) -> dict[str, Any]:
        """Run a command and return its JSON. Flags that are None are left out."""
        # A value is joined to its flag and the files follow "--", so that neither can be read as a flag.
        options = [f"--{name.replace('_', '-')}={_spell(value)}" for name, value in flags.items() if value is not None]
        with subprocess.Popen(
            [self.program, command, "--json", *options, "--", *files],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as child:
            try:
                output, log = child.communicate()
            finally:  # After Ctrl-C, the child must be gone before its folder is removed.
                child.kill()
                child.wait()

        log = log.replace(f"{self.folder}{os.sep}", "")
        error = _ERROR.search(log)
        warn_of_notes(log[: error.start()] if error else log)
        if child.returncode == 0:
            result: dict[str, Any] = json.loads(output)
            return result
        if error is None or error[1] == "interrupted":
            raise RuntimeError(f"{self.program} ended with status {child.returncode}:\n{log}")
        raise ValueError(error[1])


@contextmanager
def workspace(program: StrPath | None) -> Iterator[Workspace]:
    with TemporaryDirectory(prefix="itdl-") as folder:
        yield Workspace(program or find_program(), Path(folder))


def _spell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(_spell, value))
    return str(value)

"""Writes arrays and data frames for the program: numbers as .npz, and tables with text as typed ARFF."""

import datetime
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_array

from itdl._labels import is_missing

# The program judges NaN and infinity. scikit-learn 1.6 renamed the argument that lets them pass.
try:
    check_array([[0]], ensure_all_finite=False)
    _ANY_VALUE = {"ensure_all_finite": False}
except TypeError:
    _ANY_VALUE = {"force_all_finite": False}

_ARFF_ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r", "\0": "\\000"})


_TIME_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


@dataclass
class Table:
    """Samples as rows, or a stack of images. The columns in `text`, by their places, are NaN in `numbers`."""

    numbers: NDArray[Any]
    names: list[str] | None
    text: dict[int, NDArray[Any]] = field(default_factory=dict)
    # The places of those columns in `text` that are dates or durations.
    times: set[int] = field(default_factory=set)
    # The columns in `numbers` that were given as text. A model may know them as text, in which 01 is not 1.
    numerals: dict[int, NDArray[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, X: Any) -> "Table":
        names = list(getattr(X, "columns", []))
        declared_text = []
        if hasattr(X, "iloc") and X.ndim == 2:  # pandas
            if all(dtype.kind in "biuf" for dtype in X.dtypes):
                X = X.astype(float).to_numpy()
            else:
                declared_text = [j for j, dtype in enumerate(X.dtypes) if _declares_text(dtype)]
                X = X.astype(object).to_numpy()
        elif isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":
            X = np.array(X, dtype=object)  # NumPy would turn the numbers and NaN into text.
        values = check_array(X, dtype=None, accept_sparse="csr", allow_nd=True, **_ANY_VALUE)
        if hasattr(values, "toarray"):
            values = values.toarray()

        table = cls(values, names if names and all(isinstance(name, str) for name in names) else None)
        if values.dtype.kind not in "biuf" and values.ndim == 2:
            table.numbers = np.full(values.shape, np.nan)
            for j, column in enumerate(values.T):
                table._take_column(j, column, j in declared_text)
        elif values.dtype.kind not in "biuf" or values.dtype.itemsize > 8:
            table.numbers = values.astype(float)
        return table

    @property
    def rows(self) -> NDArray[Any]:
        """The numbers with each sample flat."""
        return self.numbers.reshape(len(self.numbers), -1)

    def _take_column(self, j: int, column: NDArray[Any], is_text: bool) -> None:
        cells = np.fromiter((None if is_missing(cell) else cell for cell in column), dtype=object)
        if is_text:
            self.text[j] = cells
        elif any(isinstance(cell, _TIME_TYPES) for cell in cells):
            self.text[j] = np.fromiter(map(_as_python_time, cells), dtype=object)
            self.times.add(j)
        else:
            try:
                self.numbers[:, j] = cells.astype(float)
            except ValueError:
                self.text[j] = cells
            else:
                if any(isinstance(cell, str) for cell in cells):
                    self.numerals[j] = cells

    def write(
        self,
        stem: Path,
        as_text: bool,
        groups: NDArray[np.str_] | None = None,
        side: Mapping[str, NDArray[np.float64]] | None = None,
    ) -> Path:
        """Write the table with its groups and side data, under the names by which the program finds them."""
        path = stem.with_suffix(self._suffix(as_text))
        with path.open("wb") as file:
            self._dump(file, as_text, groups, side or {})
        return path

    def encode(self, as_text: bool) -> tuple[str, bytes]:
        """Return the name and the content of the file that `write` would make."""
        file = io.BytesIO()
        self._dump(file, as_text, None, {})
        return "X" + self._suffix(as_text), file.getvalue()

    def _suffix(self, as_text: bool) -> str:
        return ".arff" if self.numbers.ndim == 2 and (as_text or self.text) else ".npz"

    def _dump(
        self, file: BinaryIO, as_text: bool, groups: NDArray[np.str_] | None, side: Mapping[str, NDArray[np.float64]]
    ) -> None:
        if self._suffix(as_text) == ".arff":
            text = self.numerals | self.text if as_text else self.text
            file.writelines(line.encode() for line in self._arff_lines(text, groups, side))
            return
        arrays: dict[str, Any] = {"X": self.numbers} | {f"side_{name}": values for name, values in side.items()}
        if self.names:
            arrays["columns"] = self.names
        if groups is not None:
            arrays |= {"groups": groups, "group_name": ["groups"]}
        np.savez(file, **arrays)

    def _arff_lines(
        self, text: Mapping[int, NDArray[Any]], groups: NDArray[np.str_] | None, side: Mapping[str, NDArray[np.float64]]
    ) -> Iterable[str]:
        names = self.names or [f"x{j + 1}" for j in range(self.numbers.shape[1])]
        columns = [(name, text.get(j, self.numbers[:, j])) for j, name in enumerate(names)]
        columns += [(f"side:{name}", values) for name, values in side.items()]
        if groups is not None:
            columns.append(("group:groups", groups))
        yield "@relation samples\n"
        for j, (name, values) in enumerate(columns):
            kind = "string" if values.dtype.kind in "OU" else "numeric"
            yield f"@attribute {_quote(name)} {'date' if j in self.times else kind}\n"
        yield "@data\n"
        for row in zip(*(_arff_cells(values) for _, values in columns), strict=True):
            yield ",".join(row) + "\n"


def _declares_text(dtype: Any) -> bool:
    """Whether a pandas type is one of categories, strings or the like. That of any objects declares nothing."""
    return bool(dtype.kind not in "biufcmM" and dtype.name != "object")


def _as_python_time(cell: object) -> object:
    """NumPy prints its times in their own units, which the program does not read."""
    if isinstance(cell, np.datetime64):
        return cell.astype("datetime64[us]").item()
    if isinstance(cell, np.timedelta64):
        return cell.astype("timedelta64[us]").item()
    return cell


def _arff_cells(values: NDArray[Any]) -> Iterable[str]:
    if values.dtype.kind in "OU":
        return ("?" if cell is None else _quote(str(cell)) for cell in values)
    return ("?" if number != number else repr(number) for number in map(float, values))


def _quote(text: str) -> str:
    return "'" + text.translate(_ARFF_ESCAPES) + "'"

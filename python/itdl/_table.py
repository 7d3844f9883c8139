"""Writes arrays and data frames for the program: numbers as .npz, and tables with text as typed ARFF."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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


@dataclass
class Table:
    """Samples as rows. The columns in `text`, by their places, are NaN in `numbers`."""

    numbers: NDArray[Any]
    text: dict[int, NDArray[Any]]
    names: list[str] | None

    @classmethod
    def of(cls, X: Any) -> "Table":
        names = list(getattr(X, "columns", []))
        declared_text = []
        if hasattr(X, "iloc") and X.ndim == 2:  # pandas
            if all(dtype.kind in "biuf" for dtype in X.dtypes):
                X = X.astype(float).to_numpy()
            else:
                declared_text = [
                    j for j, dtype in enumerate(X.dtypes) if dtype.name == "category" or dtype.kind in "mM"
                ]
                X = X.astype(object).to_numpy()
        elif isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":
            X = np.array(X, dtype=object)  # NumPy would turn the numbers and NaN into text.
        values = check_array(X, dtype=None, accept_sparse="csr", **_ANY_VALUE)
        if hasattr(values, "toarray"):
            values = values.toarray()

        table = cls(values, {}, names if names and all(isinstance(name, str) for name in names) else None)
        if values.dtype.kind not in "biuf":
            table.numbers = np.full(values.shape, np.nan)
            for j, column in enumerate(values.T):
                table._take_column(j, column, j in declared_text)
        elif values.dtype.itemsize > 8:
            table.numbers = values.astype(float)
        return table

    def _take_column(self, j: int, column: NDArray[Any], is_text: bool) -> None:
        cells = np.fromiter((None if is_missing(cell) else cell for cell in column), dtype=object)
        if not is_text:
            try:
                self.numbers[:, j] = cells.astype(float)
                return
            except ValueError:
                pass
        self.text[j] = cells

    def write(
        self,
        stem: Path,
        as_text: bool,
        groups: NDArray[np.str_] | None = None,
        side: Mapping[str, NDArray[np.float64]] | None = None,
    ) -> Path:
        """Write the table with its groups and side data, under the names by which the program finds them."""
        side = side or {}
        if as_text or self.text:
            return self._write_arff(stem.with_suffix(".arff"), groups, side)
        arrays: dict[str, Any] = {"X": self.numbers} | {f"side_{name}": values for name, values in side.items()}
        if self.names:
            arrays["columns"] = self.names
        if groups is not None:
            arrays |= {"groups": groups, "group_name": ["groups"]}
        np.savez(stem.with_suffix(".npz"), **arrays)
        return stem.with_suffix(".npz")

    def _write_arff(self, path: Path, groups: NDArray[np.str_] | None, side: Mapping[str, NDArray[np.float64]]) -> Path:
        names = self.names or [f"x{j + 1}" for j in range(self.numbers.shape[1])]
        columns = [(name, self.text.get(j, self.numbers[:, j])) for j, name in enumerate(names)]
        columns += [(f"side:{name}", values) for name, values in side.items()]
        if groups is not None:
            columns.append(("group:groups", groups))
        with path.open("w", encoding="utf-8") as file:
            file.write("@relation samples\n")
            for name, values in columns:
                file.write(f"@attribute {_quote(name)} {'string' if values.dtype.kind in 'OU' else 'numeric'}\n")
            file.write("@data\n")
            for row in zip(*(_arff_cells(values) for _, values in columns), strict=True):
                file.write(",".join(row) + "\n")
        return path


def _arff_cells(values: NDArray[Any]) -> Iterable[str]:
    if values.dtype.kind in "OU":
        return ("?" if cell is None else _quote(str(cell)) for cell in values)
    return ("?" if number != number else repr(number) for number in map(float, values))


def _quote(text: str) -> str:
    return "'" + text.translate(_ARFF_ESCAPES) + "'"

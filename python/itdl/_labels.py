"""Names labels of any type for the program, whose classes are text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.validation import column_or_1d

_INTEGER = re.compile(r"0|-?[1-9][0-9]*")
_GAPS_AMONG_NUMBERS = {"na", "n/a", "null", "?"}


def is_missing(value: object) -> bool:
    """Whether a value is None, NaN, NaT or pandas.NA."""
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA has no truth value.
        return True


def as_vector(values: Any) -> NDArray[Any]:
    vector: NDArray[Any] = column_or_1d(np.asarray(values), warn=True)
    if vector.dtype.kind == "U" and isinstance(values, list | tuple) and not all(isinstance(v, str) for v in values):
        return np.array(values, dtype=object).ravel()  # NumPy would turn ["cat", -1] into text.
    return vector


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Return the different values, sorted by their text if they have no order."""
    try:
        return np.unique(values)
    except TypeError:
        return np.fromiter(sorted(set(values), key=repr), dtype=object)


def name_all(labels: Sequence[object]) -> list[str]:
    """Name each label by its text. If the program would merge or respell some, as it does "1" and "1.0", quote them."""
    names = [_text(label) for label in labels]
    if _stay_as_they_are(names):
        return names
    names = [ascii(label.item() if isinstance(label, np.generic) else label) for label in labels]
    if _stay_as_they_are(names):
        return names
    return [f"{name} #{number}" for number, name in enumerate(names, 1)]


def from_names(names: Iterable[str]) -> dict[str, object]:
    """Give a model file's classes their labels, in sorted order: integers if all are, and otherwise text."""
    names = sorted(names)
    if all(map(_INTEGER.fullmatch, names)):
        return {name: int(name) for name in sorted(names, key=int)}
    return {name: name for name in names}


def _text(label: object) -> str:
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    return str(label)


def _stay_as_they_are(names: Sequence[str]) -> bool:
    words = {name.lower() for name in names if not _INTEGER.fullmatch(name)}
    if words and words <= _GAPS_AMONG_NUMBERS:
        return False
    return len(set(names)) == len(names) and all(map(_keeps_spelling, names))


def _keeps_spelling(name: str) -> bool:
    try:
        float(name)
    except ValueError:
        is_gap = name in ("", "<NA>") or name.startswith("#")
        return not is_gap and name == name.strip() and name.isprintable() and unicodedata.is_normalized("NFC", name)
    return bool(_INTEGER.fullmatch(name))

"""Cuts side data down to the fold that scikit-learn's cross-validation is training on."""

import inspect
from typing import Any

import numpy as np
from numpy.typing import NDArray

from itdl._labels import as_vector

# scikit-learn cuts the arrays among fit's arguments, but passes a dictionary whole, and says nowhere which rows it
# took. They are the argument `train` of these functions.
_FOLD_FUNCTIONS = {"_fit_and_score", "_fit_and_predict"}


def side_columns(side: Any, samples: int) -> dict[str, NDArray[np.float64]]:
    """Return the columns of a dictionary, a data frame or an array of records, with a value for each sample."""
    if side is None:
        return {}
    names = (side.dtype.names or ()) if isinstance(side, np.ndarray) else side.keys()
    return {str(name): _in_fold(name, as_vector(side[name]).astype(float), samples) for name in names}


def _in_fold(name: str, values: NDArray[np.float64], samples: int) -> NDArray[np.float64]:
    given = len(values)
    for total, rows in _folds() if given != samples else []:
        if len(values) == total:
            values = values[rows]
    if len(values) != samples:
        raise ValueError(
            f"side[{name!r}] has {given} values for {samples} samples, which are inconsistent numbers; "
            "a data frame of side data follows any split"
        )
    return values


def _folds() -> list[tuple[int, NDArray[Any]]]:
    """Return the size of the data and the training rows of each cross-validation under way, the outermost first."""
    folds = []
    frame = inspect.currentframe()
    while frame is not None:
        is_sklearn = frame.f_globals.get("__name__", "").startswith("sklearn.")
        if is_sklearn and frame.f_code.co_name in _FOLD_FUNCTIONS and {"X", "train"} <= frame.f_locals.keys():
            X = frame.f_locals["X"]
            folds.append((X.shape[0] if hasattr(X, "shape") else len(X), np.asarray(frame.f_locals["train"])))
        frame = frame.f_back
    return folds[::-1]

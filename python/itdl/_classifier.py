"""The estimator."""

import json
import os
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import validation
from sklearn.utils.multiclass import check_classification_targets

from itdl import _labels
from itdl._folds import side_columns
from itdl._program import StrPath, Workspace, workspace
from itdl._server import Server, server_of, stop_server_of
from itdl._table import Table

Matrix = NDArray[np.float64]

# The program takes side data of this name for the samples' weights.
_WEIGHTS = "itdl-weight"


@dataclass(repr=False, eq=False)
class ITDLClassifier(ClassNamePrefixFeaturesOutMixin, ClassifierMixin, TransformerMixin, BaseEstimator):
    """Learns a dictionary by an information-theoretic objective, and classifies the samples' codes.

    The arguments are the flags of `itdl train`, with underscores, and `itdl train --help` describes them.
    None leaves a flag at the program's default. These differ from their flags, or have none:

    Parameters
    ----------
    image_size : "WxH" or (width, height)
        The size that images are resized to, or that flat rows have.
    init : str, path or array of shape (atoms, signal width)
        A method's name, a file of atoms, or the atoms themselves.
    unlabeled_as : label
        The label in `y`, such as -1 or NaN, that marks a sample as unlabelled.
    part : "codes" or "responses"
        What `transform` returns, as in `itdl encode`.
    program : path
        A program of your own that calls `cli.Main`, for its objectives, encoders and classifiers.

    Attributes
    ----------
    classes_ : array of shape (classes,)
        The labels, in the order of the columns of `predict_proba` and `decision_function`.
    atoms_ : array of shape (atoms, signal width)
        The learned atoms, in the space of the scaled signals.
    column_weights_ : array of shape (signal width,)
        The weight of each column. Only a model whose encoder weighs columns has it.
    flags_ : str
        The flags of `itdl train` that repeat the training, with what a preset chose.
    model_ : bytes
        The model file.
    n_features_in_, feature_names_in_
        The width and the column names of the `X` given to `fit`.
    """

    _: KW_ONLY
    preset: str | None = None
    # Signals
    image_size: str | tuple[int, int] | None = None
    color: bool | None = None
    missing: bool | None = None
    features: str | Sequence[str] | None = None
    shifts: int | None = None
    augment: bool | None = None
    scale: str | None = None
    # Dictionary and selection
    init: StrPath | ArrayLike | None = None
    atoms: int | None = None
    ksvd_iterations: int | None = None
    mode: str | None = None
    sparsity: int | None = None
    selector: str | None = None
    weights: str | Sequence[float] | None = None
    distinct: bool | None = None
    probes: int | None = None
    encoder: str | None = None
    mirror: str | None = None
    # Update
    objective: str | None = None
    iterations: int | None = None
    optimizer: str | None = None
    batch: int | None = None
    step: float | None = None
    tolerance: float | None = None
    constraint: str | None = None
    sigma: float | None = None
    bandwidth: float | None = None
    anneal: bool | None = None
    early_stop: float | None = None
    patience: int | None = None
    # Classifier
    classifier: str | None = None
    c: float | None = None
    gamma: float | None = None
    relative_gamma: float | None = None
    neighbors: int | None = None
    residuals: bool | None = None
    whiten: float | None = None
    class_weight: str | None = None
    unbounded: bool | None = None
    # Baselines and seed
    baselines: bool | None = None
    gaussian_baseline: bool | None = None
    seed: int | None = None
    # Not settings of the model
    unlabeled_as: object = None
    part: str | None = None
    threads: int | None = None
    program: StrPath | None = None

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike | None = None,
        *,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
        unlabeled: ArrayLike | None = None,
        side: Mapping[str, ArrayLike] | None = None,
    ) -> "ITDLClassifier":
        """Train on the rows of X, or on its images of (N, H, W) or (N, H, W, 3).

        Only `classifier="none"` can do without y.
        `sample_weight` says how much each sample counts; only the proportions matter, and 0 leaves one out.
        Samples with equal `groups` are never split by the program's own validation. `unlabeled` holds more rows
        like those of X. `side` gives each sample a number under each name, for an objective to read.
        """
        if y is None and self.classifier != "none":
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        self._forget()
        table = Table.of(X)
        self._check_columns(X, table, reset=True)
        self._sample_shape: tuple[int, ...] = table.numbers.shape[1:]
        label_names, classes, mark = (None, {}, None) if y is None else self._name_labels(y)
        group_names = None if groups is None else _name_groups(groups)
        side_data = side_columns(side, len(table.numbers))
        if sample_weight is not None:
            side_data[_WEIGHTS] = _check_weights(sample_weight, len(table.numbers))
        validation.check_consistent_length(table.numbers, label_names, group_names, *side_data.values())

        flags = {name: getattr(self, name) for name in ITDLClassifier._get_param_names()}
        del flags["program"], flags["part"]
        if not isinstance(self.image_size, str | None):
            flags["image_size"] = "x".join(map(str, np.ravel(self.image_size)))
        with workspace(self.program) as work:
            model = work.folder / "model.itdl"
            flags |= {"output": model, "unlabeled_as": mark}
            if label_names is None:
                flags["label"] = "none"
            else:
                flags["labels"] = _save_array(work.folder / "y.npy", label_names)
            if not isinstance(self.init, str | os.PathLike | None):
                flags["init"] = _save_array(work.folder / "init.npy", np.asarray(self.init, dtype=float))
            if unlabeled is not None:
                extra = self._like_training(unlabeled)
                flags["unlabeled"] = extra.write(work.folder / "unlabeled", bool(table.text))
            work.run("train", [table.write(work.folder / "X", False, group_names, side_data)], flags)
            self._take_model(work, model, classes)
        if table.text:
            self._numeric_width: int | None = None
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return each sample's label."""
        places = self._ask(X, "classes")[:, 0].astype(int)
        labels: NDArray[Any] = self.classes_[np.argsort(self._class_places())[places]]
        return labels

    def predict_proba(self, X: ArrayLike) -> Matrix:
        """Return calibrated probabilities, with a column for each of `classes_`."""
        return self._ask(X, "probabilities")[:, self._class_places()]

    def decision_function(self, X: ArrayLike) -> Matrix:
        """Return a score for each of `classes_`. With two classes, it is the second's score less the first's."""
        scores = self._ask(X, "scores")[:, self._class_places()]
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Return the accuracy on those samples that `unlabeled_as` does not mark."""
        labels = _labels.as_vector(y)
        predicted = self.predict(X)
        validation.check_consistent_length(labels, predicted, sample_weight)
        is_scored = ~self._find_unlabeled(labels)
        if not is_scored.any():
            raise ValueError(f"y has no label to score, since all are unlabeled_as={self.unlabeled_as!r}")
        weights = None if sample_weight is None else np.asarray(sample_weight, dtype=float)[is_scored]
        if labels.dtype.kind == "O":  # scikit-learn takes no objects but text.
            return float(np.average(labels[is_scored] == predicted[is_scored], weights=weights))
        return float(accuracy_score(labels[is_scored], predicted[is_scored], sample_weight=weights))

    def transform(self, X: ArrayLike) -> Matrix:
        """Return each sample's codes, or the encoder's responses if `part` says so."""
        if self.part not in (None, "codes", "responses"):
            raise ValueError(f"part is {self.part!r}; choose codes or responses")
        return self._ask(X, self.part or "codes")

    def save(self, path: StrPath) -> None:
        """Write the model as the command line's file. A failed write leaves an earlier file as it was."""
        validation.check_is_fitted(self)
        target = Path(path).resolve()
        with TemporaryDirectory(prefix=".itdl-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            draft.write_bytes(self.model_)
            draft.replace(target)

    @classmethod
    def load(cls, path: StrPath, *, program: StrPath | None = None) -> "ITDLClassifier":
        """Open the command line's model file. Its settings become the arguments, so a clone trains in the same way."""
        estimator = cls(program=program)
        with workspace(program) as work:
            estimator._take_model(work, Path(path), None)
        settings = _parse_flags(estimator.flags_)
        estimator.set_params(**{name: settings[name] for name in cls._get_param_names() if name in settings})
        return estimator

    def _find_unlabeled(self, labels: NDArray[Any]) -> NDArray[np.bool_]:
        mark = self.unlabeled_as
        is_gap = np.array([_labels.is_missing(label) for label in labels], dtype=bool)
        if mark is not None and _labels.is_missing(mark):
            return is_gap
        if is_gap.any():
            raise ValueError(f"y contains NaN or None, at position {is_gap.argmax()}; unlabeled_as=nan allows that")
        return np.array([mark is not None and label == mark for label in labels], dtype=bool)

    def _name_labels(self, y: ArrayLike) -> tuple[NDArray[np.str_], dict[str, object], str | None]:
        """Return each sample's class name, the label of each name, and the name that marks unlabelled samples."""
        labels = _labels.as_vector(y)
        mark = self.unlabeled_as
        is_marked = self._find_unlabeled(labels)
        if labels.dtype.kind in "fc":
            check_classification_targets(labels[~is_marked])
        self.classes_ = _labels.distinct(labels[~is_marked])
        if len(self.classes_) == 1 and self.classifier != "none":
            raise ValueError(f"y has only one class, {self.classes_[0]}, and training needs two")

        marks = [] if _labels.is_missing(mark) else [mark]
        names = _labels.name_all([*self.classes_, *marks])
        mark_name = names.pop() if marks else ""
        name_of = dict(zip(self.classes_, names, strict=True))
        spelled = [mark_name if marked else name_of[label] for label, marked in zip(labels, is_marked, strict=True)]
        return np.array(spelled), dict(zip(names, self.classes_, strict=True)), None if mark is None else mark_name

    def _take_model(self, work: Workspace, model: Path, classes: dict[str, object] | None) -> None:
        """Set the fitted attributes from a model file. Without `classes`, the file's names are the labels."""
        content = model.read_bytes()
        self.atoms_ = _export(work, model, None)
        facts = work.run("inspect", [model], {})
        if classes is None:
            classes = _labels.from_names(facts["classes"])
            self.classes_ = np.array(list(classes.values()))
        if set(classes) != set(facts["classes"]):
            raise ValueError(f"itdl read the labels {list(classes)} as {list(facts['classes'])}; rename them")
        if "column_weights" in facts:
            self.column_weights_ = np.array(facts["column_weights"], dtype=float)
        self._class_names = list(classes)
        self._code_width: int = facts["codes"]
        # Numbers of this width are the model's features. Any other table needs the program's handling of columns.
        self._numeric_width = facts["features"]
        self._takes_images = "width" in facts
        self.flags_: str = facts["flags"]
        self.model_ = content

    def _forget(self) -> None:
        stop_server_of(self)
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)

    def _check_columns(self, X: ArrayLike, table: Table, reset: bool) -> None:
        columns = X if hasattr(X, "columns") else table.rows
        if hasattr(validation, "validate_data"):
            validation.validate_data(self, columns, reset=reset, skip_check_array=True)
        else:  # scikit-learn before 1.6
            self._check_feature_names(columns, reset=reset)
            self._check_n_features(columns, reset=reset)

    def _like_training(self, X: ArrayLike) -> Table:
        """Check X against the training data. The program does so for images and for a loaded model."""
        table = Table.of(X)
        shape = getattr(self, "_sample_shape", ())
        is_one_image = table.numbers.shape == shape
        if hasattr(self, "n_features_in_") and table.numbers.ndim == 2 and not is_one_image:
            self._check_columns(X, table, reset=False)
            if len(shape) > 1:  # Flat images are in NumPy's order, which is not the program's.
                table.numbers = table.numbers.reshape(-1, *shape)
        return table

    def _server(self) -> Server:
        return server_of(self, self.model_, self.program, self.threads)

    def _ask(self, X: ArrayLike, want: str) -> Matrix:
        validation.check_is_fitted(self)
        table = self._like_training(X)
        takes_images = getattr(self, "_takes_images", False)  # An earlier pickle lacks it.
        name, content = table.encode(as_text=table.numbers.shape[1] != self._numeric_width and not takes_images)
        return self._server().ask({"want": want, "name": name, "missing": bool(self.missing)}, content)

    def _class_places(self) -> list[int]:
        """Return the place of each of `classes_` among the program's classes."""
        place_of = {name: place for place, name in enumerate(self._server().classes)}
        return [place_of[name] for name in self._class_names]

    @property
    def _n_features_out(self) -> int:
        if self.part != "responses":
            return self._code_width
        with workspace(self.program) as work:
            model = work.folder / "model.itdl"
            model.write_bytes(self.model_)
            return int(_export(work, model, "phi").shape[1])

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = bool(self.missing)
        tags.input_tags.sparse = True
        tags.target_tags.required = self.classifier != "none"
        return tags

    def _more_tags(self) -> dict[str, bool]:  # scikit-learn before 1.6
        return {"allow_nan": bool(self.missing), "requires_y": self.classifier != "none"}


def _check_weights(given: ArrayLike, samples: int) -> Matrix:
    weights = np.asarray(given, dtype=float)
    if weights.ndim == 0:
        weights = np.full(samples, weights)
    if weights.shape != (samples,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, and must have ({samples},)")
    is_bad = ~np.isfinite(weights) | (weights < 0)
    if is_bad.any():
        at = is_bad.argmax()
        raise ValueError(f"sample_weight is {weights[at]} at position {at}; none may be negative or NaN")
    if not weights.any():
        raise ValueError("sample_weight must have a weight that is not zero, and all are zero")
    return weights


def _name_groups(groups: ArrayLike) -> NDArray[np.str_]:
    values = _labels.as_vector(groups)
    for position, value in enumerate(values):
        if _labels.is_missing(value):
            raise ValueError(f"groups contains NaN or None, at position {position}")
    distinct = list(_labels.distinct(values))
    name_of = dict(zip(distinct, _labels.name_all(distinct), strict=True))
    return np.array([name_of[value] for value in values])


def _save_array(path: Path, values: NDArray[Any]) -> Path:
    np.save(path, values)
    return path


def _export(work: Workspace, model: Path, part: str | None) -> Matrix:
    output = work.folder / "matrix.npy"
    work.run("export", [model], {"part": part, "output": output})
    matrix: Matrix = np.load(output)
    return matrix


def _parse_flags(text: str) -> dict[str, object]:
    """Read the flags that repeat a model: "--name value", and for a switch "--name" or "--name=false"."""
    settings: dict[str, object] = {}
    words = shlex.split(text)
    while words:
        flag, _, value = words.pop(0).partition("=")
        if not value:
            value = words.pop(0) if words and not words[0].startswith("--") else "true"
        name = flag.removeprefix("--").replace("-", "_")
        settings[name] = value
        with suppress(ValueError):
            settings[name] = json.loads(value)  # Numbers and switches get their types.
    return settings

"""The estimator keeps scikit-learn's contract."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from itdl import ITDLClassifier
from itdl._table import Table

PROPORTIONS = "weights are proportions, not repeats: scaling, the dictionary and the splits see each sample once"
EXPECTED_FAILURES = {
    "check_sample_weight_equivalence_on_dense_data": PROPORTIONS,
    "check_sample_weight_equivalence_on_sparse_data": PROPORTIONS,
    "check_class_weight_classifiers": "class_weight is the program's rule, none or balanced, and not a dictionary",
}


@estimator_checks.parametrize_with_checks([ITDLClassifier()])
def test_check_estimator(estimator, check, request):
    reason = EXPECTED_FAILURES.get(check.func.__name__)
    if check.keywords.get("kind") == "zeros":  # the older check_sample_weights_invariance
        reason = "the check shuffles the rows, and their order decides the signs of the atoms"
    if reason:
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    check(estimator)


@pytest.mark.parametrize(
    "name",
    [
        "check_dataframe_column_names_consistency",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform_pandas",
    ],
)
def test_checks_of_feature_names(name):
    getattr(estimator_checks, name)("ITDLClassifier", ITDLClassifier())


def test_pipeline_as_classifier_and_as_transformer(wine):
    X, y = wine
    last = make_pipeline(StandardScaler(), ITDLClassifier()).fit(X[::2], y[::2])
    assert last.score(X[1::2], y[1::2]) > 0.9
    first = make_pipeline(ITDLClassifier(mode="shared", sparsity=2), LogisticRegression()).fit(X[::2], y[::2])
    assert first[-1].n_features_in_ == 2
    assert first.score(X[1::2], y[1::2]) > 0.9


def test_parallel_grid_search_equals_cross_val_score(wine):
    model = ITDLClassifier(mode="shared", threads=1)
    search = GridSearchCV(model, {"sparsity": np.array([1, 3])}, cv=2, n_jobs=2, error_score="raise").fit(*wine)
    serial = [cross_val_score(clone(model).set_params(sparsity=t), *wine, cv=2).mean() for t in (1, 3)]
    assert_array_equal(search.cv_results_["mean_test_score"], serial)
    assert search.best_params_ == {"sparsity": 3}


def test_pickle_holds_the_whole_model(trees):
    frame, labels = trees
    model = ITDLClassifier(missing=True).fit(frame, labels)
    copy = pickle.loads(pickle.dumps(model))
    assert_array_equal(copy.predict_proba(frame), model.predict_proba(frame))
    assert list(copy.feature_names_in_) == ["height", "soil", "girth"]


def test_failed_fit_leaves_no_earlier_model(wine):
    model = ITDLClassifier().fit(*wine)
    with pytest.raises(ValueError):
        model.set_params(objective="nonsense").fit(*wine)
    with pytest.raises(NotFittedError):
        model.predict(wine[0])


@pytest.mark.parametrize("encoder", ["topk:k=3", "threshold"])
@pytest.mark.parametrize("part", ["codes", "responses"])
def test_output_names_fit_the_part(wine, encoder, part):
    model = ITDLClassifier(encoder=encoder, atoms=8, sparsity=2, iterations=2, part=part)
    table = model.set_output(transform="pandas").fit_transform(*wine)
    assert isinstance(table, pd.DataFrame)
    assert (table.shape[1] == 2) == (part == "codes")
    assert list(table.columns) == [f"itdlclassifier{j}" for j in range(table.shape[1])]


@pytest.mark.parametrize("form", [dict, pd.DataFrame])
def test_side_data_and_weights_follow_the_folds(wine, form, monkeypatch):
    X, y = wine
    written = []
    write = Table.write

    def spy(table, stem, as_text, groups=None, side=None):
        if side:
            written.append((table.numbers[:, 0], side))
        return write(table, stem, as_text, groups, side)

    monkeypatch.setattr(Table, "write", spy)
    search = GridSearchCV(ITDLClassifier(iterations=0), {"seed": [1]}, cv=2, error_score="raise")
    keyword = "params" if "params" in inspect.signature(cross_val_score).parameters else "fit_params"
    given = {"side": form({"first": X[:, 0]}), "sample_weight": X[:, 0]}
    cross_val_score(search, X, y, cv=2, error_score="raise", **{keyword: given})
    assert len(written) == 6
    for column, side in written:
        assert_array_equal(side["first"], column)
        assert_array_equal(side["itdl-weight"], column)

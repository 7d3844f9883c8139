"""Labels and tables of every kind reach the program as they are."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from itdl import ITDLClassifier, ITDLWarning


@pytest.mark.parametrize(
    "labels",
    [
        [False, True],
        [-1.0, 1.0, 1e17],
        [2**62, 2**62 + 1, -5],
        ["1", "1.0", "01"],
        ["", " ", "nan"],
        ["NA", "null", "inf"],
        ["NA", "1", "2"],
        ["true", "TRUE", "None"],
        ["a", "a ", "a\nb"],
        ["\u00e9", "e\u0301", "猫"],
        ["--help", "=1+1", "'=1+1"],
        ["#N/A", "?", "x"],
        [b"a", b"b"],
        [1, "1", "one"],
        [datetime.date(2020, 1, 1), datetime.date(2021, 1, 1)],
        list(np.array(["2020-01-01", "2021-01-01"], dtype="datetime64[ns]")),
    ],
    ids=ascii,
)
def test_labels_come_back_as_given(labels):
    y = labels * 10
    X = np.tile(np.eye(3)[: len(labels)], (10, 1)) + np.random.default_rng(0).normal(0, 0.05, (len(y), 3))
    model = ITDLClassifier(iterations=0, baselines=False).fit(X, y)
    assert list(model.predict(X)) == y
    assert list(model.classes_[model.predict_proba(X).argmax(axis=1)]) == y


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_missing_label_or_group_is_refused(wine, gap):
    X, y = wine
    with_gap = y.astype(object)
    with_gap[4] = gap
    with pytest.raises(ValueError, match="y contains NaN or None, at position 4"):
        ITDLClassifier().fit(X, with_gap)
    with pytest.raises(ValueError, match="groups contains NaN or None, at position 4"):
        ITDLClassifier().fit(X, y, groups=with_gap)


def test_one_label_too_many_is_not_taken_for_a_header(wine):
    with pytest.raises(ValueError, match="inconsistent numbers of samples"):
        ITDLClassifier().fit(wine[0][1:], wine[1])


def test_forms_of_one_table_give_one_model(trees):
    frame, labels = trees
    expected = ITDLClassifier(missing=True).fit(frame, labels).predict_proba(frame)
    forms = {
        "categories": frame.astype({"soil": "category"}),
        "nullable types": frame.convert_dtypes(),
        "objects": frame.to_numpy(),
        "lists": frame.fillna(np.nan).to_numpy().tolist(),
        "numbered columns": frame.set_axis([0, 1, 2], axis=1),
        "names of labels": frame.set_axis(["label", "class", "y"], axis=1),
        "odd names": frame.set_axis(["--help", "it's\n% \\", "none"], axis=1),
    }
    for name, X in forms.items():
        assert_array_equal(ITDLClassifier(missing=True).fit(X, labels).predict_proba(X), expected, err_msg=name)


def test_forms_of_one_matrix_give_one_model_without_text(wine, monkeypatch):
    monkeypatch.delattr("itdl._table.Table._arff_lines")
    X, y = wine[0].round(), wine[1]
    expected = ITDLClassifier().fit(X, y).predict_proba(X)
    frame = pd.DataFrame(X, columns=["label", "id", "none", *"abcdefghij"])
    forms = [
        np.asfortranarray(X),
        X.astype(">i4"),
        X.astype(np.longdouble),
        sparse.csc_matrix(X),
        frame.astype("Int64"),
    ]
    for form in forms:
        assert_array_equal(ITDLClassifier().fit(form, y).predict_proba(form), expected)


def test_numbered_categories_are_levels():
    frame = pd.DataFrame({"code": pd.Categorical([3, 1, 2] * 20), "noise": np.random.default_rng(0).normal(size=60)})
    y = frame["code"] == 2
    model = ITDLClassifier().fit(frame, y)
    assert model.atoms_.shape[1] == 4
    assert model.score(frame.astype({"code": int}), y) == 1
    assert model.score(frame.astype({"code": float}), y) == 1


def test_every_row_gets_an_answer(trees):
    frame, labels = trees
    model = ITDLClassifier(missing=True).fit(frame, labels)
    odd = pd.DataFrame({"height": [np.nan, 1, 1], "soil": [None, "% no comment", "@data"], "girth": [np.nan, 1, 1]})
    with pytest.warns(ITDLWarning, match="soil.*unseen in training"):
        assert len(model.predict(odd)) == 3


def test_gaps_need_missing_and_infinity_is_refused(trees):
    frame, labels = trees
    with pytest.raises(ValueError, match="girth.*--missing"):
        ITDLClassifier().fit(frame, labels)
    with pytest.raises(ValueError, match="girth.*infinite"):
        ITDLClassifier(missing=True).fit(frame.fillna({"girth": np.inf}), labels)


def test_only_notes_of_substance_are_warnings(trees):
    frame, labels = trees
    frame = frame.fillna({"soil": "clay"})
    with warnings.catch_warnings():
        warnings.simplefilter("error", ITDLWarning)
        for X in (frame, frame[["height", "girth"]]):
            model = ITDLClassifier(missing=True).fit(X, labels, groups=np.arange(120) // 2, side={"age": range(120)})
            model.predict(X)
    with pytest.warns(ITDLWarning, match="are the units the same"):
        model.predict(X * 1000)
    with pytest.warns(ITDLWarning, match="skipped.*name"):
        model.fit(frame.assign(name=[f"tree {chr(65 + i % 26)}{i}" for i in range(120)]), labels)


def test_nullable_numbers_have_gaps(wine):
    X, y = wine[0].round(), wine[1]
    X[::9, 4] = np.nan
    frame = pd.DataFrame(X).astype("Int64")
    assert_array_equal(ITDLClassifier(missing=True).fit(frame, y).atoms_, ITDLClassifier(missing=True).fit(X, y).atoms_)


def test_loaded_model_matches_numeric_columns_by_name(wine, tmp_path):
    frame = pd.DataFrame(wine[0], columns=list("abcdefghijklm"))
    model = ITDLClassifier().fit(frame, wine[1])
    model.save(tmp_path / "model.itdl")
    loaded = ITDLClassifier.load(tmp_path / "model.itdl")
    for X in (frame.iloc[:, ::-1], frame.assign(extra=1.5), frame.to_numpy()):
        assert_array_equal(loaded.predict_proba(X), model.predict_proba(frame))
    for X in (frame.rename(columns={"c": "other"}), frame.to_numpy()[:, 1:]):
        with pytest.raises(ValueError, match="expects 13"):
            loaded.predict(X)


def test_the_preset_images_takes_flat_images() -> None:
    random = np.random.default_rng(0)
    y = np.arange(80) % 2
    waves = np.sin(1.3 * np.arange(8) + random.uniform(0, 7, (80, 1)))
    images = np.where(y[:, None, None] == 0, waves[:, :, None], waves[:, None, :]) + random.normal(size=(80, 8, 8)) / 2
    X = images.reshape(80, 64)
    model = ITDLClassifier(preset="images", image_size="8x8", mirror="no", iterations=3).fit(X[:50], y[:50])
    assert model.score(X[50:], y[50:]) > 0.9
    assert model.atoms_.shape == (16, 25)
    assert "--mirror no" in model.flags_


def test_sample_weight_decides_between_conflicting_labels():
    x = np.random.default_rng(0).normal(size=(150, 3))
    truth, is_trusted = x[:, 0] > 0, np.arange(150) % 3 == 0
    model = ITDLClassifier(preset="quick")
    assert model.fit(x, truth == is_trusted, sample_weight=np.where(is_trusted, 99, 1)).score(x, truth) > 0.85
    for bad, message in [(-1, "negative"), (np.nan, "NaN"), (0, "zero")]:
        with pytest.raises(ValueError, match=message):
            model.fit(x, truth, sample_weight=np.full(150, bad))


def quick(**settings):
    return ITDLClassifier(preset="quick", baselines=False, **settings)


STEPS = np.random.default_rng(0).integers(0, 100, 200)
DAYS = pd.Timestamp("2024-01-01") + pd.to_timedelta(STEPS, "D")


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        (DAYS, STEPS > 50),
        (DAYS.tz_localize("UTC").tz_convert("-05:00"), STEPS > 50),
        (DAYS.date, STEPS > 50),
        (pd.to_timedelta(STEPS - 30, "h"), STEPS > 50),
        (pd.Categorical(np.array(["1.1", "1.10"])[STEPS % 2]), STEPS % 2),
        (pd.array([str(10000 + 97 * (step % 10)) for step in STEPS], dtype="string"), STEPS % 2),
        (pd.Series([[True, False, "unknown"][step % 3] for step in STEPS], dtype=object), STEPS % 3 == 1),
        (pd.Series([["01", "1", "none"][step % 3] for step in STEPS], dtype=object), STEPS % 3 == 1),
    ],
)
def test_a_declared_type_holds_alone_as_in_a_batch(column, labels):
    frame = pd.DataFrame({"x": np.random.default_rng(1).normal(size=200), "c": column})
    model = quick().fit(frame[:100], labels[:100])
    assert model.score(frame[100:], labels[100:]) > 0.93
    together = model.predict_proba(frame[:8])
    for row in range(8):
        np.testing.assert_allclose(model.predict_proba(frame[row : row + 1])[0], together[row], rtol=1e-9)


def test_a_category_may_come_back_as_booleans():
    frame = pd.DataFrame({"x": np.random.default_rng(1).normal(size=200), "c": STEPS % 2 == 1})
    assert quick().fit(frame.astype({"c": "category"}), STEPS % 2).score(frame, STEPS % 2) == 1


@pytest.mark.parametrize("shape", [(6, 8), (6, 8, 3)])
def test_stacks_of_images(shape):
    random = np.random.default_rng(0)
    labels = np.arange(40) % 2
    images = random.random((2, *shape))[labels] + 0.1 * random.random((40, *shape))
    model = quick(color=len(shape) == 3).fit(images, labels)
    assert model.score(images, labels) == 1
    assert list(model.predict(images[1])) == [1]
    assert_array_equal(model.predict_proba(images.reshape(40, -1)), model.predict_proba(images))
    assert "--image-size 4x3" in quick(image_size=(4, 3), color=False).fit(images, labels).flags_


@pytest.mark.parametrize("mark", [-1, np.nan])
def test_score_leaves_out_the_unlabelled(wine, mark):
    X, y = wine
    marked = np.where(np.arange(len(y)) % 2, y, mark)
    model = ITDLClassifier(unlabeled_as=mark).fit(X, marked)
    assert model.score(X, marked) == model.score(X[1::2], y[1::2]) > 0.9

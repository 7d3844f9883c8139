"""The estimator and the command line give the same results, and share their files."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

from itdl import ITDLClassifier

# The flags of "itdl train" that are about files and their formats. Arrays, and the arguments of fit, take their place.
FILE_FLAGS = {
    *("output", "test", "holdout", "resume", "help", "json", "quiet", "metric"),
    *("label", "labels", "ignore", "group", "side", "sample_weight", "unlabeled", "include", "exclude"),
    *("sheet", "x_var", "y_var", "transpose", "zero_based", "max_features"),
    *("encoding", "delimiter", "decimal", "header", "test_labels", "test_x_var", "test_y_var", "test_sheet"),
}


def test_every_setting_is_an_argument(cli):
    flags = re.findall(r"^ {2}(?:-\w, | {4})--([\w-]+)", cli("train", "--help"), re.MULTILINE)
    settings = {flag.replace("-", "_") for flag in flags} - FILE_FLAGS
    arguments = ITDLClassifier().get_params()
    assert settings == set(arguments) - {"program", "part"}
    assert set(arguments.values()) == {None}


def assert_same_results(cli, model, X, data):
    expected = json.loads(cli("predict", "cli.itdl", data, "--json", "--probabilities", "--scores"))
    order = [expected["classes"].index(str(label)) for label in model.classes_]
    assert list(map(str, model.predict(X))) == expected["predicted"]
    assert_array_equal(model.predict_proba(X), np.array(expected["probabilities"])[:, order])
    assert_array_equal(model.decision_function(X), np.array(expected["scores"])[:, order])


@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ({}, ""),
        (
            {"objective": "nca + 0.1*reconstruction", "classifier": "knn", "seed": 7, "anneal": True},
            "--objective nca+0.1*reconstruction --classifier knn --seed 7 --anneal",
        ),
        (
            {"weights": (1, 2, 0.5), "features": ["pca:6", "whiten"], "iterations": 0, "baselines": np.False_},
            "--weights 1,2,0.5 --features pca:6,whiten --iterations 0 --baselines=false",
        ),
    ],
)
def test_arrays(cli, tmp_path, wine, arguments, flags):
    X, y = wine
    y = np.array(["10", "9", "100"])[y]  # Python sorts these as text, and the program as numbers.
    np.savez(tmp_path / "wine.npz", X=X, y=y)
    cli("train", "wine.npz", "-o", "cli.itdl", *flags.split())
    cli("encode", "cli.itdl", "wine.npz", "-o", "codes.npy")
    cli("export", "cli.itdl", "-o", "atoms.npy")
    model = ITDLClassifier(**arguments).fit(X, y)
    assert_same_results(cli, model, X, "wine.npz")
    assert_array_equal(model.transform(X), np.load(tmp_path / "codes.npy"))
    assert_array_equal(model.atoms_, np.load(tmp_path / "atoms.npy"))


def test_frame_with_text_and_gaps(cli, tmp_path, trees):
    frame, labels = trees
    frame.assign(species=labels).to_csv(tmp_path / "trees.csv", index=False)
    cli("train", "trees.csv", "--missing", "-o", "cli.itdl")
    model = ITDLClassifier(missing=True).fit(frame, labels)
    assert_same_results(cli, model, frame, "trees.csv")

    loaded = ITDLClassifier.load(tmp_path / "cli.itdl")
    assert_same_results(cli, loaded, frame[["girth", "soil", "height"]], "trees.csv")
    no_text = frame.iloc[[5]].assign(soil=np.nan)
    for each in (model, loaded):
        assert each.predict(no_text) == model.predict(frame)[5]

    model.save(tmp_path / "cli.itdl")
    assert_same_results(cli, model, frame, "trees.csv")


@pytest.mark.parametrize("with_text", [False, True])
def test_groups_side_data_and_unlabeled_samples(cli, tmp_path, trees, with_text):
    frame, labels = trees
    frame = frame.fillna({"girth": 0, "soil": "clay"})[["height", "girth", "soil"][: 2 + with_text]]
    known, extra, labels = frame[:90], frame[90:], labels[:90]
    sites, ages = np.arange(90) % 11, np.linspace(0, 1, 90)
    known.assign(site=sites, age=ages, species=labels).to_csv(tmp_path / "known.csv", index=False)
    extra.to_csv(tmp_path / "extra.csv", index=False)

    cli("train", "known.csv", "--group", "site", "--ignore", "age", "--unlabeled", "extra.csv", "-o", "cli.itdl")
    model = ITDLClassifier().fit(known, labels, groups=sites, unlabeled=extra)
    assert_same_results(cli, model, known, "known.csv")
    for fewer in ({"groups": sites}, {"unlabeled": extra}):
        other = ITDLClassifier().fit(known, labels, **fewer)
        assert not np.array_equal(other.predict_proba(known), model.predict_proba(known))

    cli("train", "known.csv", "--ignore", "site", "--side", "age", "-o", "cli.itdl")
    assert_same_results(cli, ITDLClassifier().fit(known, labels, side={"age": ages}), known, "known.csv")


@pytest.mark.parametrize(("mark", "dtype"), [(-1, int), (np.nan, float), ("?", object), (np.nan, "Int64")])
def test_unlabeled_as(cli, tmp_path, wine, mark, dtype):
    X, y = wine
    is_known = np.arange(len(y)) % 3 > 0
    np.savez(tmp_path / "wine.npz", X=X, y=np.where(is_known, y, -1))
    cli("train", "wine.npz", "--unlabeled-as", "-1", "-o", "cli.itdl")
    labels = pd.Series([label if known else mark for label, known in zip(y, is_known, strict=True)], dtype=dtype)
    model = ITDLClassifier(unlabeled_as=mark).fit(X, labels)
    assert list(model.classes_) == [0, 1, 2]
    assert_array_equal(model.predict_proba(X), ITDLClassifier.load(tmp_path / "cli.itdl").predict_proba(X))


def test_loaded_model_has_its_settings_and_saves_the_same_bytes(cli, tmp_path, wine):
    X, y = wine
    np.savez(tmp_path / "wine.npz", X=X, y=np.array([10, 9, -1])[y])
    flags = ["--objective", "qmi + 0.5*lda", "--sparsity", "3", "--anneal", "--baselines=false", "--c", "0.5"]
    cli("train", "wine.npz", "-o", "cli.itdl", *flags)
    model = ITDLClassifier.load(tmp_path / "cli.itdl")
    assert model.classes_.tolist() == [-1, 9, 10]
    assert (model.sparsity, model.anneal, model.baselines, model.c) == (3, True, False, 0.5)
    assert_same_results(cli, model, X, "wine.npz")
    assert_same_results(cli, clone(model).fit(X, np.array([10, 9, -1])[y]), X, "wine.npz")
    model.save(tmp_path / "copy.itdl")
    assert (tmp_path / "copy.itdl").read_bytes() == (tmp_path / "cli.itdl").read_bytes()


def test_released_models_open(root):
    paths = sorted(root.glob("t*/testdata/**/*.itdl"))
    assert paths
    for path in paths:
        assert len(ITDLClassifier.load(path).atoms_) > 0, path


def test_load_refuses_other_files(tmp_path):
    (tmp_path / "data.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ValueError, match="data.csv.*model"):
        ITDLClassifier.load(tmp_path / "data.csv")
    with pytest.raises(FileNotFoundError):
        ITDLClassifier.load(tmp_path / "absent.itdl")


def test_initial_atoms_as_an_array_or_a_file(tmp_path, wine):
    atoms = np.random.default_rng(0).normal(size=(9, 13))
    np.save(tmp_path / "atoms.npy", atoms)
    given, read, default = (ITDLClassifier(init=init).fit(*wine) for init in (atoms, tmp_path / "atoms.npy", None))
    assert_array_equal(given.atoms_, read.atoms_)
    assert not np.array_equal(given.atoms_, default.atoms_)


def test_without_a_classifier_or_labels(wine):
    model = ITDLClassifier(classifier="none", objective="reconstruction", sparsity=4)
    assert model.fit_transform(wine[0]).shape == (178, 4)
    with pytest.raises(ValueError, match="classifier"):
        model.predict(wine[0])


def test_column_weights(cli, tmp_path):
    X = np.random.default_rng(0).normal(size=(150, 5))
    y = X[:, 3] > 0
    model = ITDLClassifier(encoder="columns").fit(X, y)
    model.save(tmp_path / "model.itdl")
    assert model.column_weights_.tolist() == json.loads(cli("inspect", "model.itdl", "--json"))["column_weights"]
    assert model.column_weights_.shape == (5,)
    assert model.column_weights_.argmax() == 3
    assert not hasattr(model.set_params(encoder=None).fit(X, y), "column_weights_")

"""Writes test/testdata/classify.json: LIBLINEAR's weights and LIBSVM's decisions on small problems.

Run: python3 test/golden/classify.py
Needs NumPy, scikit-learn, liblinear-train, svm-train and svm-predict.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from sklearn.svm import SVC

Case = dict[str, object]


def draw(seed: int, sizes: list[int], features: int) -> tuple[np.ndarray, np.ndarray]:
    """Overlapping classes, in order, with correlated features away from the origin."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    x = random.normal(size=(len(sizes), features))[labels] + random.normal(size=(len(labels), features))
    mixing = random.normal(size=(features, features)) * np.geomspace(1, 0.03, features)[:, None]
    return np.round(x @ mixing + 0.5, 2), labels


def write_svm(path: Path, x: np.ndarray, labels: np.ndarray) -> None:
    rows = (" ".join(f"{j + 1}:{value}" for j, value in enumerate(row)) for row in x)
    path.write_text("".join(f"{label} {row}\n" for label, row in zip(labels, rows)))


def linear(folder: Path, name: str, seed: int, sizes: list[int], features: int, c: float) -> Case:
    x, labels = draw(seed, sizes, features)
    write_svm(folder / "train", x, labels)
    command = ["liblinear-train", "-q", "-s", "2", "-B", "1", "-e", "1e-12", "-c", str(c), "train", "model"]
    subprocess.run(command, cwd=folder, check=True)
    weights = np.loadtxt((folder / "model").read_text().split("\nw\n")[1].splitlines(), ndmin=2).T
    return {"name": name, "x": x.tolist(), "labels": labels.tolist(), "c": c, "weights": weights.round(10).tolist()}


def rbf(folder: Path, name: str, seed: int, sizes: list[int], features: int, c: float, gamma: float) -> Case:
    x, labels = draw(seed, sizes, features)
    is_query = np.arange(len(x)) % 10 == 0
    queries, x, labels = x[is_query], x[~is_query], labels[~is_query]
    write_svm(folder / "train", x, labels)
    write_svm(folder / "queries", queries, np.zeros(len(queries), int))
    subprocess.run(["svm-train", "-q", "-e", "1e-8", "-c", str(c), "-g", str(gamma), "train", "model"], cwd=folder, check=True)
    subprocess.run(["svm-predict", "-q", "queries", "model", "predicted"], cwd=folder, check=True)
    # svm-predict prints no decision values. SVC is LIBSVM too, with the sign turned for two classes.
    decisions = SVC(C=c, gamma=gamma, tol=1e-8, decision_function_shape="ovo").fit(x, labels).decision_function(queries)
    if len(sizes) == 2:
        decisions = -decisions[:, None]
    return {
        "name": name, "x": x.tolist(), "labels": labels.tolist(), "c": c, "gamma": gamma, "queries": queries.tolist(),
        "decisions": decisions.round(6).tolist(), "predicted": np.loadtxt(folder / "predicted", int).tolist(),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        golden = {
            "linear": [
                linear(folder, "two classes", 1, [50, 30], 5, 1),
                linear(folder, "unbalanced, large C", 2, [70, 40, 9, 1], 9, 100),
                linear(folder, "small C", 3, [20, 20, 20], 4, 0.001),
                linear(folder, "more features than rows", 4, [8, 7, 6], 40, 0.5),
            ],
            "rbf": [
                rbf(folder, "two classes", 5, [150, 130], 3, 10, 0.5),
                rbf(folder, "four classes", 6, [80, 70, 40, 10], 5, 2, 0.1),
                rbf(folder, "every vector at its bound", 7, [20, 20, 20], 2, 0.01, 0.2),
            ],
        }
    (Path(__file__).parent.parent / "testdata" / "classify.json").write_text(json.dumps(golden, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()

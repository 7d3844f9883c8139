#!/usr/bin/python3
"""Write test/testdata/omp.json: scikit-learn's OMP codes of small seeded problems."""
import json
from pathlib import Path

import numpy as np
import sklearn
from numpy.typing import NDArray
from sklearn.linear_model import orthogonal_mp

Matrix = NDArray[np.float64]


def solve(name: str, signals: Matrix, atoms: Matrix, sparsity: int) -> dict[str, object]:
    """scikit-learn assumes unit atoms, so its codes are scaled back to the atoms as given."""
    signals, atoms = signals.round(3), atoms.round(3)
    lengths = np.linalg.norm(atoms, axis=1)
    codes = orthogonal_mp(atoms.T / lengths, signals.T, n_nonzero_coefs=sparsity).T / lengths
    return {"name": name, "sparsity": sparsity,
            "signals": signals.tolist(), "atoms": atoms.tolist(), "codes": codes.tolist()}


def main() -> None:
    rng = np.random.default_rng(0)
    cases = [
        solve("overcomplete", rng.normal(size=(8, 20)), rng.normal(size=(50, 20)), 5),
        solve("coherent", rng.random((6, 36)), rng.random((43, 36)), 30),
        solve("one atom", rng.normal(size=(8, 6)), rng.normal(size=(9, 6)), 1),
        solve("every atom", rng.normal(size=(6, 12)), rng.normal(size=(7, 12)), 7),
        solve("uneven lengths", rng.normal(size=(6, 10)),
              rng.normal(size=(17, 10)) * np.logspace(-1, 3, 17)[:, None], 4),
    ]
    path = Path(__file__).resolve().parent.parent / "testdata" / "omp.json"
    path.write_text(json.dumps({"sklearn": sklearn.__version__, "cases": cases}, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()

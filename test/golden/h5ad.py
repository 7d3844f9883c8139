"""Writes annotated matrices with AnnData, and sparse groups as other programs lay them out.

Run it from the repository's root. Each matrix counts 0, 1, 2 and so on by rows, unless it says otherwise.
"""

import gzip
import tempfile
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
import scipy.sparse
from hdf5 import NAMES, OUT, X, save


def annotated() -> None:
    samples = pd.DataFrame(
        {"cell_type": pd.Categorical(NAMES), "batch": [7, 7, 8, 8], "partly": pd.Categorical(["a", None, "b", "a"])},
        index=["c1", "c2", "c3", "c4"],
    )
    data = anndata.AnnData(scipy.sparse.csr_matrix(X), obs=samples, var=pd.DataFrame(index=list("uvwxyz")))
    data.layers["by_columns"] = scipy.sparse.csc_matrix(X)
    data.obsm["X_pca"] = X
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cells.h5ad")
        data.write_h5ad(path, compression="lzf")
        (OUT / "cells.h5ad.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))


def groups(file: h5py.File) -> None:
    def put(name: str, matrix: scipy.sparse.spmatrix, **attributes: object) -> h5py.Group:
        group = file.create_group(name)
        group["data"], group["indices"], group["indptr"] = matrix.data, matrix.indices, matrix.indptr
        group.attrs.update(attributes)
        return group

    rows, columns = scipy.sparse.csr_matrix(X), scipy.sparse.csc_matrix(X)
    put("h5sparse", columns, h5sparse_format="csc", h5sparse_shape=X.shape)
    put("shape_member", columns)["shape"] = X.shape
    put("no_shape", rows)
    put("too_narrow", rows, format="csr", shape=(4, 3))
    put("too_wide", rows, format="csr", shape=(4, 2**28))
    put("square", rows[:, :4], shape=(4, 4))
    # Long runs and far repeats use every kind of LZF's copies. The value at i is (i // 40) % 50.
    file.create_dataset("runs", data=(np.arange(6000) // 40 % 50).astype("u2").reshape(-1, 6), compression="lzf")
    file.create_dataset("shuffled_runs", data=file["runs"][:], compression="lzf", shuffle=True, chunks=(300, 4))


def early(file: h5py.File) -> None:
    """The layout of AnnData 0.7, with named indexes, and with the raw matrix alone."""
    text = h5py.string_dtype()
    file["raw/X"] = X
    for group, index, names in ("obs", "cell", "c1 c2 c3 c4"), ("var", "gene", "u"), ("raw/var", "gene", "u v w x y z"):
        file.create_dataset(f"{group}/{index}", data=names.split(), dtype=text)
        file[group].attrs["_index"] = index
    file["obs/kind"] = np.array([1, 0, -1, 1], "i1")
    file.create_dataset("obs/__categories/kind", data=["01", "1"], dtype=text)


if __name__ == "__main__":
    annotated()
    save("groups.h5", groups)
    save("early.h5ad", early)

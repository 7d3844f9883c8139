"""Writes HDF5 files with h5py, in each way of storing an array, and as MATLAB 7.3 lays variables out.

Run it from the repository's root. Each matrix of numbers counts 0, 1, 2 and so on by rows.
The files are gzipped, since HDF5 pads them with zeros.
"""

import gzip
import io
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
import scipy.sparse

OUT = Path("test/testdata/formats")
X = np.arange(24.0).reshape(4, 6)
Y = np.arange(4) % 2
NAMES = ["cat", "héron", "cat", "héron"]


def save(name: str, fill: Callable[[h5py.File], None], start: bytes = b"", **options) -> None:
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", **options) as file:
        fill(file)
    (OUT / f"{name}.gz").write_bytes(gzip.compress(start + buffer.getvalue()[len(start) :], mtime=0))


def low_level(file: h5py.File, name: str, setup: Callable[[h5py.h5p.PropDCID], None]) -> None:
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    setup(settings)
    made = h5py.h5d.create(file.id, name.encode(), h5py.h5t.IEEE_F64LE, h5py.h5s.create_simple(X.shape), settings)
    h5py.Dataset(made)[...] = X


def storage(file: h5py.File) -> None:
    packed = {"compression": "gzip", "shuffle": True}
    long = np.arange(1100, dtype="u2").reshape(550, 2)
    for name, values, options in [
        ("contiguous", X.astype(">i2"), {}),
        ("half", X.astype("f2"), {}),
        ("one_chunk", X, {"chunks": X.shape}),
        ("one_packed", X.astype(">f4"), {"chunks": X.shape, **packed}),
        ("ragged", X.astype("u1"), {"chunks": (3, 4)}),
        ("packed", X, {"chunks": (3, 4), "fletcher32": True, **packed}),
        ("roomy", X, {"chunks": (3, 4), "maxshape": (9, 20)}),
        ("grows_across", X, {"chunks": (1, 2), "maxshape": (7, None), **packed}),
        ("grows_freely", X, {"chunks": (3, 4), "maxshape": (None, None), **packed}),
        ("many", long, {"chunks": (1, 1)}),
        ("many_grow", long, {"chunks": (2, 1), "maxshape": (None, 2)}),
        ("many_free", long, {"chunks": (5, 1), "maxshape": (None, None)}),
    ]:
        file.create_dataset(name, data=values, **options)
    low_level(file, "compact", lambda s: s.set_layout(h5py.h5d.COMPACT))
    low_level(file, "early", lambda s: (s.set_chunk((3, 4)), s.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)))
    unwritten = file.create_dataset("unwritten", X.shape, "i4", chunks=(1, 1), fillvalue=23)
    unwritten[:3], unwritten[3, :5] = X[:3], X[3, :5]
    file["type"] = np.dtype("f4")
    file.create_dataset("named_type", data=X, dtype=file["type"])
    for i in range(30):  # More members than a header, or a heap's first block, holds.
        file[f"crowd/a_rather_long_name_{i}"] = file["ragged"]
    for i in range(6):  # The header continues elsewhere.
        file["contiguous"].attrs[f"remark{i}"] = np.zeros(20)
    file["strings"] = np.array(NAMES, dtype=h5py.string_dtype())
    file["bytes"] = np.char.encode(NAMES)
    file["logical"] = Y == 1
    file["complex"] = X * 1j
    file["soft"] = h5py.SoftLink("/ragged")
    file.create_dataset("lzf", data=X, compression="lzf")
    file.create_dataset("sequences", (2, 2), h5py.vlen_dtype("f4"))


def splits(file: h5py.File) -> None:
    file["train/data"], file["train/target"] = X + 1, 1 - Y
    file["test/data"], file["test/target"] = X, Y


def matlab(file: h5py.File) -> None:
    def put(name: str, values: np.ndarray, kind: str, **options) -> h5py.Dataset:
        made = file.create_dataset(name, data=np.atleast_2d(values).T, **options)
        made.attrs["MATLAB_class"] = np.bytes_(kind)
        return made

    def chars(name: str, rows: list[str]) -> h5py.Dataset:
        return put(name, np.array([[ord(c) for c in row.ljust(max(map(len, rows)))] for row in rows], "u2"), "char")

    put("fea", X, "double", compression="gzip")
    put("gnd", Y[:, None].astype("u1"), "logical")
    put("s/stack", np.moveaxis(X.reshape(4, 2, 3), 0, 2), "double")
    file["s"].attrs["MATLAB_class"] = np.bytes_("struct")
    chars("chars", NAMES)
    put("cells", np.array([chars(f"#refs#/{i}", [name]).ref for i, name in enumerate(NAMES)], h5py.ref_dtype), "cell")
    put("object", np.array([0xDD000000, 2, 1, 1, 1, 1], "u4"), "table")
    columns, group = scipy.sparse.csc_matrix(X), file.create_group("sparse")
    group["data"], group["ir"], group["jc"] = columns.data, columns.indices.astype("u8"), columns.indptr.astype("u8")
    group.attrs["MATLAB_class"], group.attrs["MATLAB_sparse"] = np.bytes_("double"), np.uint64(len(X))


if __name__ == "__main__":
    save("old.h5", storage, libver="earliest")
    save("new.h5", storage, libver="latest")
    save("splits.h5", splits, track_order=True)
    save("v73.mat", matlab, b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM", userblock_size=512)

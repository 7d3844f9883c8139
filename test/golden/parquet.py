"""Writes Parquet files with pyarrow and pandas.

Run it from the repository's root. The features of each file in same() count 0, 1, 2 and so on by rows.
"""

import datetime
import decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

OUT = Path("test/testdata/formats")
X = np.arange(24.0).reshape(4, 6)
NAMES = ["cat", "héron", "cat", "héron"]


def save(name: str, columns: dict[str, object], **options: object) -> None:
    table = pa.table({**columns, "label": NAMES})
    pq.write_table(table, OUT / f"{name}.parquet", store_schema=False, write_statistics=False, **options)


def same() -> None:
    lists = {"emb": X.tolist()}
    for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        save(f"same_{codec}", lists, compression=codec)
    save("same_pages", lists, data_page_version="2.0", row_group_size=3, use_dictionary=False)
    deltas = {"emb.list.element": "DELTA_BINARY_PACKED", "label": "DELTA_BYTE_ARRAY"}
    plain = {"use_dictionary": False, "compression": "none"}
    save("same_deltas", {"emb": X.astype(int).tolist()}, column_encoding=deltas, **plain)
    save("same_old_lists", lists, use_compliant_nested_type=False)
    save("same_fixed", {"emb": pa.FixedSizeListArray.from_arrays(X.ravel().astype("f2"), 6)})
    save("same_nested", {"emb": X.reshape(4, 2, 3).astype("i4").tolist()})
    save("same_struct", {"a": X[:, 0], "s": [{"b": row[1], "rest": row[2:]} for row in X.tolist()]})
    kinds = ["i1", "u4", "u8", "f2", "f4"]
    decimals = pa.array([decimal.Decimal(value) for value in X[:, 5]], pa.decimal128(20, 3))
    save("same_types", {**{kind: X[:, j].astype(kind) for j, kind in enumerate(kinds)}, "decimal": decimals})
    unread = {
        "bytes": [b"\xff\x00"] * 4,
        "words": [["a", "b"]] * 4,
        "map": pa.array([[("k", 1)]] * 4, pa.map_(pa.string(), pa.int8())),
    }
    save("same_unread", {**unread, **lists})
    frame = pd.DataFrame(X, index=pd.Index([40, 10, 30, 20], name="key"))
    frame = frame.rename(columns=str).assign(label=pd.Categorical(NAMES))
    frame.to_parquet(OUT / "same_pandas.parquet")


if __name__ == "__main__":
    same()
    save("gaps", {"a": [1.5, None, 3, 4], "emb": [[1, 2], [None, 4], None, [7, 8]], "ok": [True, False, None, True]})
    save("ragged", {"emb": [[1, 2], [3, 4], [5], [7, 8]]})
    days = [datetime.date(1969, 12, 31)] * 2 + [datetime.date(2024, 2, 29)] * 2
    debts = pa.array([decimal.Decimal(text) for text in ["-1.25", "0", "2.5", "-300"]], pa.decimal128(20, 2))
    save("spelled", {"id": [2**60 + i for i in range(4)], "day": days, "debt": debts})

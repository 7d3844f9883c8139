"""Writes one small data set in each binary format, as NumPy, SciPy, Pillow and openpyxl save it.

Run it from the repository's root. Value k of sample i is 6 i + k, and the label is i mod 2.
"""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
from PIL import Image

OUT = Path("test/testdata/formats")
X = np.arange(24.0).reshape(4, 6)
Y = np.arange(4) % 2
NAMES = np.array(["cat", "héron"])[Y]


def write_numpy() -> None:
    types = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"]
    arrays = {f"{t}_little": X.astype("<" + t) for t in types}
    arrays |= {f"{t}_big": np.asfortranarray(X.astype(">" + t)) for t in types}
    np.savez_compressed(OUT / "types.npz", g_little=X.astype(np.longdouble), **arrays)
    np.save(OUT / "plain.npy", X)
    np.savez(OUT / "positional.npz", X, Y)
    np.savez_compressed(OUT / "columns_one_hot.npz", X=X.T, y=np.eye(2, dtype=bool)[Y])
    np.savez_compressed(OUT / "stack_text.npz", images=X.reshape(4, 2, 3), labels=NAMES)
    np.savez_compressed(OUT / "two_splits.npz", x_train=X + 1, y_train=1 - Y, x_test=X, y_test=Y)
    np.save(OUT / "pickled.npy", np.array([{}, []], dtype=object))
    for kind in ("csr", "csc", "coo"):
        scipy.sparse.save_npz(OUT / f"{kind}.npz", scipy.sparse.coo_matrix(X).asformat(kind))


def write_matlab() -> None:
    files = {
        "fea_gnd": {"fea": X.astype("u1"), "gnd": Y[:, None]},
        "columns_one_hot": {"featureMat": X.T, "labelMat": np.eye(2)[Y].T},
        "sparse": {"X": scipy.sparse.csc_matrix(X), "Y": Y},
        "char_text": {"X": X.astype("f4"), "Y": NAMES},
        "cell_text": {"X": X.astype("i2"), "Y": NAMES.astype(object)},
        "struct": {"set": {"X": X, "y": Y}},
        "stack": {"X": np.moveaxis(X.reshape(4, 2, 3), 0, 2), "y": Y},
        "complex": {"X": X * 1j},
    }
    for name, variables in files.items():
        scipy.io.savemat(OUT / f"{name}.mat", variables, do_compression=name == "fea_gnd")


def write_cube() -> None:
    """The samples are the labelled pixels of a scene of 3 by 2."""
    cube = np.insert(X, [1, 3], -1, axis=0).reshape(3, 2, 6)
    classes = np.insert(Y + 1, [1, 3], 0).reshape(3, 2).astype("u1")
    scipy.io.savemat(OUT / "cube.mat", {"scene": cube, "scene_gt": classes})
    np.savez_compressed(OUT / "cube_bands_first.npz", np.moveaxis(cube, 2, 0), classes)


def write_workbook() -> None:
    """The table has a title, a margin, dates, and numbers that are shown rounded."""
    book = openpyxl.Workbook()
    book.active.title = "About"
    book.active.append(["Measured in spring"])
    for name, values in {"Birds": X, "Halves": X / 2}.items():
        sheet = book.create_sheet(name)
        sheet.append(["Survey"])
        sheet.append([])
        sheet.append([None, "seen", *"abcdef", "label", "notes"])
        for i, row in enumerate(values):
            sheet.append([None, datetime.date(2024, 5, 1 + i), *row, NAMES[i], *["again\nlater"][: i % 2]])
            sheet.cell(4 + i, 4).number_format = "0"
    book.save(OUT / "two_tables.xlsx")
    book["Halves"].sheet_state = "hidden"
    book.save(OUT / "one_table.xlsx")


def write_images() -> None:
    """Each image is 6 wide and 4 high, with levels X / 255."""
    grey = Image.fromarray(X.astype("u1"))
    for extension in ("pgm", "png", "bmp", "tif", "gif"):
        grey.save(OUT / f"image_grey.{extension}")
    for extension in ("ppm", "png", "bmp", "tif"):
        grey.convert("RGB").save(OUT / f"image_colour.{extension}")
    Image.fromarray(X.astype("i4") * 257).save(OUT / "image_deep.pgm")
    for extension in ("png", "tif"):
        Image.fromarray(X.astype("u2") * 257).save(OUT / f"image_deep.{extension}")
    grey.save(OUT / "image_lossy.jpg", quality=100)
    rough = Image.fromarray((X * X % 7).astype("f4"))
    np.save(OUT / "resized_4x3.npy", np.asarray(rough.resize((4, 3), Image.BILINEAR)))


if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    write_numpy()
    write_matlab()
    write_cube()
    write_workbook()
    write_images()

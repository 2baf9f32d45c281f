import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from fiedler_sgl import read_table
from fiedler_sgl._common import memory

VALUES = np.round(np.random.default_rng(0).normal(size=(5, 3)), 6)
NAMES = ["007", "NA", "long name"]
FRAME = pd.DataFrame(VALUES, columns=NAMES)


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def read(content, **options):
    return read_table(io.BytesIO(content), **options)


def workbook(stream, **sheets):
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        for title, frame in sheets.items():
            frame.to_excel(writer, sheet_name=title, startrow=2, startcol=1)


def zipped(stream, name, content):
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, content)


CSV = FRAME.to_csv().encode()
NAMED = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "npz": written(np.savez_compressed, X=VALUES, names=NAMES, coords=np.ones((3, 2))),
    "mat": written(scipy_io.savemat, {"data": VALUES, "names": NAMES, "rate": 50}),
    "mat with cells": written(
        scipy_io.savemat,
        {"data": sparse.csc_array(VALUES), "names": np.array(NAMES, dtype=object)},
        do_compression=True,
    ),
    "xlsx": written(
        workbook,
        notes=pd.DataFrame(["none"]),
        data=FRAME.set_axis(pd.date_range("2024", periods=5)),
    ),
}
NPY = written(np.save, VALUES)


@pytest.mark.parametrize("form", NAMED)
def test_formats_are_told_by_content_and_keep_names(form, tmp_path):
    (tmp_path / "data").write_bytes(NAMED[form])
    frame = read_table(tmp_path / "data")
    assert list(frame.columns) == NAMES
    np.testing.assert_array_equal(frame, VALUES)


def test_an_open_text_file_is_read():
    np.testing.assert_array_equal(read_table(io.StringIO(CSV.decode())), VALUES)


def test_options_apply_to_arrays():
    frame = read(NPY, nodes="rows", drop=[1], missing=VALUES[4, 2])
    expected = VALUES[:, [0, 2]].T
    expected[1, 4] = np.nan
    np.testing.assert_array_equal(frame, expected)


@pytest.mark.parametrize(
    "content",
    [
        written(np.savez, a=VALUES * 2, b=VALUES),
        written(scipy_io.savemat, {"a": VALUES * 2, "b": VALUES}),
        written(workbook, a=FRAME * 2, b=FRAME),
    ],
    ids=["npz", "mat", "xlsx"],
)
def test_several_tables_need_a_choice(content):
    with pytest.raises(ValueError, match=r"several tables \('a', 'b'\).*table="):
        read(content)
    with pytest.raises(ValueError, match="no table 'c'"):
        read(content, table="c")
    np.testing.assert_array_equal(read(content, table="b"), VALUES)


@pytest.mark.parametrize("form", [*NAMED, "npy"])
def test_a_truncated_file_says_so(form):
    content = NAMED.get(form, NPY)
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(content[: -len(content) // 4])


def test_a_mat_file_that_crashes_scipy_is_an_error():
    content = bytearray(written(scipy_io.savemat, {"a": VALUES}))
    content[-VALUES.nbytes - 8] = 255  # The type of the numbers, which SciPy does not check.
    with pytest.raises(ValueError, match="cannot be read"):
        read(content)


def npy_declaring(shape, dtype="<f8"):
    header = {"descr": dtype, "fortran_order": False, "shape": shape}
    return written(np.lib.format.write_array_header_1_0, header) + bytes(64)


REFUSED = {
    "pickled": written(np.save, np.array([[{}]])),
    "complex": written(np.save, VALUES * 1j),
    "2-D": written(np.save, np.ones((2, 2, 2))),
    r"shape \(1000000, 1000000\)": npy_declaring((10**6, 10**6)),
    r"shape \(0, ": npy_declaring((0, 10**12)),
    r"'X'.*declares": written(zipped, "X.npy", npy_declaring((10**6, 10**6), "<U0")),
    "GB of memory": written(scipy_io.savemat, {"a": sparse.csc_array((10**9, 10**4))}),
    "unpack it": written(zipped, "a.csv", CSV),
    "-v7": b"MATLAB 7.3 MAT-file",
    "old or encrypted Excel": b"\xd0\xcf\x11\xe0\xa1\xb1",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused(message):
    with pytest.raises(ValueError, match=message):
        read(REFUSED[message])


def test_a_small_file_cannot_ask_for_all_the_memory(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 5e7)
    book = openpyxl.Workbook()
    for _ in range(100):
        book.active.append([1, 2])
    book.active["XFD101"] = 1
    ragged = b"," * 5000 + b"\n1,2" * 5000
    for content in (gzip.compress(b"1,2\n" * 2_000_000, 1), ragged, written(book.save)):
        with pytest.raises(ValueError, match="GB of memory"):
            read(content)

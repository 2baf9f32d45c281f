"""The reader's entry point: open the source, unpack it, and tell its format by its content."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Callable, Iterable
from numbers import Number
from typing import IO, Any

import pandas as pd

from ..._common.arguments import check_choice, check_count, check_flag
from ..._common.memory import check_memory
from ..._common.messages import listing
from ..._input.samples import Layout, as_names
from ..._types import Name
from ..streams import FilePath, check_size, parsing
from .arrays import from_mat, from_npy, from_npz
from .request import Choice, Request
from .table import table_of
from .text import grid_of_text
from .workbook import grid_of_workbook

_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh91AY": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as a plain .xlsx",
    b"MATLAB 7.3": "a MATLAB 7.3 file; save it with -v7",
    b"\x89HDF": "an HDF5 file; save the table as CSV or .npy",
    b"PAR1\x15": "a Parquet file; save the table as CSV, or pass a data frame to fit",
}
# Text takes several times its size once it is split into cells.
_GROWTH = 8


def read_table(
    source: FilePath | IO[bytes] | IO[str],
    *,
    nodes: Layout = "columns",
    columns: str | Iterable[str | int] | None = None,
    drop: str | Iterable[str | int] = (),
    missing: str | float | Iterable[str | float] = (),
    header: Choice = "auto",
    labels: Choice = "auto",
    skip_lines: int | Iterable[int] = (),
    separator: str = "auto",
    decimal: str = "auto",
    encoding: str = "auto",
    table: str | None = None,
) -> pd.DataFrame:
    """Read a data file into a frame of samples × nodes, ready for `fit(frame)`.

    Delimited text, .xlsx, .npy, .npz and .mat are told apart by content, and may be compressed.
    `frame.attrs["notes"]` says how the file was read. What cannot be decided is a ValueError
    that names the line and the option that settles it.

    Args:
        source: A path or an open file.
        nodes: Where the nodes are in the file. The frame always has them in columns.
        columns: The only columns of the file to use. Without a header they count from 0.
        drop: Columns of the file to leave out.
        missing: What marks a missing value, besides an empty cell, NA, N/A, NaN, null and None.
        header: Whether a row of column names stands above the numbers.
        labels: Whether the first column labels the rows.
        skip_lines: The numbers of lines to ignore, counting from 1.
        separator: The character between cells; " " is any run of blanks.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of text.
        table: The sheet of a workbook, or the array of an .npz or .mat file.
    """
    check_choice("nodes", nodes, ("columns", "rows"))
    check_choice("decimal", decimal, ("auto", ".", ","))
    check_flag("header", header, or_auto=True)
    check_flag("labels", labels, or_auto=True)
    skipped = _several(skip_lines)
    for line in skipped:
        check_count("a line to skip", line)
    if separator != "auto" and (len(str(separator)) != 1 or separator in ('"', "\r", "\n")):
        raise ValueError(f"separator must be one character between cells, not {separator!r}")
    request = Request(
        nodes=nodes,
        columns=None if columns is None else [str(name) for name in _several(columns)],
        drop=[str(name) for name in _several(drop)],
        missing=[str(mark).strip() for mark in _several(missing)],
        header=header if header == "auto" else bool(header),
        labels=labels if labels == "auto" else bool(labels),
        skip_lines=frozenset(skipped),
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        table=table,
    )
    frame = _parse(_content(source, request), request)
    frame = frame.T if nodes == "rows" else frame
    as_names(list(frame.columns))
    n_missing = int(pd.isna(frame.to_numpy()).sum())
    summary = (
        f"{frame.shape[1]} nodes in {nodes}, {frame.shape[0]} samples, {n_missing} missing cells"
    )
    frame.attrs["notes"] = [summary, *request.notes]
    return frame


def read_pairs(path: FilePath, names: Iterable[Name]) -> list[tuple[Name, Name]]:
    """The pairs of nodes in the first two columns of a text file, such as a table of edges."""
    request, nodes = Request(), {str(name): name for name in names}
    grid = grid_of_text(_content(path, request), request)
    pairs = []
    for row, (cells, line) in enumerate(zip(grid.cells[:, :2], grid.lines, strict=True)):
        known = [nodes[cell] for cell in cells if cell in nodes]
        if len(known) == 2:
            pairs.append((known[0], known[1]))
        elif known or row > 0:
            raise ValueError(f"line {line} is not a pair of the data's nodes: {listing(cells)}")
    return pairs


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Number) else list(given)


def _content(source: FilePath | IO[bytes] | IO[str], request: Request) -> bytes | str:
    if isinstance(source, io.TextIOBase):
        return source.read()
    if isinstance(source, str | os.PathLike):
        check_memory(os.path.getsize(source), "the file")
        with open(source, "rb") as stream:
            content = _drain(stream)
    else:
        content = _drain(source)
    for magic, (name, unpack) in _COMPRESSIONS.items():
        if content.startswith(magic):
            request.notes.append(f"compressed by {name}")
            with parsing(f"the {name} file"), unpack(io.BytesIO(content)) as stream:
                return _drain(stream)
    return content


def _drain(stream: IO[Any]) -> bytes:
    """Read to the end, but give up on a stream that has none within the memory."""
    content = io.BytesIO()
    while chunk := stream.read(1 << 24):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(_GROWTH * content.tell(), "reading the file")
    return content.getvalue()


def _parse(content: bytes | str, request: Request) -> pd.DataFrame:
    if isinstance(content, bytes):
        for magic, kind in _UNREAD.items():
            if content.startswith(magic):
                raise ValueError(f"this is {kind}")
        if content.startswith(b"\x93NUMPY"):
            return from_npy(content, request)
        if content[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
            return from_mat(content, request)
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _parse_archive(content, request)
    return table_of(grid_of_text(content, request), request)


def _parse_archive(content: bytes, request: Request) -> pd.DataFrame:
    with parsing("the archive"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.namelist()
    if any(member.endswith(".npy") for member in members):
        return from_npz(archive, request)
    if "[Content_Types].xml" not in members:
        raise ValueError("this zip archive is neither .xlsx nor .npz; unpack it, or save as .xlsx")
    check_memory(_GROWTH * sum(member.file_size for member in archive.infolist()), "the workbook")
    return table_of(grid_of_workbook(content, request), request)

"""The reader's entry point."""

import inspect
import os
from collections.abc import Iterable
from numbers import Number
from typing import Any

import pandas as pd

from ..._common.arguments import check_choice, check_count, check_flag
from ..._common.streams import FilePath
from ..columns.samples import Layout
from .apart import Table
from .formats import read_content
from .grid import Grid
from .matrix import table_of_matrix
from .request import Choice, Request
from .selection import narrowed, with_distinct_names
from .side_files import read_names
from .source import Readable
from .table import table_of


def read_table(
    source: Readable,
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
    layout: str = "auto",
    only: FilePath | Iterable[str | int] | None = None,
    most_variable: int | None = None,
) -> pd.DataFrame:
    """Read a data file into a frame of samples × nodes, ready for `fit(frame)`.

    Text, Excel, Parquet, SPSS, Stata, R data, .h5ad and the other formats of docs/files.md are
    told apart by content, and may be compressed. What cannot be decided is a ValueError that names
    the line and the option that settles it.

    Parameters
    ----------
    source : path or file
        A file, or a folder that 10x's Cell Ranger wrote.
    nodes : {"columns", "rows"}
        Where the nodes are in the file. The frame always has them in columns.
    columns, drop : names
        The only columns of the file to use, or those to leave out. Without a header they count
        from 0.
    missing : words or numbers
        What marks a missing value, besides an empty cell, NA, null, #DIV/0! and their like.
    header : bool or "auto"
        Whether a row of column names stands above the numbers.
    labels : bool or "auto"
        Whether the first column labels the rows.
    skip_lines : numbers
        The lines to ignore, counting from 1.
    separator : str
        The character between cells; " " is any run of blanks.
    decimal : {"auto", ".", ","}
        The decimal mark.
    encoding : str
        The encoding of text.
    table : str
        The sheet, array, layer, kind of feature or family of intensities to read, or the title or
        number of a stacked table.
    layout : {"auto", "plain", "long"}
        "plain" takes no row or column for annotation, and pivots nothing. "long" pivots three
        columns of time, name and value: those of `columns` in that order, if given.
    only : names or path
        The nodes to keep, or a file with one on each line. They stay in the order of the data.
    most_variable : int
        Keep this many nodes: counts by their dispersion, as Scanpy ranks them, and other values by
        their variance. Like `only`, it chooses before a sparse matrix is made dense.

    Returns
    -------
    pandas.DataFrame
        Floats, with NaN for gaps. Words are Categoricals, and a cell such as "<0.05" stays text.
        `attrs["notes"]` says how the file was read. For `fit`, `attrs["keys"]` names a diary's
        keys, and `attrs["depth"]` has each sample's total count if only some nodes were kept.

    Examples
    --------
    >>> import io
    >>> from fiedler_sgl import read_table
    >>> text = "shop,sales,margin\\nA,$950.50,12.5%\\nB,($40.00),#DIV/0!\\nC,$72.25,8%"
    >>> read_table(io.StringIO(text))
        sales  margin
    A  950.50   0.125
    B  -40.00     NaN
    C   72.25   0.080
    """
    return read_apart(keep=[], **locals()).frame


def read_apart(source: Readable, keep: Iterable[str], **options: Any) -> Table:
    """Act like `read_table`, but return the columns that `keep` names apart from the data.

    Those columns describe the samples. If the nodes are in rows, `keep` therefore names rows.
    """
    call = inspect.signature(read_table).bind(source, **options)
    call.apply_defaults()
    request = _checked(call.kwargs, keep)
    with request.open_files:
        content = read_content(source, request)
        if isinstance(content, Grid):
            frame, kept = table_of(content, request)
            frame, kept = narrowed(Table(with_distinct_names(frame, request), kept), request)
        else:
            frame, kept = table_of_matrix(content, request)
            frame = with_distinct_names(frame, request)
    n_samples, n_nodes = frame.shape
    n_missing = int(frame.isna().to_numpy().sum())
    summary = f"{n_nodes} nodes in {request.nodes}, {n_samples} samples, {n_missing} missing cells"
    frame.attrs["notes"] = [summary, *request.notes]
    return Table(frame, kept)


def _checked(options: dict[str, Any], keep: Iterable[str]) -> Request:
    check_choice("nodes", options["nodes"], ("columns", "rows"))
    check_choice("decimal", options["decimal"], ("auto", ".", ","))
    check_choice("layout", options["layout"], ("auto", "plain", "long"))
    for name in ("header", "labels"):
        check_flag(name, options[name], or_auto=True)
        options[name] = options[name] if options[name] == "auto" else bool(options[name])
    options["skip_lines"] = frozenset(_several(options["skip_lines"]))
    for line in options["skip_lines"]:
        check_count("a line to skip", line)
    separator = options["separator"]
    if separator != "auto" and (len(str(separator)) != 1 or separator in ('"', "\r", "\n")):
        raise ValueError(f"separator must be one character between cells, not {separator!r}")

    keep = list(dict.fromkeys(keep))
    apart = keep if options["nodes"] == "columns" else []
    for name in ("drop", "columns"):
        if options[name] is not None:
            options[name] = [n for n in map(str, _several(options[name])) if n not in apart]
    options["missing"] = [str(mark).strip() for mark in _several(options["missing"])]
    options["table"] = None if options["table"] is None else str(options["table"])
    if options["most_variable"] is not None:
        check_count("most_variable", options["most_variable"])
    if options["only"] is not None:
        options["only"] = _names_or_file(_several(options["only"]))
    return Request(**options, keep=keep)


def _names_or_file(given: list[Any]) -> list[str]:
    names = [os.fspath(name) if isinstance(name, os.PathLike) else str(name) for name in given]
    if len(given) == 1 and (isinstance(given[0], os.PathLike) or os.path.isfile(names[0])):
        names = read_names(names[0])
    if not names:
        raise ValueError("only= names no node")
    return names


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Number | os.PathLike) else list(given)

"""The small files that go with the data: pairs of nodes, weighted edges, and covariates."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._common.streams import FilePath
from ..._types import Name
from ..columns.dates import are_dates
from .apart import values_or_words
from .formats import read_content
from .grid import Grid
from .labels import is_label_name
from .numbers import values_of
from .request import Request
from .rows import remarks
from .sheet import aligned
from .source import open_source, text_of

_LIST_TITLE = re.compile(r"(?:gene|protein|feature|node)?[ _]?(?:s|names?|ids?|symbols?)?", re.I)


def read_pairs(path: FilePath, names: Iterable[Name]) -> list[tuple[Name, Name]]:
    """Read the pairs of nodes in the first two columns of a file, such as a table of edges."""
    return [(source, target) for _, source, target in _pairs(_grid(path), names)]


def read_edges(path: FilePath, names: Iterable[Name]) -> list[tuple[Name, Name, float]]:
    """Read pairs of nodes with their weights, which are 1 by default and carry any `sign`.

    The weight is the column of that title, or else a third column that is not the sign.
    """
    grid = _grid(path)
    pairs = list(_pairs(grid, names))
    titles = [title.lower() for title in grid.row(0)] if len(pairs) < len(grid) else []
    edges = grid.rows([row for row, _, _ in pairs])
    columns = {title: titles.index(title) for title in ("weight", "sign") if title in titles}
    if edges.width > 2 and columns.get("sign") != 2 and edges.numbers[:, 2].any():
        columns.setdefault("weight", 2)

    weights = np.ones(len(pairs))
    for title, position in columns.items():
        column = edges.columns([position])
        cells = column.column(0)
        if title == "sign" and set(cells) <= {"+", "-"}:
            values = np.array([float(f"{cell}1") for cell in cells])
        else:
            unread = column.lines[~column.numbers[:, 0]]
            if len(unread):
                raise ValueError(f"line {unread[0]} has no number as its {title}")
            values = values_of(column, [title], Request(), headed=True)[:, 0]
        weights = weights * values if title == "weight" else np.copysign(weights, values)
    return [(i, j, weight) for (_, i, j), weight in zip(pairs, weights.tolist(), strict=True)]


def _pairs(grid: Grid, names: Iterable[Name]) -> Iterator[tuple[int, Name, Name]]:
    nodes = {str(name): name for name in names}
    # An exported table has an apostrophe before a name that looks like a formula.
    nodes = {f"'{text}": name for text, name in nodes.items()} | nodes
    for row, line in enumerate(grid.lines):
        cells = list(grid.cells(np.s_[row, :2]))
        known = [nodes[cell] for cell in cells if cell in nodes]
        if len(known) == 2:
            yield row, known[0], known[1]
        elif known or row > 0:
            raise ValueError(f"line {line} is not a pair of the data's nodes: {listing(cells)}")


def read_covariates(path: FilePath, samples: Sequence[Any]) -> pd.DataFrame:
    """Read a row of numbers or words for each of the `samples`, below a header.

    Rows are matched by a first column of labels if both files have one, and else by position.
    """
    grid, request = _grid(path), Request()
    comments = remarks(grid)
    # A remark may be the header, as QIIME's #SampleID is.
    comments[0] &= grid.lengths[0] != grid.lengths[-1]
    grid = grid.rows(~comments)
    if len(grid) < 2:
        raise ValueError("the file needs a header and a row for each sample")
    sheet = aligned(grid.rows([0]), grid.rows(slice(1, None)), request)
    titles, body = [str(name) for name in sheet.names], sheet.body
    labels, wanted = body.column(0), [str(sample) for sample in samples]
    named = any(isinstance(sample, str) for sample in samples)

    distinct = len(set(labels)) == len(labels) and len(titles) > 1
    titled = not titles[0] or bool(is_label_name(titles[0]))
    matched = named and distinct and set(wanted) <= set(labels)
    if matched or (distinct and (titled or body.texts[:, 0].all() or are_dates(labels))):
        titles, body = titles[1:], body.columns(slice(1, None))
        # Samples that are labelled by dates cannot be matched with ids, so positions are used.
        if named and (are_dates(labels) or not are_dates(wanted)):
            rows = {label: row for row, label in enumerate(labels)}
            if unknown := [sample for sample in wanted if sample not in rows]:
                raise ValueError(f"there is no row for the samples {listing(unknown)}")
            body = body.rows([rows[sample] for sample in wanted])
    if len(body) != len(wanted):
        raise ValueError(
            f"there are {len(body)} rows below the header, but the data have {len(wanted)} samples"
        )
    if len(set(titles)) < len(titles):
        raise ValueError(f"the header repeats a name: {listing(titles)}")
    request.keep = titles
    return values_or_words(body, samples, request)


def _grid(path: FilePath) -> Grid:
    with (request := Request()).open_files:
        content = read_content(path, request)
    if not isinstance(content, Grid):
        raise ValueError("the file must be a table with names, such as a CSV file")
    return content


def read_names(path: FilePath) -> list[str]:
    """Read a list of nodes from separate lines, from a table's first column, or from one line."""
    request = Request()
    lines = text_of(open_source(path, request).take(), request).split("\n")
    lines = [line for line in map(str.strip, lines) if line and not line.startswith("#")]
    mark = next((mark for mark in "\t," if all(mark in line for line in lines)), "\t")
    rows = list(csv.reader(lines, delimiter=mark, skipinitialspace=True))
    names = [name.strip() for name in (rows[0] if len(rows) == 1 else (row[0] for row in rows))]
    return names[len(names) > 1 and bool(_LIST_TITLE.fullmatch(names[0])) :]

"""From a file's cells to a named table of numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._types import Name
from .apart import Table, columns_apart, rows_apart, values_or_words
from .grid import Grid
from .labels import has_labels, identifies_rows
from .layouts import sheet_of
from .layouts.long import pivoted
from .layouts.summary_rows import without_summaries
from .numbers import values_of
from .request import Request, advice
from .sheet import Sheet


def table_of(grid: Grid, request: Request) -> Table:
    apart = None
    if request.nodes == "rows" and request.keep:
        grid, apart = rows_apart(grid, request)
    sheet = sheet_of(grid, request)
    known = [*(sheet.titles or []), *sheet.label_titles]
    if request.nodes == "columns" and request.keep:
        sheet, apart = columns_apart(sheet, request)
    if (long := pivoted(sheet, apart, request)) is not None:
        return long

    sheet = without_summaries(_labelled(sheet, request), request)
    kept = request.chosen(sheet.names, known)
    if request.columns is None:
        kept = _measurements(kept, sheet, request)
    if not kept:
        raise ValueError("the file has no column of numbers to use")
    every_name = sheet.names
    names, body = [every_name[position] for position in kept], sheet.body.columns(kept)
    values = values_of(body, names, request, headed=sheet.titles is not None)
    if request.nodes == "rows" and sheet.labels is not None:
        _check_row_names(sheet.labels, body)
    if request.nodes == "columns" and "" in names:
        raise ValueError(
            f"line {sheet.line} gives no name to the column that begins with "
            f"{body.cell(0, names.index(''))!r}; name it, or pass "
            + advice("drop", [*request.drop, ""])
        )

    if request.nodes == "rows":
        frame = pd.DataFrame(values.T, index=names, columns=sheet.labels, copy=False)
        apart = apart and apart.columns(body.positions).transposed()
    else:
        frame = pd.DataFrame(values, index=sheet.labels, columns=names, copy=False)
        apart = apart and apart.rows(np.isin(apart.lines, body.lines))
    return Table(frame, values_or_words(apart, frame.index, request))


def _labelled(sheet: Sheet, request: Request) -> Sheet:
    """With its first column as the labels, if it is that and the format has not named others."""
    if sheet.labels is not None or sheet.body.width == 0:
        return sheet
    titles, first = sheet.titles or [], 0
    while first + 1 < len(titles) and titles[first] in request.drop:
        first += 1
    sheet = sheet.columns(list(range(first, sheet.body.width)))
    corner = titles[first] if titles else None
    wanted = request.labels == "auto" and corner in (request.columns or [])
    unfit = 0 in sheet.annotation or (wanted and sheet.body.numbers[:, 0].any())
    if unfit or not has_labels(corner, sheet.body, request):
        request.notes.append("no label column")
        return sheet
    request.notes.append(f"row labels from the first column{f' ({corner!r})' if corner else ''}")
    return replace(sheet, labels=sheet.body.column(0)).without(0)


def _measurements(kept: list[int], sheet: Sheet, request: Request) -> list[int]:
    names, body = sheet.names, sheet.body
    annotation = [i for i in kept if i in sheet.annotation]
    ids = [
        i
        for i in kept
        if i not in sheet.annotation
        and identifies_rows(str(names[i]), body.cells(np.s_[:, i]), body.values[:, i])
    ]
    for reason, columns in {"annotation": annotation, "dates, times or ids": ids}.items():
        if columns:
            left_out: list[Name] = [names[i] for i in columns]
            request.notes.append(f"left out as {reason}: {listing(left_out)}")
    return sorted(set(kept) - {*annotation, *ids})


def _check_row_names(labels: list[str], body: Grid) -> None:
    first_lines: dict[str, int] = {}
    for label, line in zip(labels, body.lines.tolist(), strict=True):
        if not label:
            raise ValueError(f"line {line} has no name in its first column")
        if first_lines.setdefault(label, line) != line:
            raise ValueError(
                f"lines {first_lines[label]} and {line} have the duplicate name {label!r}, "
                "but node names must be unique"
            )

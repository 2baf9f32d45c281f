"""Conversion of a file's cells to a table of samples and nodes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..columns.cell_text import MISSING
from ..columns.dates import are_dates, as_times
from .apart import Table, columns_apart, rows_apart, values_or_words
from .grid import Grid
from .labels import Keys, has_labels, identifies_rows, key_columns
from .layouts import sheet_of
from .layouts.counts import without_summaries
from .layouts.long import pivoted
from .numbers import values_or_limits
from .request import Request, advice
from .sheet import Sheet
from .words import remark_columns, worded_columns

_NO_NAME = frozenset(["", "NA", "N/A", "#N/A", "nan", "NaN", "-", "---"])


def table_of(grid: Grid, request: Request) -> Table:
    apart = None
    if request.nodes == "rows" and request.keep:
        grid, apart = rows_apart(grid, request)
    sheet = sheet_of(grid, request)
    known = [*(sheet.titles or []), *sheet.label_titles]
    keys = key_columns(sheet.titles or [], sheet.body) if request.nodes == "columns" else Keys([])
    if request.nodes == "columns" and request.keep:
        sheet, apart = columns_apart(sheet, request)
    if (long := pivoted(sheet, apart, request)) is not None:
        return long

    sheet = without_summaries(_by_calendar(_labelled(sheet, keys, request), keys, request), request)
    sheet = _named_rows(sheet, request) if request.nodes == "rows" else _dated(sheet, request)
    request.notes += ["no label column"] * (sheet.labels is None)
    sheet = sheet.subset(request.chosen(sheet.names, known))
    if request.columns is None:
        sheet = _measurements(sheet, keys, request)
    frame, body = _frame_of(sheet, request)
    if request.nodes == "rows":
        apart = apart and apart.columns(body.positions).transposed()
    else:
        apart = apart and apart.rows(np.isin(apart.lines, body.lines))
    if keys.diary and (kept := [key for key in keys.titles if key in frame.columns]):
        frame.attrs["keys"] = kept
    return Table(frame, values_or_words(apart, frame.index, request))


def _frame_of(sheet: Sheet, request: Request) -> tuple[pd.DataFrame, Grid]:
    """Return the frame, and the cells from which it was made."""
    worded = worded_columns(sheet.body, sheet.names, request)
    in_rows = request.nodes == "rows"
    if request.columns is None:
        remarks = list(worded) if in_rows else remark_columns(worded, sheet.names, request)
        kept = _leaving_out(sheet, {"remarks": remarks}, request)
        sheet, worded = (
            sheet.subset(kept),
            {i: worded[j] for i, j in enumerate(kept) if j in worded},
        )
    names, body = sheet.names, sheet.body
    if not names:
        raise ValueError("the file has no column of numbers to use")
    if not in_rows and "" in names:
        raise ValueError(
            f"line {sheet.line} gives no name to the column that begins with "
            f"{body.cell(0, names.index(''))!r}; name it, or pass "
            + advice("drop", [*request.drop, ""])
        )

    measured = sheet.subset([i for i in range(len(names)) if in_rows or i not in worded])
    values: Any = values_or_limits(
        measured.body, measured.names, request, headed=sheet.titles is not None
    )
    frame = pd.DataFrame(values.T if in_rows else values, copy=False)
    frame = frame.infer_objects() if values.dtype == object else frame
    if worded:
        frame.columns = [i for i in range(len(names)) if i not in worded]
        parts = [frame] * bool(frame.size) + [pd.DataFrame(worded)]
        frame = pd.concat(parts, axis=1).sort_index(axis=1)
        request.notes.append(f"words in {listing(names[i] for i in worded)}")
    labels = range(len(body)) if sheet.labels is None else sheet.labels
    frame.index, frame.columns = (names, labels) if in_rows else (labels, names)
    return frame, body


def _labelled(sheet: Sheet, keys: Keys, request: Request) -> Sheet:
    """Use the first column as row labels, if it holds labels and the format names no others."""
    if sheet.labels is not None or sheet.body.width == 0:
        return sheet
    titles, first = sheet.titles or [], 0
    while first + 1 < len(titles) and titles[first] in request.drop:
        first += 1
    sheet = sheet.columns(list(range(first, sheet.body.width)))
    corner = titles[first] if titles else None
    wanted = corner in (request.columns or []) and sheet.body.numbers[:, 0].any()
    is_key = corner in keys.titles
    is_data = wanted or (is_key and keys.diary) or corner in request.orders
    if 0 in sheet.annotation or (is_data and request.labels == "auto"):
        return sheet
    if keys.calendar and corner in keys.calendar.names and request.labels == "auto":
        return sheet
    if not ((is_key and request.labels == "auto") or has_labels(corner, sheet.body, request)):
        return sheet
    request.notes.append(f"row labels from the first column{f' ({corner!r})' if corner else ''}")
    return replace(sheet, labels=sheet.body.column(0), label_titles=(corner or "",)).without(0)


def _by_calendar(sheet: Sheet, keys: Keys, request: Request) -> Sheet:
    """Label the rows by a date that is spread over columns, unless they have better labels."""
    numbered = sheet.label_titles == ("",) and "".join(sheet.labels or []).isdigit()
    if keys.calendar is None or request.labels is False or not (sheet.labels is None or numbered):
        return sheet
    names, dates = keys.calendar
    request.notes.append(f"row labels from the dates in the columns {listing(names)}")
    unit: Any = "m" if np.datetime_data(dates.dtype)[0] == "h" else None
    return replace(sheet, labels=np.datetime_as_string(dates, unit).tolist(), label_titles=())


def _dated(sheet: Sheet, request: Request) -> Sheet:
    """Use a column of dates as row labels, if the rows are otherwise only numbered."""
    labels, names = sheet.labels, sheet.names
    numbered = labels is not None and sheet.label_titles == ("",) and "".join(labels).isdigit()
    if request.labels is False or request.columns is not None or not (labels is None or numbered):
        return sheet
    for column, name in enumerate(names):
        if str(name) in request.drop or not are_dates(sheet.body.cells(np.s_[:, column])):
            continue
        times = as_times(dates := sheet.body.column(column))
        if times is not None and not (numbered and (times[1:] >= times[:-1]).all()):
            request.notes.append(f"row labels from the dates in column {name!r}")
            return replace(sheet, labels=dates).subset(
                [i for i in range(len(names)) if i != column]
            )
    return sheet


def _named_rows(sheet: Sheet, request: Request) -> Sheet:
    """Drop the rows without a name, such as an array's probes of no known gene."""
    counts = pd.Series(sheet.labels or [], dtype=object).value_counts()
    # A single NA may be a name, such as the country code of Namibia.
    gaps = {name for name in _NO_NAME if counts.get(name, 0) > bool(name)}
    if not gaps or sheet.labels is None:
        return sheet
    named = [label not in gaps for label in sheet.labels]
    if not any(named):
        raise ValueError(f"line {sheet.body.lines[0]} has no name in its first column")
    lines = sheet.body.lines[np.logical_not(named)].tolist()
    request.notes.append(f"left out because they have no name: line {listing(lines)}")
    return sheet.rows(np.flatnonzero(named).tolist())


def _measurements(sheet: Sheet, keys: Keys, request: Request) -> Sheet:
    body = sheet.body
    ids = [
        i
        for i, name in enumerate(map(str, sheet.names))
        if (
            not keys.diary
            if name in keys.titles
            else name in request.index_levels
            or identifies_rows(name, body.cells(np.s_[:, i]), body.values[:, i])
        )
    ]
    empty = np.flatnonzero((body.kinds <= MISSING).all(axis=0)).tolist()
    reasons = {"annotation": sorted(sheet.annotation), "dates, times or ids": ids, "empty": empty}
    return sheet.subset(_leaving_out(sheet, reasons, request))


def _leaving_out(sheet: Sheet, reasons: dict[str, list[int]], request: Request) -> list[int]:
    """Return the columns that remain, and note each other column under its first reason."""
    names, gone = sheet.names, set[int]()
    for reason, columns in reasons.items():
        if columns := [column for column in columns if column not in gone]:
            request.notes.append(f"left out as {reason}: {listing(names[i] for i in columns)}")
        gone.update(columns)
    return [column for column in range(len(names)) if column not in gone]

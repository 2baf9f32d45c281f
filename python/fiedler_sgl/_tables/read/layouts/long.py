"""Long tables, with a row for each time and name, pivoted to times × names."""

import re

import numpy as np
import pandas as pd

from ...._common.messages import listing
from ...._types import Integers, warn
from ...columns.cell_text import TEXT
from ...columns.dates import time_readings
from ...columns.keys import are_whole, names_subjects
from ..apart import Table, values_or_words
from ..grid import Grid, check_cells
from ..numbers import values_or_limits
from ..request import MOST_ADVISED, Request, advice
from ..sheet import Sheet
from .long_roles import Column, Roles, codes_of, count, find_roles

_MOST_COLUMNS = 16  # a table with more is wide


def pivoted(sheet: Sheet, apart: Grid | None, request: Request) -> Table | None:
    """Return the wide table, with the names as nodes, or None if the sheet is not long."""
    if (roles := _roles(sheet, request)) is None or (apart and request.nodes == "rows"):
        return None
    times, names, (value,) = roles
    rows, columns = _in_order(times), codes_of(names)
    first_of_time, first_of_name = (np.unique(c, return_index=True)[1] for c in (rows, columns))
    _check_pairs(roles, sheet.body.lines, request)
    check_cells(len(first_of_time), len(first_of_name))
    cells = values_or_limits(value.cells, [value.title], request, headed=True)[:, 0]
    wide = np.full((len(first_of_time), len(first_of_name)), np.nan, dtype=cells.dtype)
    wide[rows, columns] = cells

    request.nodes = "columns"
    request.notes.append(
        f"a long table, pivoted to a sample for each {_titles(times)} and a node for each "
        f"{_titles(names)}, with the values of {value.title!r} "
        f"({advice('layout', 'plain')} takes each row as a sample)"
    )
    frame = pd.DataFrame(wide, _entries(times, first_of_time), _entries(names, first_of_name))
    frame = frame.infer_objects() if wide.dtype == object else frame
    for position, title in enumerate(request.keep):
        if apart and count([*times, Column(title, apart.columns([position]))]) > len(frame):
            raise ValueError(f"{title!r} differs between the rows of one {_titles(times)}")
    return Table(frame, values_or_words(apart and apart.rows(first_of_time), frame.index, request))


def _roles(sheet: Sheet, request: Request) -> Roles | None:
    names, body = sheet.names, sheet.body
    if request.layout == "plain" or sheet.labels is not None or sheet.annotation:
        return None
    wanted = set(map(str, names) if request.columns is None else request.columns) - {*request.drop}
    chosen = [i for i, name in enumerate(names) if str(name) in wanted]
    if chosen and names[chosen[0]] in ("", "Unnamed: 0"):
        # This column may hold the row numbers of pandas or R.
        index = body.values[:, chosen[0]]
        chosen = chosen[are_whole(index) and len(np.unique(index)) == len(body) :]
    if request.layout == "auto" and not (3 <= len(chosen) <= _MOST_COLUMNS and len(body) > 3):
        return None
    columns = [Column(str(names[i]), body.columns([i])) for i in chosen]
    if request.layout == "long":
        request.chosen(names)
        return _as_given(columns, request)
    if request.labels is True and not body.typed:
        return None
    if (roles := find_roles(columns)) is None or not _is_plausible(roles, columns, request):
        return None
    request.chosen(names)
    return roles


def _as_given(columns: list[Column], request: Request) -> Roles:
    if len(columns) != 3:
        raise ValueError(
            "a long table needs three columns, of time, name and value; name them in that order "
            f"with columns=, out of {listing(column.title for column in columns)}"
        )
    if order := request.columns:
        columns = sorted(columns, key=lambda column: order.index(column.title))
    return Roles(columns[:1], columns[1:2], columns[2:])


def _is_plausible(roles: Roles, columns: list[Column], request: Request) -> bool:
    """Decide whether to pivot. With several columns of values, each row may be a sample."""
    times, names, values = roles
    n_rows = len(values[0].cells)
    if len(values) == 1 and count(times) == n_rows:
        raise ValueError(
            f"this is a long table, but no two rows have the same {_titles(times)}; round it, so "
            f"that each is a sample of several {_titles(names)}"
        )
    if len(values) == 1:
        return True
    if count(times + names) < n_rows or len(times + names) > 2:
        return False
    usual = next((c for c in values if c.title.lower() in ("close", "price")), values[0])
    choice = advice("columns", [column.title for column in [*times, *names, usual]])
    hint = f"there is one row for each {_titles(times)} and {_titles(names)}: for a graph of the "
    hint += f"{_titles(names)}, choose one column of values, as in {choice}"
    diary = any(names_subjects(key.title) for key in times + names)
    if names[0] is not columns[0] and not names[0].cells.numbers.any() and not diary:
        warn(f"{hint}; {advice('layout', 'plain')} confirms that each row is a sample")
    else:
        request.notes.append(hint)
    return False


def _check_pairs(roles: Roles, lines: Integers, request: Request) -> None:
    keys = roles.times + roles.names
    for column in (roles.times[0], roles.names[0]):
        # NA can be a name, such as the country code of Namibia.
        blank = [
            row for row in np.flatnonzero(column.cells.kinds[:, 0] < TEXT) if not column.words[row]
        ]
        if blank:
            raise ValueError(
                f"line {lines[blank[0]]} has no {column.title!r}; "
                + request.mend_or_skip(lines[blank].tolist())
            )
    pairs = codes_of(keys)
    again = np.flatnonzero(pd.Series(pairs).duplicated())
    if len(again):
        row, first = again[0], np.argmax(pairs == pairs[again[0]])
        pair = " and ".join(f"{key.title} {key.cells.cell(row, 0)!r}" for key in keys)
        remedy = f"{len(again)} lines are such duplicates"
        if len(again) <= MOST_ADVISED:
            remedy = f"to keep the first of each, pass {request.skipping(*lines[again])}"
        if not roles.names[0].cells.texts.any():
            remedy += f"; to take each row as a sample, pass {advice('layout', 'plain')}"
        raise ValueError(
            f"lines {lines[first]} and {lines[row]} repeat the pair {pair}, but a long table needs "
            f"one value for each; {remedy}"
        )


def _in_order(times: list[Column]) -> Integers:
    """Give each line its row in the wide table: by time if possible, else by first appearance."""
    codes = codes_of(times)
    first = np.unique(codes, return_index=True)[1]
    if not times[0].is_time:
        return codes
    if all(column.cells.numbers.all() for column in times):
        units = ("year", "month", "week", "day", "hour")
        ranked = sorted(
            times, key=lambda c: units.index(u) if (u := c.title.lower()) in units else 9
        )
        order = np.lexsort([column.cells.values[first, 0] for column in ranked[::-1]])
        return np.asarray(order.argsort()[codes])
    moments = time_readings(_entries(times, first))
    readings = [np.argsort(dates, kind="stable").argsort() for dates in moments]
    # 01/02 can be read in two ways; the file's own order tells which is meant.
    ranks = min(readings, key=lambda rank: (np.diff(rank) < 0).sum(), default=np.arange(len(first)))
    return np.asarray(ranks[codes])


def _entries(key: list[Column], rows: Integers) -> list[str]:
    # A column of ids with a gap is often saved as 101.0, 102.0.
    parts = (
        [re.sub(r"^(\d+)\.0$", r"\1", c) for c in column.cells.cells((rows, 0))] for column in key
    )
    return [" ".join(entry) for entry in zip(*parts, strict=True)]


def _titles(key: list[Column]) -> str:
    return " and ".join(repr(column.title) for column in key)

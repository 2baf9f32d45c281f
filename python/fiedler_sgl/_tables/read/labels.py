"""Columns that identify the rows, and are not measurements."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Name, warn
from ..columns import keys
from ..columns.dates import are_dates
from .grid import Grid
from .request import Request
from .words import recur

SAMPLED_COLUMNS = 500  # enough to tell how a wide table writes its numbers
_LEAST_STEPS = 5  # rows; a first column is likelier than others to be a counter
_LEAST_IDS = 8  # rows; fewer measurements may rise, or all differ, by chance

_COUNTER_NAME = re.compile(r"id|unnamed: [\d.]+", re.IGNORECASE)
# The titles under which Arrow and Dask save an index without a name.
_SAVED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")
_LABEL_NAME = re.compile(r"unnamed: 0|#|index|no\.|names?|row|sample|gene|probe|node", re.I)
# A cell such as ~12 or 1.5* is an unreadable measurement, and must not be taken for a label.
_FLAGGED = re.compile(r"[(<>~$€£-]*\s*\d[\d.,]*\s*[)%$€£*-]*")
_DIARY_NAME = re.compile("beep|prompt", re.IGNORECASE)


class Keys(NamedTuple):
    """The columns whose titles and values show that they say who was measured, or when.

    In a `diary` the subjects recur, so `fit` needs the keys to group and order the rows.
    """

    titles: list[str]
    diary: bool = False
    calendar: keys.Calendar | None = None


def is_label_name(name: str) -> bool:
    known = keys.names_time(name) or keys.names_subjects(name) or name.lower().endswith("_id")
    return known or bool(_LABEL_NAME.fullmatch(name))


def counts_up(values: Floats, least: int = 3) -> bool:
    """Test for at least `least` consecutive whole numbers."""
    if len(values) < least or not float(values[0]).is_integer():
        return False
    return bool(np.array_equal(values, values[0] + np.arange(len(values))))


def identifies_rows(name: str, cells: Iterable[str], values: Floats) -> bool:
    """Test whether a column, in any position, holds dates, times or ids."""
    if are_dates(cells) or _SAVED_INDEX.fullmatch(name):
        return True
    if _COUNTER_NAME.fullmatch(name) and _are_whole(values):
        return True
    # Spreadsheets keep dates as plain numbers.
    return keys.names_time(name) and _rise(values, least=2)


def key_columns(titles: list[str], body: Grid) -> Keys:
    columns: dict[Name, Floats] = {}
    worded = []
    for place, title in enumerate(titles):
        if not keys.has_telling_name(title) or not body.filled[:, place].any():
            continue
        if not body.texts[:, place].any():
            columns[title] = np.where(np.isinf(values := body.values[:, place]), np.nan, values)
        elif keys.names_subjects(title):
            columns[title] = np.unique(body.column(place), return_inverse=True)[1].astype(float)
            worded.append(title)
    columns = {title: values for title, values in columns.items() if np.isfinite(values).any()}
    found = [str(title) for title, kind in keys.kinds_by_name(columns, []).items() if kind == "key"]
    who = [title for title in found if keys.names_subjects(title)]
    subjects = [title for title in who if keys.is_subject(title, columns[title])]
    if subjects or any(map(_DIARY_NAME.match, found)):
        return Keys([*subjects, *(title for title in found if title not in who)], diary=True)
    return Keys([title for title in found if title not in worded], False, keys.calendar_of(columns))


def _are_whole(values: Floats) -> bool:
    return keys.are_whole(values) and not np.isnan(values).any()


def _rise(values: Floats, least: int) -> bool:
    return len(values) >= least and bool(np.all(values[1:] > values[:-1]))


def _holds_levels(body: Grid) -> bool:
    """Test whether the first column's words repeat, in that column or in the other columns."""
    top = body.rows(slice(1000))
    first, beside = (top.columns(part) for part in (slice(1), slice(1, SAMPLED_COLUMNS)))
    words = list(first.cells(first.texts))
    shared = len(set(words)) < len(words) and set(words) <= set(beside.cells(beside.texts))
    return len(set(words)) > 1 and (shared or recur(body.column(0)))


def has_labels(name: str | None, body: Grid, request: Request) -> bool:
    """Decide whether the first column, whose header cell is `name`, labels the rows."""
    if request.labels != "auto":
        return request.labels
    first = body.columns([0])
    cells, values = first.cells(first.filled), first.values[:, 0]
    numbers = list(first.cells(first.numbers))
    digits = all(cell.isdigit() for cell in numbers)
    counts_rows = _rise(values, least=2) and len(keys.counters(first.values, _LEAST_STEPS))
    if name == "" or identifies_rows(name or "", cells, values) or counts_rows:
        return True
    # If the column has no numbers, a sample of its words is enough.
    worded = first if numbers else first.rows(np.flatnonzero(first.texts)[:1000])
    if words := set(worded.cells(worded.texts)):
        levels = request.nodes == "columns" and name and _holds_levels(body)
        if levels or any(map(_FLAGGED.fullmatch, words)):
            return False
        return len(numbers) == 0 or (len(words) > 1 and (digits or len(words) > len(numbers)))

    padded = digits and any(len(cell) > 1 and cell[0] == "0" for cell in numbers)
    if padded or (_are_whole(values) and is_label_name(name or "")):
        return True
    rest = body.columns(slice(1, SAMPLED_COLUMNS)).rows(slice(50))
    unlike = digits and not all(cell.lstrip("-").isdigit() for cell in rest.cells(rest.numbers))
    if unlike and counts_up(values):
        return True

    # Nodes in rows need names, so there a doubtful column is more likely to hold them.
    labels = request.nodes == "rows" and digits
    distinct = len(set(numbers)) == len(body) >= (3 if labels and name else _LEAST_IDS)
    if _rise(values, least=_LEAST_IDS) or (unlike and distinct):
        warn(
            f"the first column{f' ({name!r})' if name else ''} could hold ids or measurements, "
            f"from line {body.lines[0]} on, and was taken for {'ids' if labels else 'data'}; "
            "choose with labels=True or labels=False"
        )
        return labels
    return False

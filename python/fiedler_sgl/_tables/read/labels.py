"""Columns that say which row this is, rather than measure anything."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..._types import Floats, warn
from ..columns.dates import are_dates
from .grid import Grid
from .request import Request
from .words import recur

if TYPE_CHECKING:
    from .sheet import Sheet

SAMPLED_COLUMNS = 500  # enough to tell how a wide table writes its numbers
_LEAST_IDS = 8  # rows; fewer measurements may rise, or all differ, by chance

_TIME = "date|datum|datetime|time|timestamp|year|month|week|day|hour"
_TIME_NAME = re.compile(rf"(?:{_TIME})(?:[ _]?[(\[].*|_[a-z]{{1,3}})?", re.IGNORECASE)
_COUNTER_NAME = re.compile(r"year|month|week|day|hour|minute|id|unnamed: [\d.]+", re.IGNORECASE)
# The titles under which Arrow and Dask save an index without a name.
_SAVED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")
LABEL_NAME = re.compile(
    rf"{_TIME_NAME.pattern}|unnamed: 0|#|index|id|.*[ _.]id|(?-i:.*[a-z]I[Dd])|no\.|names?|"
    "row|sample|subject|gene|probe|node",
    re.IGNORECASE,
)
# Such as ~12 or 1.5*: a measurement that cannot be read, which must not pass for a label.
_FLAGGED = re.compile(r"[(<>~$€£-]*\s*\d[\d.,]*\s*[)%$€£*-]*")
SUBJECT_NAME = re.compile(
    r"(?:person|subject|subj|participant|patient|respondent|user|animal)(?:[ _.]?(?:id|no|nr))?"
    r"|p?id",
    re.IGNORECASE,
)
_OCCASION_NAME = re.compile(r"(?:week|day|hour|minute|(beep|prompt))(?:[ _.]?(?:no|nr))?", re.I)


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(name))


def counts_up(values: Floats, least: int = 3) -> bool:
    """Whether these are at least `least` whole numbers, each one above the last."""
    if len(values) < least or not float(values[0]).is_integer():
        return False
    return bool(np.array_equal(values, values[0] + np.arange(len(values))))


def identifies_rows(name: str, cells: Iterable[str], values: Floats) -> bool:
    """Whether a column, wherever it stands, holds dates, times or ids."""
    if are_dates(cells) or _SAVED_INDEX.fullmatch(name):
        return True
    if _COUNTER_NAME.fullmatch(name) and are_whole(values):
        return True
    # Spreadsheets keep dates as plain numbers.
    return is_time_name(name) and _rise(values, least=2)


def key_columns(sheet: "Sheet") -> list[str]:
    """In a diary, the titles of the columns that say who was measured, and then when."""
    titles, body = sheet.titles or [], sheet.body
    who = [t for i, t in enumerate(titles) if SUBJECT_NAME.fullmatch(t) and recur(body.column(i))]
    when = [
        match
        for i, match in enumerate(map(_OCCASION_NAME.fullmatch, titles))
        if match and are_whole(np.nan_to_num(body.values[:, i])) and not body.texts[:, i].any()
    ]
    return [*who, *(match[0] for match in when)] if who or any(m[1] for m in when) else []


def are_whole(values: Floats) -> bool:
    return bool(np.all(values == np.round(values)))


def _rise(values: Floats, least: int) -> bool:
    return len(values) >= least and bool(np.all(values[1:] > values[:-1]))


def _step_evenly(values: Floats) -> bool:
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return _rise(values, least=5) and bool(np.allclose(steps, steps[0], rtol=1e-6, atol=0))


def _holds_levels(body: Grid) -> bool:
    """Whether the words of the first column recur, in it or as the answers in the next."""
    top = body.rows(slice(1000))
    first, beside = (top.columns(part) for part in (slice(1), slice(1, SAMPLED_COLUMNS)))
    words = list(first.cells(first.texts))
    shared = len(set(words)) < len(words) and set(words) <= set(beside.cells(beside.texts))
    return len(set(words)) > 1 and (shared or recur(body.column(0)))


def has_labels(name: str | None, body: Grid, request: Request) -> bool:
    """Whether the first column, whose header cell is `name`, labels the rows."""
    if request.labels != "auto":
        return request.labels
    first = body.columns([0])
    cells, values = first.cells(first.filled), first.values[:, 0]
    numbers = list(first.cells(first.numbers))
    digits = all(cell.isdigit() for cell in numbers)
    if name == "" or identifies_rows(name or "", cells, values) or _step_evenly(values):
        return True
    # Without numbers among them, a sample of the words settles it.
    worded = first if numbers else first.rows(np.flatnonzero(first.texts)[:1000])
    if words := set(worded.cells(worded.texts)):
        levels = request.nodes == "columns" and name and _holds_levels(body)
        if levels or any(map(_FLAGGED.fullmatch, words)):
            return False
        return len(numbers) == 0 or (len(words) > 1 and (digits or len(words) > len(numbers)))

    padded = digits and any(len(cell) > 1 and cell[0] == "0" for cell in numbers)
    if padded or (are_whole(values) and LABEL_NAME.fullmatch(name or "")):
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
            "settle it with labels=True or labels=False"
        )
        return labels
    return False

"""Columns that say which row this is, rather than measure anything."""

import re
from collections.abc import Iterable

import numpy as np

from ..._types import Floats, warn
from .grid import Grid
from .request import Request

SAMPLED_COLUMNS = 500  # enough to tell how a wide table writes its numbers

_TIME = "date|datum|datetime|time|timestamp|year|month|week|day|hour"
_TIME_NAME = re.compile(rf"(?:{_TIME})(?:[ _]?[(\[].*|_[a-z]{{1,3}})?", re.IGNORECASE)
_COUNTER_NAME = re.compile(r"year|month|week|day|hour|minute|id|unnamed: [\d.]+", re.IGNORECASE)
LABEL_NAME = re.compile(
    rf"{_TIME_NAME.pattern}|unnamed: 0|#|index|id|.*[ _.]id|(?-i:.*[a-z]I[Dd])|no\.|names?|"
    "row|sample|subject|gene|probe|node",
    re.IGNORECASE,
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?(?: ?(?:Z|UTC|[-+]\d\d:?\d\d))?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){{1,2}}|\d{{4}}-\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})(?:[T ]{_CLOCK})?|{_CLOCK}"
    r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[0-2]\d(?:[0-5]\d){0,2})?",
    re.IGNORECASE,
)
# Such as (1.5), 12% or $3: a measurement that cannot be read, which must not pass for a label.
_DECORATED = re.compile(r"[(<>~$€£-]*\s*\d[\d.,]*\s*[)%$€£*-]*")


def are_dates(cells: Iterable[str]) -> bool:
    found = False
    for cell in filter(None, cells):
        if not _DATE.fullmatch(cell):
            return False
        found = True
    return found


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(name))


def counts_up(values: Floats, least: int = 3) -> bool:
    """Whether these are at least `least` whole numbers, each one above the last."""
    if len(values) < least or not float(values[0]).is_integer():
        return False
    return bool(np.array_equal(values, values[0] + np.arange(len(values))))


def identifies_rows(name: str, cells: Iterable[str], values: Floats) -> bool:
    """Whether a column, wherever it stands, holds dates, times or ids."""
    if are_dates(cells):
        return True
    if _COUNTER_NAME.fullmatch(name) and are_whole(values):
        return True
    # Spreadsheets keep dates as plain numbers.
    return is_time_name(name) and _rise(values, least=2)


def are_whole(values: Floats) -> bool:
    return bool(np.all(values == np.round(values)))


def _rise(values: Floats, least: int) -> bool:
    return len(values) >= least and bool(np.all(values[1:] > values[:-1]))


def _step_evenly(values: Floats) -> bool:
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return _rise(values, least=5) and bool(np.allclose(steps, steps[0], rtol=1e-6, atol=0))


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
        if any(_DECORATED.fullmatch(word) for word in words):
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
    distinct = len(set(numbers)) == len(body) >= (3 if labels and name else 8)
    if _rise(values, least=8) or (unlike and distinct):
        warn(
            f"the first column{f' ({name!r})' if name else ''} could hold ids or measurements, "
            f"from line {body.lines[0]} on, and was taken for {'ids' if labels else 'data'}; "
            "settle it with labels=True or labels=False"
        )
        return labels
    return False

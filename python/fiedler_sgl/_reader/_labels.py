"""Columns that say which row this is, rather than measure anything."""

import re
from collections.abc import Iterable

import numpy as np

from .._types import Floats, warn
from ._grid import Grid
from ._request import Request

_TIME = "date|datum|datetime|time|timestamp|year|month|week|day|hour"
_TIME_NAME = re.compile(rf"(?:{_TIME})(?:[ _]?[(\[].*|_\w{{1,3}})?", re.IGNORECASE)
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


def are_dates(cells: Iterable[str | None]) -> bool:
    found = False
    for cell in filter(None, cells):
        if not _DATE.fullmatch(cell):
            return False
        found = True
    return found


def counts_up(values: Floats, least: int = 3) -> bool:
    """Whether these are at least `least` whole numbers, each one above the last."""
    if len(values) < least or not float(values[0]).is_integer():
        return False
    return bool(np.array_equal(values, values[0] + np.arange(len(values))))


def tells_time(name: str | None, cells: Iterable[str | None], values: Floats) -> bool:
    """Dates, or rising numbers under a name such as "time", as spreadsheets keep dates."""
    return are_dates(cells) or bool(
        _TIME_NAME.fullmatch(name or "") and len(values) > 1 and np.all(values[1:] > values[:-1])
    )


def has_labels(name: str | None, body: Grid, request: Request) -> bool:
    """Whether the first column, whose header cell is `name`, labels the rows."""
    if request.labels != "auto":
        return request.labels
    first = body.columns([0])
    cells, values = first.cells[first.filled], first.values[:, 0]
    numbers = first.cells[first.numbers]
    whole = all(cell.isdigit() for cell in numbers)
    if name == "" or tells_time(name, cells, values):
        return True
    if words := set(first.cells[first.texts]):
        if any(_DECORATED.fullmatch(word) for word in words):
            return False
        return len(numbers) == 0 or (len(words) > 1 and (whole or len(words) > len(numbers)))
    if len(numbers) < len(body) or not np.all(values == np.round(values)):
        return False
    padded = whole and any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    if padded or (name is not None and LABEL_NAME.fullmatch(name)):
        return True
    rest = body.columns(slice(1, None)).rows(slice(50))
    unlike = whole and not all(cell.lstrip("-").isdigit() for cell in rest.cells[rest.numbers])
    if counts_up(values, least=3 if unlike else 5):
        return True

    distinct = len(set(cells)) == len(cells)
    rising = len(values) >= 8 and bool(np.all(values[1:] > values[:-1]))
    if rising or (unlike and distinct and len(cells) >= 8):
        labels = request.nodes == "rows"
        warn(
            f"the first column{f' ({name!r})' if name else ''} could hold ids or measurements, "
            f"from line {body.lines[0]} on, and was taken for {'ids' if labels else 'a node'}; "
            "settle it with labels=True or labels=False"
        )
        return labels
    return False

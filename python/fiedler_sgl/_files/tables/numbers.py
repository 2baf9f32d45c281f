"""From the cells of the data to their values."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..._types import Floats, Mask, Name
from .cells import COMMA, NUMBER_WITH, POINT, STYLED
from .grid import Grid
from .request import Request, advice
from .stray_text import about_text

Cell = tuple[int, int]
Place = Callable[[Cell], str]

_NOT_OF_THE_VALUE = re.compile(r"[^\d.eE+-]")
_KIND_WITH = {".": POINT, ",": COMMA}


def values_of(data: Grid, names: Sequence[Name], request: Request, *, headed: bool) -> Floats:
    """The numbers of the grid, with NaN where missing; `names` names its columns."""

    def place(cell: Cell) -> str:
        return (
            f"line {data.lines[cell[0]]}, column {names[cell[1]]!r} holds {data.cell(*cell)!r:.40}"
        )

    if data.texts.any():
        remedy = about_text(data, names, request, headed=headed)
        raise ValueError(f"{place(_first(data.texts))}, {remedy}")

    values = data.values
    styled = (data.kinds == STYLED) | (data.kinds == COMMA)
    # Counts such as 987;1.234 come from where the point groups thousands.
    european = data.separator == ";" and (data.numbers & (data.kinds != POINT)).any()
    if styled.any() or european or request.decimal == ",":
        mark = _decimal_mark(data, request, place)
        if mark == ",":
            request.notes.append("decimal commas")
        values, unread = values.copy(), _doubtful(data, mark)
        values[unread] = [_value(cell, mark) for cell in data.cells(unread)]
        sentinels = [_value(m, mark) for m in request.missing if NUMBER_WITH[mark].fullmatch(m)]
        values[np.isin(values, sentinels)] = np.nan

    if (infinite := np.isinf(values)).any():
        raise ValueError(
            f"{place(_first(infinite))}, which is infinite; if it marks a missing value, pass "
            + advice("missing", [*request.missing, *dict.fromkeys(data.cells(infinite))])
        )
    return values


def _first(where: Mask) -> Cell:
    return divmod(int(where.argmax()), int(where.shape[1]))


def _decimal_mark(data: Grid, request: Request, place: Place) -> str:
    """The one mark that all the numbers fit."""
    misfits = {mark: cell for mark in NUMBER_WITH if (cell := _misfit(data, mark))}
    possible = [mark for mark in NUMBER_WITH if mark not in misfits]
    if request.decimal != "auto":
        if request.decimal not in possible:
            given = advice("decimal", request.decimal)
            raise ValueError(f"{place(misfits[request.decimal])}, which does not fit {given}")
        return request.decimal
    if not possible:
        raise ValueError(
            f"the decimal mark changes: {place(misfits['.'])}, but {place(misfits[','])}; "
            "save the numbers in one style"
        )
    if len(possible) == 1:
        return possible[0]
    points, commas = _containing(data, "."), _containing(data, ",")
    if not (points | commas).any():
        return "."
    # Semicolons stand between cells because the comma is taken.
    if data.separator == ";" and not points.any():
        return ","
    raise ValueError(
        f"{place(_first(points | commas))}, whose mark could be decimal or group thousands; "
        f"settle it with {advice('decimal', '.')} or {advice('decimal', ',')}"
    )


def _containing(data: Grid, mark: str) -> Mask:
    found: Mask = data.kinds == _KIND_WITH[mark]
    styled = data.kinds == STYLED
    found[styled] = [mark in cell for cell in data.cells(styled)]
    return found


def _doubtful(data: Grid, mark: str) -> Mask:
    """The numbers that may not fit this decimal mark, and whose value under it is not yet known."""
    return np.asarray((data.kinds == STYLED) | (data.kinds == (COMMA if mark == "." else POINT)))


def _misfit(data: Grid, mark: str) -> Cell | None:
    doubtful = _doubtful(data, mark)
    for row in np.flatnonzero(doubtful.any(axis=1)).tolist():
        for column in np.flatnonzero(doubtful[row]).tolist():
            if not NUMBER_WITH[mark].fullmatch(data.cell(row, column)):
                return row, column
    return None


def _value(cell: str, mark: str) -> float:
    if mark == ",":
        cell = cell.replace(".", "").replace(",", ".")
    return float(_NOT_OF_THE_VALUE.sub("", cell.replace("−", "-")))

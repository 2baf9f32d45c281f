"""The values of the data's cells, and the errors for text that stands among the numbers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._common.messages import listing
from ..._types import Floats, Mask, Name
from ..columns.cell_text import (
    COMMA,
    DECIMAL_MARKS,
    PLAIN,
    POINT,
    STYLED,
    fits,
    limit_in,
    mark_of_money,
    number_in,
)
from .grid import Grid
from .request import MOST_ADVISED, Request, advice

Cell = tuple[int, int]
Place = Callable[[Cell], str]

_KIND_WITH = {".": POINT, ",": COMMA}

_MOST_MARKS = 8  # a file has few marks of a missing value, and each is short
_LONGEST_MARK = 40


def values_of(data: Grid, names: Sequence[Name], request: Request, *, headed: bool) -> Floats:
    """Return the numbers of the grid, with NaN where missing. `names` names its columns."""

    def place(cell: Cell) -> str:
        return (
            f"line {data.lines[cell[0]]}, column {names[cell[1]]!r} holds {data.cell(*cell)!r:.40}"
        )

    if data.texts.any():
        remedy = about_text(data, names, request, headed=headed)
        raise ValueError(f"{place(_first(data.texts))}, {remedy}")

    values = data.values
    styled = (data.kinds == STYLED) | (data.kinds == COMMA)
    # Counts such as 987;1.234 come from countries in which the point groups thousands.
    european = data.separator == ";" and (data.numbers & (data.kinds != POINT)).any()
    if styled.any() or european or request.decimal == ",":
        # A sheet's stored numbers have a point, whatever the text beside them has.
        if data.separator is None and all(_misfit(data, mark) for mark in DECIMAL_MARKS):
            data = replace(data, kinds=np.where(data.kinds == POINT, PLAIN, data.kinds))
        mark = _decimal_mark(data, request, place)
        if mark == ",":
            request.notes.append("decimal commas")
        request.mark_found = mark
        values, unread = values.copy(), _doubtful(data, mark)
        values[unread] = [number_in(cell, mark) for cell in data.cells(unread)]
        sentinels = [n for m in request.missing if (n := number_in(m, mark)) is not None]
        values[np.isin(values, sentinels)] = np.nan

    if (infinite := np.isinf(values)).any():
        raise ValueError(
            f"{place(_first(infinite))}, which is infinite; if it marks a missing value, pass "
            + advice("missing", [*request.missing, *dict.fromkeys(data.cells(infinite))])
        )
    return values


def values_or_limits(
    data: Grid, names: Sequence[Name], request: Request, *, headed: bool
) -> NDArray[Any]:
    """Act like `values_of`, but return objects if cells such as <0.05 must stay text."""
    values, limits = values_of(data, names, request, headed=headed), data.limits
    if not limits.any():
        return values
    written = list(data.cells(limits))
    marks = ",." if request.mark_found == "," else ".,"
    spelled = {cell: _with_point(cell, marks) for cell in written}
    request.notes.append(f"{len(written)} cells beyond a limit, written {listing(spelled, 3)}")
    cells = values.astype(object)
    cells[limits] = np.array([spelled[cell] for cell in written], dtype=object)
    return cells


def _with_point(cell: str, marks: str) -> str:
    side, limit = next(filter(None, (limit_in(cell, mark) for mark in marks)))
    return cell if np.isnan(limit) else f"{'<' if side < 0 else '>'}{limit!r}"


def _first(where: Mask) -> Cell:
    return divmod(int(where.argmax()), int(where.shape[1]))


def _decimal_mark(data: Grid, request: Request, place: Place) -> str:
    """Find the decimal mark that all numbers fit, or raise an error if there is not exactly one."""
    misfits = {mark: cell for mark in DECIMAL_MARKS if (cell := _misfit(data, mark))}
    possible = [mark for mark in DECIMAL_MARKS if mark not in misfits]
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
    if usual := mark_of_money(data.cells(data.kinds == STYLED)):
        return usual
    # Semicolons separate the cells where the comma is the decimal mark.
    if data.separator == ";" and not points.any():
        return ","
    raise ValueError(
        f"{place(_first(points | commas))}, whose mark could be decimal or group thousands; "
        f"choose with {advice('decimal', '.')} or {advice('decimal', ',')}"
    )


def _containing(data: Grid, mark: str) -> Mask:
    found: Mask = data.kinds == _KIND_WITH[mark]
    styled = data.kinds == STYLED
    found[styled] = [mark in cell for cell in data.cells(styled)]
    return found


def _doubtful(data: Grid, mark: str) -> Mask:
    """Find the numbers that must still be parsed and checked under this decimal mark."""
    return np.asarray((data.kinds == STYLED) | (data.kinds == (COMMA if mark == "." else POINT)))


def _misfit(data: Grid, mark: str) -> Cell | None:
    doubtful = _doubtful(data, mark)
    for row in np.flatnonzero(doubtful.any(axis=1)).tolist():
        for column in np.flatnonzero(doubtful[row]).tolist():
            if not fits(data.cell(row, column), mark):
                return row, column
    return None


def about_text(data: Grid, names: Sequence[Name], request: Request, *, headed: bool) -> str:
    """Complete an error message that begins with the first cell of text."""
    _refuse_second_header(data, request)
    texts, measured = data.texts, data.numbers.any(axis=0)
    row, column = divmod(int(texts.argmax()), data.width)
    word = data.cell(row, column)
    marks = list(dict.fromkeys(data.cells(texts & measured)))
    known = set(marks)
    wordy = [
        names[i]
        for i in np.flatnonzero(texts.any(axis=0) & ~measured).tolist()
        if not known.issuperset(data.cells((texts[:, i], i)))
    ]
    dropping = [advice("drop", [*request.drop, *map(str, wordy)])] * bool(wordy)
    are_marks = 0 < len(marks) <= _MOST_MARKS and max(map(len, marks)) <= _LONGEST_MARK
    marking = [advice("missing", [*request.missing, *marks])] * are_marks
    if word not in known:
        also = f", and if {listing(marks)} is missing, also {marking[0]}" if marking else ""
        return (
            f"and there are no numbers under {listing(wordy)}; "
            f"to do without, pass {dropping[0]}{also}"
        )

    def passing(option: str) -> str:
        return " and ".join([option, *dropping])

    digits = any(map(str.isdigit, word)) and not word.startswith("#")
    remedies = [
        "which is not a plain number; write it as one" if digits else "which is not a number"
    ]
    if marking:
        remedies.append(f"if it marks a missing value, pass {passing(marking[0])}")
    strays = texts & measured
    lines, columns = data.lines[strays.any(axis=1)], np.flatnonzero(strays.any(axis=0)).tolist()
    if len(lines) == 1 or (not data.numbers[row].any() and len(lines) <= MOST_ADVISED):
        remedies.append(f"if the line is not data, pass {passing(request.skipping(*lines))}")
        if row == 0 and not headed:
            remedies.append("if it is the header, pass header=True")
    elif columns == [0] and data.positions[0] == 0:
        remedies.append(f"if the column labels the rows, pass {passing('labels=True')}")
    elif not marking and len(columns) < measured.sum():
        unread = [*request.drop, *map(str, wordy), *(str(names[i]) for i in columns)]
        remedies.append(f"to do without such columns, pass {advice('drop', unread)}")
    return "; ".join(remedies)


def _refuse_second_header(data: Grid, request: Request) -> None:
    """Refuse a second header, as when the details of an export look like a table of their own."""
    measured = data.numbers.any(axis=0)
    for row in np.flatnonzero(~data.numbers.any(axis=1))[:5]:
        if len(set(data.cells((row, data.texts[row] & measured)))) > 1:
            line = int(data.lines[row])
            message = f"line {line} has words among the rows of numbers; to do without it, pass "
            message += request.skipping(line)
            if line <= MOST_ADVISED and row + 1 < len(data):
                message += f"; if the table begins there, pass {request.skipping(*range(1, line))}"
            raise ValueError(message)

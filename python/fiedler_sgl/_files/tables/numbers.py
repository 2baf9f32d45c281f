"""From the cells of the data to their values."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..._common.messages import listing
from ..._types import Floats, Mask, Name
from .grid import NUMBER_WITH, STYLED, Grid
from .request import Request, advice

Place = Callable[[Mask], str]

_NOT_OF_THE_VALUE = re.compile(r"[^\d.eE+-]")


def values_of(data: Grid, names: Sequence[Name], request: Request, *, headed: bool) -> Floats:
    """The numbers of the grid, with NaN where missing; `names` names its columns."""

    def place(where: Mask) -> str:
        row, column = np.argwhere(where)[0]
        cell = data.cells[row, column]
        return f"line {data.lines[row]}, column {names[column]!r} holds {cell!r:.40}"

    if data.texts.any():
        _refuse_second_header(data, request)
        raise ValueError(f"{place(data.texts)}, {_about_text(data, names, request, headed)}")

    values = data.values.copy()
    styled = data.kinds == STYLED
    # Counts such as 987;1.234 come from where the point groups thousands.
    european = data.separator == ";" and (data.numbers & ~_containing(data, ".")).any()
    if styled.any() or european or request.decimal == ",":
        marked = styled | _containing(data, ".")
        mark = _decimal_mark(data, marked, request, place)
        if mark == ",":
            request.notes.append("decimal commas")
        values[marked] = [_value(cell, mark) for cell in data.cells[marked]]
        sentinels = [_value(m, mark) for m in request.missing if NUMBER_WITH[mark].fullmatch(m)]
        values[np.isin(values, sentinels)] = np.nan

    if (infinite := np.isinf(values)).any():
        raise ValueError(
            f"{place(infinite)}, which is infinite; if it marks a missing value, pass "
            + advice("missing", [*request.missing, data.cells[infinite][0]])
        )
    return values


def _refuse_second_header(data: Grid, request: Request) -> None:
    """Details of an export, such as a station's position, can pass for a table above the table."""
    for row in np.flatnonzero(~data.numbers.any(axis=1))[:5]:
        if len(set(data.cells[row, data.texts[row]])) > 1:
            line = int(data.lines[row])
            above = advice("skip_lines", sorted({*request.skip_lines, *range(1, min(line, 50))}))
            raise ValueError(
                f"line {line} has words among the rows of numbers; to do without it, pass "
                + request.skipping(line)
                + (f"; if the table begins there, pass {above}" if line <= 50 else "")
            )


def _about_text(data: Grid, names: Sequence[Name], request: Request, headed: bool) -> str:
    texts = data.texts
    row, column = np.argwhere(texts)[0]
    word, measured = data.cells[row, column], data.numbers.any(axis=0)
    if word not in set(data.cells[texts & measured]):
        wordy = [names[i] for i in np.flatnonzero(texts.any(axis=0) & ~measured).tolist()]
        dropped = advice("drop", [*request.drop, *map(str, wordy[:20])])
        return f"and there are no numbers under {listing(wordy)}; to do without, pass {dropped}"

    digits = any(map(str.isdigit, word)) and not word.startswith("#")
    remedies = [
        "which is not a plain number; write it as one" if digits else "which is not a number"
    ]
    if len(word) <= 40:
        marks = advice("missing", [*request.missing, word])
        remedies.append(f"if it marks a missing value, pass {marks}")
    if not texts[row + 1 :].any() or not data.numbers[row].any():
        remedies.append(f"if the line is not data, pass {request.skipping(data.lines[row])}")
        if row == 0 and not headed:
            remedies.append("if it is the header, pass header=True")
    elif column == 0:
        remedies.append("if the column labels the rows, pass labels=True")
    return "; ".join(remedies)


def _decimal_mark(data: Grid, marked: Mask, request: Request, place: Place) -> str:
    """The one mark that all the `marked` cells fit."""
    misfits = {mark: _misfits(data, marked, mark) for mark in NUMBER_WITH}
    possible = [mark for mark in misfits if not misfits[mark].any()]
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
    points, commas = _containing(data, "."), _containing(data, ",")
    if len(possible) == 1 or not (points | commas).any():
        return possible[0]
    # Semicolons stand between cells because the comma is taken.
    if data.separator == ";" and not points.any():
        return ","
    raise ValueError(
        f"{place(points | commas)}, whose mark could be decimal or group thousands; "
        f"settle it with {advice('decimal', '.')} or {advice('decimal', ',')}"
    )


def _containing(data: Grid, character: str) -> Mask:
    found = data.numbers
    found[found.copy()] = [character in cell for cell in data.cells[found]]
    return found


def _misfits(data: Grid, marked: Mask, mark: str) -> Mask:
    misfits = marked.copy()
    misfits[marked] = [not NUMBER_WITH[mark].fullmatch(cell) for cell in data.cells[marked]]
    return misfits


def _value(cell: str, mark: str) -> float:
    if mark == ",":
        cell = cell.replace(".", "").replace(",", ".")
    return float(_NOT_OF_THE_VALUE.sub("", cell.replace("−", "-")))

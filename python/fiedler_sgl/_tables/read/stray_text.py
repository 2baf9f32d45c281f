"""What to advise about text among the numbers, so that one more try reads the file."""

from collections.abc import Sequence

import numpy as np

from ..._common.messages import listing
from ..._types import Name
from .grid import Grid
from .request import MOST_ADVISED, Request, advice

_MOST_MARKS = 8  # a file has few marks of a missing value, and each is short
_LONGEST_MARK = 40


def about_text(data: Grid, names: Sequence[Name], request: Request, *, headed: bool) -> str:
    """The end of a sentence that begins with the first cell of text."""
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
    """Details of an export, such as a station's position, can pass for a table above the table."""
    measured = data.numbers.any(axis=0)
    for row in np.flatnonzero(~data.numbers.any(axis=1))[:5]:
        if len(set(data.cells((row, data.texts[row] & measured)))) > 1:
            line = int(data.lines[row])
            message = f"line {line} has words among the rows of numbers; to do without it, pass "
            message += request.skipping(line)
            if line <= MOST_ADVISED and row + 1 < len(data):
                message += f"; if the table begins there, pass {request.skipping(*range(1, line))}"
            raise ValueError(message)

"""Which rows are the header and the data, and which are titles, units and footers."""

import re

import numpy as np

from ..._common.messages import listing
from ..._types import Floats, Integers, Mask, warn
from .grid import BLANK, Grid
from .labels import LABEL_NAME, are_dates, counts_up
from .request import Request, advice

_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average|summe|gesamt", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|\d+$)")


def split_rows(grid: Grid, request: Request) -> tuple[Grid | None, Grid]:
    """The header, if there is one, and the rows of data."""
    comments = np.array([bool(_COMMENT.match(cell)) for cell in grid.cells[:, 0]], dtype=bool)
    live = grid.numbers.any(axis=1) & ~comments
    if not live.any() or (len(grid) == 1 and grid.texts[0, 1:].any()):
        raise ValueError(
            "the file has no rows of numbers; if it should, check how its cells are separated, "
            f"as in {advice('separator', ';')}"
        )
    typical = grid.rows(np.flatnonzero(live)[live.sum() // 2 :])
    width = int(np.sort(typical.extents)[len(typical) // 2])
    numeric = typical.numbers.sum(axis=0) > typical.texts.sum(axis=0)
    n_numbers = grid.numbers[:, numeric].sum(axis=1)
    words = _new_words(grid, typical, numeric)

    solid = live & (n_numbers > words) & (2 * n_numbers > np.median(typical.numbers.sum(axis=1)))
    start = int(np.argmax(solid if solid.any() else live))
    header = _find_header(grid, start, width, words > 0, comments, request)

    rows = np.arange(len(grid))
    short = grid.lengths < width
    if header is None:
        data = (rows >= start) | (live & ~short)
    else:
        # Words between the header and the first numbers are units or the like.
        data = (rows > header) & ((rows >= start) | (n_numbers > 0) | ((words == 0) & ~short))
    # A full line of numbers after "#" is a row with an odd label.
    data &= ~comments | (~short & (n_numbers > words) & ~numeric[0])
    for row in rows[::-1]:
        if live[row] or (grid.filled[row].sum() > 1 and not short[row] and not comments[row]):
            break
        data[row] = False
    _leave_out_totals(grid, data, request)

    if skipped := [int(grid.lines[row]) for row in np.flatnonzero(~data) if row != header]:
        request.notes.append(f"skipped as titles, units or remarks: line {listing(skipped)}")
    request.notes.append("no header" if header is None else f"header on line {grid.lines[header]}")
    if not data.any():
        raise ValueError("the file has a header but no rows of numbers below it")
    return None if header is None else grid.rows([header]), grid.rows(data)


def _new_words(grid: Grid, typical: Grid, numeric: Mask) -> Integers:
    """How many cells of each row hold text where numbers belong, bar marks that the data uses."""
    texts = grid.texts & numeric
    # Row labels are no marks, though a square matrix repeats them in its header.
    rest = typical.columns(slice(typical.filled.any(axis=0).argmax() + 1, None))
    marks = set(rest.cells[rest.texts])
    texts[texts] = [cell not in marks for cell in grid.cells[texts]]
    return np.asarray(texts.sum(axis=1))


def _find_header(
    grid: Grid, start: int, width: int, wordy: Mask, comments: Mask, request: Request
) -> int | None:
    """The header is above `start`, the first row that is plainly numbers, or is that row."""
    if request.header is False:
        return None
    above, below, comments = (
        grid.rows(slice(start)),
        grid.rows(slice(start, None)),
        comments[:start],
    )
    # Titles and remarks fill few of the table's columns.
    wide = 2 * above.filled.sum(axis=1) >= width - below.filled.any(axis=0).argmax()
    fits = (above.extents >= width - 1) & (above.extents <= below.lengths.max() + comments)
    candidates = np.flatnonzero(wide & wordy[:start] & (fits | ~comments))
    if len(candidates) == 0:
        return start if request.header is True or _names_in_digits(grid, start) else None

    def merit(row: int) -> tuple[bool, bool, bool, int]:
        adjoins = grid.lines[candidates[-1]] - grid.lines[row] == candidates[-1] - row
        names = set(grid.cells[row, grid.filled[row]])
        return bool(fits[row]), not comments[row], bool(adjoins), len(names)

    best, *others = sorted(candidates[::-1].tolist(), key=merit, reverse=True)
    if others and merit(others[0]) == merit(best) and not comments[best]:
        upper, lower = int(grid.lines[others[0]]), int(grid.lines[best])
        raise ValueError(
            f"either line {upper} or line {lower} could be the header; leave out the other, with "
            f"{request.skipping(lower)} or {request.skipping(upper)}"
        )
    return int(best)


def _names_in_digits(grid: Grid, row: int) -> bool:
    """Whether a row of mostly numbers is the header: years, sensor ids, pandas' 0, 1, 2."""
    below = grid.rows(slice(row + 1, row + 200))
    below = below.rows(below.numbers.any(axis=1))
    if len(below) == 0:
        return False
    margin = int(below.filled.any(axis=0).argmax())
    corner, first = grid.cells[row, margin] or "", below.columns([margin])
    labelled = first.texts.mean() > 0.5 or counts_up(first.values[:, 0])
    if labelled and (grid.kinds[row, margin] == BLANK or grid.lengths[row] < below.extents.min()):
        return True
    if LABEL_NAME.fullmatch(corner) or (are_dates(first.cells[:, 0]) and not are_dates([corner])):
        return True

    names = grid.cells[row, grid.numbers[row]]
    values = grid.values[row, grid.numbers[row]]
    whole = all(name.isdigit() for name in names)
    if len(set(names)) < len(names):
        return False
    if whole and (grid.texts[row] & below.numbers.all(axis=0)).any():
        return True
    marks = [not cell.lstrip("-").isdigit() for cell in below.cells[:20][below.numbers[:20]]]
    unlike = whole and np.mean(marks) > 0.7
    if whole and counts_up(values, least=2 if unlike else 4) and values[0] <= 1:
        return True
    if whole and counts_up(values, least=2) and 1800 < values[0] < 2100 and labelled:
        return True
    if _is_axis(values, below.values[:, grid.numbers[row]]) or (unlike and len(names) > 2):
        warn(
            f"line {grid.lines[row]} holds numbers, but unlike those below, so it was taken for "
            "the header; settle it with header=True or header=False"
        )
        return True
    return False


def _is_axis(values: Floats, below: Floats) -> bool:
    """Whether values rise as years or wavelengths do, in a way that no row below does."""
    if len(values) < 2 or len(below) < 2 or not np.all(values[1:] > values[:-1]):
        return False
    if len(values) >= 8 or counts_up(values):
        return not (below[:, 1:] > below[:, :-1]).all(axis=1).any()
    return len(below) > 2 and bool(np.abs(below).max() < values[0] / 10)


def _leave_out_totals(grid: Grid, data: Mask, request: Request) -> None:
    for row in np.flatnonzero(data)[:0:-1]:
        if not any(_SUMMARY.fullmatch(cell) for cell in grid.cells[row, grid.texts[row]]):
            break
        data[row] = False
    values = grid.values[data][:, grid.numbers[data].all(axis=0)]
    if len(values) > 3 and values.shape[1] > 1:
        with np.errstate(all="ignore"):
            sums = np.isclose(values[:-1].sum(axis=0), values[-1], atol=0) & (values[-1] != 0)
        if sums.all():
            line = int(grid.lines[data][-1])
            warn(
                f"line {line} is the sum of the lines above; if it is not a sample, pass "
                + request.skipping(line)
            )

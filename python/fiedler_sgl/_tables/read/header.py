"""Which row is the header, in a file that does not say."""

import numpy as np

from ..._types import Floats, Mask, warn
from ..columns.cell_text import BLANK, STYLED, is_adorned
from ..columns.dates import are_dates
from .grid import Grid
from .labels import LABEL_NAME, SAMPLED_COLUMNS, counts_up
from .request import Request

_MOSTLY_FRACTIONS = 0.7  # some measurements are whole by chance, as all the ids above them are
_YEARS = (1800, 2100)  # between which a table of yearly values begins
_LEAST_RISING = 8  # so many values rise by chance once in 8! = 40,320 rows


def find_header(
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

    def rank(row: int) -> tuple[bool, bool, bool, int]:
        first, last = grid.lines[[row, candidates[-1]]]
        n_skipped = sum(first < line < last for line in request.skip_lines)
        adjoins = last - first - n_skipped == candidates[-1] - row
        names = set(grid.cells((row, grid.kinds[row] > BLANK)))
        return bool(fits[row]), not comments[row], bool(adjoins), len(names)

    best, *others = sorted(candidates[::-1].tolist(), key=rank, reverse=True)
    # Rows that repeat their names are levels of one header, and no rivals.
    distinct = rank(best)[-1] >= np.count_nonzero(grid.kinds[best] > BLANK)
    if others and rank(others[0]) == rank(best) and not comments[best] and distinct:
        rivals = {int(grid.lines[row]) for row in [best, *others] if rank(row) == rank(best)}
        upper, lower = min(rivals), max(rivals)
        raise ValueError(
            f"either line {upper} or line {lower} could be the header; leave out the other, with "
            f"{request.skipping(*rivals - {upper})} or {request.skipping(*rivals - {lower})}"
        )
    return int(best)


def _names_in_digits(grid: Grid, row: int) -> bool:
    """Whether a row of mostly numbers is the header: years, sensor ids, pandas' 0, 1, 2."""
    below = grid.rows(slice(row + 1, row + 200))
    below = below.rows(below.numbers.any(axis=1))
    if len(below) == 0:
        return False
    margin = int(below.filled.any(axis=0).argmax())
    corner, first = grid.cell(row, margin), below.columns([margin])
    labelled = first.texts.mean() > 0.5 or counts_up(first.values[:, 0])
    if labelled and (grid.kinds[row, margin] == BLANK or grid.lengths[row] < below.extents.min()):
        return True
    if LABEL_NAME.fullmatch(corner) or (are_dates(first.column(0)) and not are_dates([corner])):
        return True

    names = list(grid.cells((row, grid.numbers[row])))
    values = grid.values[row, grid.numbers[row]]
    whole = all(name.isdigit() for name in names)
    if len(set(names)) < len(names):
        return False
    # Such as 5% and 10%, above numbers that have no such sign.
    above = below.columns(grid.numbers[row])
    if all(map(is_adorned, names)) and not any(map(is_adorned, above.cells(above.kinds == STYLED))):
        return True
    if whole and (grid.texts[row] & below.numbers.all(axis=0)).any():
        return True
    sample = below.rows(slice(20)).columns(slice(SAMPLED_COLUMNS))
    marks = [not cell.lstrip("-").isdigit() for cell in sample.cells(sample.numbers)]
    unlike = whole and sum(marks) > _MOSTLY_FRACTIONS * len(marks)
    if whole and counts_up(values, least=2 if unlike else 4) and values[0] <= 1:
        return True
    if whole and counts_up(values, least=2) and _YEARS[0] < values[0] < _YEARS[1] and labelled:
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
    if len(values) >= _LEAST_RISING or counts_up(values):
        return not (below[:, 1:] > below[:, :-1]).all(axis=1).any()
    return len(below) > 2 and bool(np.abs(below).max() < values[0] / 10)

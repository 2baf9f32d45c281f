"""Finding the header of a file, which may have several rows, as pandas and yfinance write it."""

import numpy as np

from ..._common.messages import listing
from ..._types import Floats, Mask, warn
from ..columns.cell_text import BLANK, STYLED, is_adorned
from ..columns.dates import are_dates
from .grid import Grid
from .labels import SAMPLED_COLUMNS, counts_up, is_label_name
from .request import Request, advice

_MOSTLY_FRACTIONS = 0.7  # some measurements are whole by chance, as all the ids above them are
_YEARS = (1800, 2100)  # the range in which a table of yearly values begins
_LEAST_RISING = 8  # so many values rise by chance once in 8! = 40,320 rows

_MOST_LEVELS = 4
_USUAL_FIELDS = ("Adj Close", "Close", "close")


def find_header(
    grid: Grid, start: int, width: int, wordy: Mask, comments: Mask, request: Request
) -> int | None:
    """Find the header at or above `start`, which is the first row that is clearly numbers."""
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
    # Rows that repeat their names are levels of one header, and not alternative headers.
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
    """Test whether a row of numbers is the header, such as years, sensor ids, or 0, 1, 2."""
    below = grid.rows(slice(row + 1, row + 200))
    below = below.rows(below.numbers.any(axis=1))
    if len(below) == 0:
        return False
    margin = int(below.filled.any(axis=0).argmax())
    corner, first = grid.cell(row, margin), below.columns([margin])
    labelled = first.texts.mean() > 0.5 or counts_up(first.values[:, 0])
    if labelled and (grid.kinds[row, margin] == BLANK or grid.lengths[row] < below.extents.min()):
        return True
    if is_label_name(corner) or (are_dates(first.column(0)) and not are_dates([corner])):
        return True

    names = list(grid.cells((row, grid.numbers[row])))
    values = grid.values[row, grid.numbers[row]]
    whole = all(name.isdigit() for name in names)
    if len(set(names)) < len(names):
        return False
    # The names may be 5% and 10%, above numbers that have no such sign.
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
            "the header; choose with header=True or header=False"
        )
        return True
    return False


def _is_axis(values: Floats, below: Floats) -> bool:
    """Test whether the values rise as years or wavelengths do, unlike every row below."""
    if len(values) < 2 or len(below) < 2 or not np.all(values[1:] > values[:-1]):
        return False
    if len(values) >= _LEAST_RISING or counts_up(values):
        return not (below[:, 1:] > below[:, :-1]).all(axis=1).any()
    return len(below) > 2 and bool(np.abs(below).max() < values[0] / 10)


def header_levels(grid: Grid, header: int, data: Mask, request: Request) -> list[int]:
    """Return the row `header`, and as many adjacent rows as it takes to make the names unique."""
    n_columns = int(grid.extents[header:].max())
    alone = [title for title in grid.row(header) if title not in request.drop]
    chosen = [title for title in alone if title and title in (request.columns or [title])]
    picks_field = request.columns is not None and not set(request.columns) <= set(grid.row(header))
    if (
        len(set(chosen)) == len(chosen)
        and not picks_field
        and not _drops_field(grid, header, request)
    ):
        return [header]

    def names(rows: list[int]) -> set[tuple[str, ...]]:
        return set(zip(*(_spread(grid, row, n_columns) for row in rows), strict=True))

    levels = [header]
    for step in (-1, 1):
        for row in range(header + step, header + step * _MOST_LEVELS, step):
            if not 0 <= row < len(grid) or abs(grid.lines[row] - grid.lines[row - step]) > 1:
                break
            more = sorted([*levels, row])
            # Numbers are names only if they recur under each name above, as ids do.
            n_above, n_own = len(names(levels)) - 1, len(names([row])) - 1
            crossed = n_above > 1 and n_above * n_own == n_columns - 1 > 3
            if np.count_nonzero(grid.kinds[row] > BLANK) < 2 or (data[row] and not crossed):
                break
            if len(names(more)) > len(names(levels)):
                levels = more
    return levels if len(names(levels)) == n_columns else [header]


def _drops_field(grid: Grid, header: int, request: Request) -> bool:
    """Test whether `drop` names an entry that repeats in or beside the header."""
    near = range(max(header - 1, 0), min(header + 2, len(grid))) if request.drop else []
    return any(grid.row(row).count(name) > 1 for row in near for name in request.drop if name)


def _spread(grid: Grid, row: int, n_columns: int) -> list[str]:
    """Return a row's titles, with each merged cell repeated over the empty cells to its right."""
    titles = [*grid.row(row), *[""] * n_columns][:n_columns]
    for column in range(1, n_columns):
        titles[column] = titles[column] or titles[column - 1]
    return titles


def joined_titles(header: Grid, request: Request) -> tuple[list[int], list[str]]:
    """Choose the columns and join their titles. `columns` and `drop` may name any level."""
    levels = [_spread(header, row, header.width) for row in range(len(header))]
    # The cells above the row labels hold the names of the levels, or nothing.
    labelled = not any(level[0] and level[0] in level[1:] for level in levels)
    first = int(labelled)
    entries = {title for level in levels for title in level[first:]}
    kept = list(range(first, header.width))
    for level in levels:
        wanted = set(request.columns or []) & set(level[first:]) or set(level)
        kept = [i for i in kept if level[i] in wanted and level[i] not in request.drop]
    request.drop = [name for name in request.drop if name not in entries]
    request.columns = [name for name in request.columns or [] if name not in entries] or None

    varying = [level for level in levels if len({level[i] for i in kept}) > 1] or levels
    titles = [" ".join(filter(None, (level[i] for level in varying))) for i in kept]
    if len(varying) > 1:
        fields = next((level for level in varying if set(_USUAL_FIELDS) & set(level)), varying[0])
        choices = list(dict.fromkeys(fields[i] for i in kept))
        field = next((name for name in _USUAL_FIELDS if name in choices), choices[0])
        request.notes.append(
            f"names joined from {len(varying)} rows of the header: to use one of "
            f"{listing(choices)} alone, pass it as in {advice('columns', [field])}"
        )
    return [0] * labelled + kept, [""] * labelled + titles

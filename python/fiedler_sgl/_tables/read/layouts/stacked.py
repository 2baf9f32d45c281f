"""Several tables in one file, each below a header or title, as in Kenneth French's returns."""

from itertools import pairwise

import numpy as np

from ...._types import Integers, Mask
from ...columns.cell_text import BLANK, STYLED, TEXT
from ...columns.dates import are_dates
from ..grid import Grid
from ..labels import is_label_name
from ..request import Request
from ..rows import remarks

_MOST_DETAILS = 10  # rows of a narrow block that describes the table below it


def one_table(grid: Grid, request: Request) -> Grid:
    """Return the rows of the table that `table` names by title or number, or of the first."""
    tables = _tables(grid)
    numbers = [str(number) for number in range(1, len(tables) + 1)]
    if len(tables) == 1:
        if request.table is not None and request.table.isdigit() and request.table != "1":
            request.choose_table(numbers)
        return grid
    titles = [title for _, title in tables]
    names = [t if t and titles.count(t) == 1 else n for t, n in zip(titles, numbers, strict=True)]
    if request.table is None or (request.table in numbers and request.table not in names):
        index = int(request.table or 1) - 1
    else:
        index = names.index(request.choose_table(names))
    table = grid.rows(tables[index][0])
    request.notes.append(
        f"table {names[index]!r} of {len(tables)}, on lines {table.lines[0]} to {table.lines[-1]}"
    )
    request.note_other_tables(names, names[index])
    return table


def _tables(grid: Grid) -> list[tuple[slice, str]]:
    """Return the rows and the title of each table."""
    comments = remarks(grid)
    live = grid.numbers.any(axis=1) & ~comments
    repeats = _repeats_of_header(grid)
    live &= ~repeats & ~_numeric_headers(grid, live, comments)
    n_filled = np.count_nonzero(grid.filled, axis=1)
    rows = np.flatnonzero(live)
    above = np.concatenate([[-1], rows[:-1]])

    starts: list[tuple[int, int]] = []  # of each table's titles, and of its header
    for before, row in zip(above[rows - above > 1], rows[rows - above > 1], strict=True):
        gap = range(before + 1, row)
        headers = (
            r for r in gap if repeats[r] or (not comments[r] and _heads(grid, r, row, n_filled))
        )
        if (header := next(headers, None)) is not None:
            start = header
            while start > gap.start and 2 * n_filled[start - 1] <= max(n_filled[header], 2):
                start -= 1
            starts.append((0 if before < 0 else start, header))
        elif before >= 0 and not comments[row - 1] and _is_title(grid, row - 1):
            starts.append((row - 1, row))
    if not starts or starts[0][0] > 0:
        starts.insert(0, (0, -1))
    while len(starts) > 1 and _only_describes(grid, live, starts[0], starts[1]):
        starts[:2] = [(0, starts[1][1])]

    tables = []
    for (start, header), (stop, _) in pairwise([*starts, (len(grid), 0)]):
        title = ", ".join(filter(None, grid.row(header - 1))) if header > start else ""
        tables.append((slice(start, stop), title.lstrip("# ")))
    return tables


def _is_title(grid: Grid, row: int) -> bool:
    """Test whether a row is a single cell below an empty line."""
    return len(grid.row(row)) == 1 < grid.width and grid.lines[row] - grid.lines[row - 1] > 1


def _heads(grid: Grid, row: int, below: int, n_filled: Integers) -> bool:
    """Test whether a row is the header of the row `below`, and not a sample with words in it."""
    numbers = grid.kinds[below] >= STYLED
    if (grid.kinds[row] >= STYLED).any():
        return True
    words = list(grid.cells((row, (grid.kinds[row] == TEXT) & numbers)))
    if (
        len(words) < max(numbers.sum() - 1, 1)
        or n_filled[row] < 2
        or are_dates([grid.cell(row, 0)])
    ):
        return False
    set_off = row == 0 or grid.lines[row] - grid.lines[row - 1] > 1 or n_filled[row - 1] == 1
    return len(set(words)) >= (min(len(words), 2) if set_off else max(len(words), 3))


def _repeats_of_header(grid: Grid) -> Mask:
    """Find the first full row and its copies, if it differs in kind from the row below it."""
    filled = grid.filled
    n_filled = np.count_nonzero(filled, axis=1)
    first = int(np.argmax(2 * n_filled > max(np.median(n_filled), 2)))
    repeats = np.zeros(len(grid), dtype=bool)
    if first + 1 == len(grid) or n_filled[first] < 2:
        return repeats
    kinds, below = grid.kinds[first], grid.kinds[first + 1]
    cornered = kinds[0] == BLANK != below[0] or is_label_name(grid.cell(first, 0))
    if cornered or ((kinds == TEXT) & (below >= STYLED)).any():
        last = grid.extents[first] - 1
        alike = (grid.kinds == kinds).all(axis=1)
        if kinds[last] > STYLED:
            alike &= grid.values[:, last] == grid.values[first, last]
        titles = grid.row(first)
        for row in np.flatnonzero(alike).tolist():
            repeats[row] = grid.cell(row, 0) == titles[0] and grid.row(row) == titles
    return repeats if repeats.sum() > 1 else np.zeros_like(repeats)


def _numeric_headers(grid: Grid, live: Mask, comments: Mask) -> Mask:
    """Find the rows of numbers below a title that lack the label which the next row has."""
    labelled = grid.filled[:, 0]
    found = live & ~labelled
    found[1:] &= ~live[:-1] & ~comments[:-1] & (grid.extents[:-1] == 1)
    found[:-1] &= live[1:] & labelled[1:]
    # Where the first column has other gaps, it holds no labels.
    return np.asarray(found & ((live & ~labelled & ~found).sum() <= 1))


def _only_describes(
    grid: Grid, live: Mask, block: tuple[int, int], following: tuple[int, int]
) -> bool:
    """Test whether the first block only describes the export, as a station's position does."""
    own = grid.rows(np.flatnonzero(live[: following[0]]))
    if len(own) < 2:
        return True
    after = grid.rows([following[1] + int(live[following[1] :].argmax())])
    narrow = 2 * own.numbers.sum(axis=1).max() <= after.numbers.sum()
    unlike = block[1] < 0 and (own.extents != after.extents[0]).any()
    return bool(len(own) < _MOST_DETAILS and (narrow or unlike))

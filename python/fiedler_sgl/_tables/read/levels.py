"""Headers of several rows, as pandas writes the field and the ticker of yfinance's prices."""

import numpy as np

from ..._common.messages import listing
from ..._types import Mask
from ..columns.cell_text import BLANK
from .grid import Grid
from .request import Request, advice

_MOST_LEVELS = 4
_USUAL_FIELDS = ("Adj Close", "Close", "close")


def header_levels(grid: Grid, header: int, data: Mask, request: Request) -> list[int]:
    """The row `header`, with as many of its neighbours as it takes to tell the columns apart."""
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
    """Whether `drop` names what repeats in the header or beside it, as a level's entries do."""
    near = range(max(header - 1, 0), min(header + 2, len(grid))) if request.drop else []
    return any(grid.row(row).count(name) > 1 for row in near for name in request.drop if name)


def _spread(grid: Grid, row: int, n_columns: int) -> list[str]:
    """A row's titles, with each merged cell repeated over the empty ones to its right."""
    titles = [*grid.row(row), *[""] * n_columns][:n_columns]
    for column in range(1, n_columns):
        titles[column] = titles[column] or titles[column - 1]
    return titles


def joined_titles(header: Grid, request: Request) -> tuple[list[int], list[str]]:
    """The columns to use, and their titles. `columns` and `drop` may name entries of any level."""
    levels = [_spread(header, row, header.width) for row in range(len(header))]
    # Above row labels stand the names of the levels, or nothing.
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

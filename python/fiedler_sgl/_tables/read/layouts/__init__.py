"""The ways in which programs arrange a table's cells, whichever format stores them.

To add one, write a function that gives a `Sheet` if it knows the grid and None if not, and list it.
"""

from collections.abc import Callable

from ..grid import Grid
from ..request import Request
from ..rows import split_rows
from ..sheet import Sheet, aligned
from ..summaries import without_statistics
from . import bed, counts, gct, geo, mothur, proteomics, qualtrics
from .stacked import one_table

Layout = Callable[[Grid, Request], Sheet | None]

# These layouts have rows of words that would otherwise look like the headers of more tables.
_MARKED: list[Layout] = [
    gct.sheet_of,
    geo.sheet_of,
    qualtrics.sheet_of,
    mothur.sheet_of,
    proteomics.sheet_of,
]
# These are known by the titles of their columns.
_TITLED: list[Layout] = [bed.sheet_of, counts.sheet_of]


def sheet_of(grid: Grid, request: Request) -> Sheet:
    grid = without_statistics(grid, request)
    if sheet := _recognised(_MARKED, grid, request):
        return sheet
    if not grid.typed and (table := one_table(grid, request)) is not grid:
        grid = without_statistics(table, request)
    return _recognised(_TITLED, grid, request) or aligned(*split_rows(grid, request), request)


def _recognised(layouts: list[Layout], grid: Grid, request: Request) -> Sheet | None:
    if request.layout != "auto" or request.header is False:
        return None
    return next(filter(None, (layout(grid, request) for layout in layouts)), None)

"""GEO's series matrix: a table of probes × samples between two marks, below its description."""

from itertools import islice

import numpy as np

from ..grid import Grid
from ..request import Request
from ..sheet import Sheet, sheet_below

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"
_MOST_DESCRIPTION = 5000  # lines


def without_description(lines: list[str]) -> list[str]:
    """Remove the description, which is free text and need not split or quote as a table does."""
    for index, line in enumerate(islice(lines, _MOST_DESCRIPTION)):
        if _BEGIN in line[: len(_BEGIN) + 2].lower():
            return [""] * index + lines[index:]
    return lines


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    alone = np.flatnonzero(grid.extents == 1) if grid.width > 1 else np.arange(0)
    marks = {grid.cell(row, 0).lower(): row for row in alone.tolist()}
    if _BEGIN not in marks:
        return None
    if _END not in marks and max(request.skip_lines, default=0) < grid.lines[-1]:
        raise ValueError(f"the GEO series matrix is truncated: it lacks the line {_END}")
    table = grid.rows(slice(marks[_BEGIN] + 1, marks.get(_END)))
    if len(table) < 2:
        raise ValueError(
            "this GEO series matrix describes its samples but holds no values; "
            "those of a sequencing study are in its supplementary files"
        )
    request.notes.append("a GEO series matrix")
    request.note_rows_hold("probes")
    return sheet_below(table, 0, request).annotated([], 0, request)

"""From an Excel workbook to cells."""

import io
from typing import Any

from ..streams import Refusal, check_size, parsing
from .arrays import choose_table
from .grid import Grid, check_cells, grid_of
from .request import Request

_MOST_ROWS = 1 << 20


def grid_of_workbook(content: bytes, request: Request) -> Grid:
    from openpyxl import load_workbook

    with parsing("the workbook"):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
    if request.table is not None:
        title = choose_table(list(sheets), request)
        sheets = {title: sheets[title]}
    grids = {title: _grid_of_sheet(sheet, request) for title, sheet in sheets.items()}
    tables = [title for title, grid in grids.items() if (grid.numbers.sum(axis=1) > 1).sum() > 1]
    title = choose_table(tables, request)
    request.notes.append(f"sheet {title!r} of an Excel workbook")
    return grids[title]


def _grid_of_sheet(sheet: Any, request: Request) -> Grid:
    """Row by row, since pandas would first fill the rectangle out to a stray far-off cell."""
    rows: dict[int, list[str]] = {}
    width = 1
    with parsing("the workbook"):
        sheet.reset_dimensions()
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if line > _MOST_ROWS:
                raise Refusal(f"sheet {sheet.title!r} has more rows than Excel allows")
            if line in request.skip_lines or row.count(None) == len(row):
                continue
            if len(row) > width or len(rows) % 1024 == 0:
                width = max(width, len(row))
                check_size(100 * len(rows) * width, f"sheet {sheet.title!r}")
            rows[line] = ["" if cell is None else str(cell) for cell in row]
    check_cells(len(rows), width)
    padded = (row + [""] * (width - len(row)) for row in rows.values())
    return grid_of(padded, list(rows), width, request)

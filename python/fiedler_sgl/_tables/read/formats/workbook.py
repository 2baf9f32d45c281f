"""Excel's .xlsx."""

import io
from typing import Any

from ...._common.streams import Refusal, check_size, parsing
from ..grid import BYTES_A_CELL, Grid, check_cells, grid_of
from ..request import Request
from ..scan import encoded
from ..source import GROWTH, Source

_MOST_ROWS = 1 << 20


def recognises(source: Source) -> bool:
    return source.archive is not None


def read(source: Source, request: Request) -> Grid:
    from openpyxl import load_workbook

    if source.archive is None or "[Content_Types].xml" not in source.archive.namelist():
        raise ValueError("this zip archive is neither .xlsx nor .npz; unpack it, or save as .xlsx")
    check_size(GROWTH * sum(part.file_size for part in source.archive.infolist()), "the workbook")
    with parsing("the workbook"):
        book = load_workbook(io.BytesIO(source.binary), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
    within = None
    if request.table is not None:
        # No sheet's title may hold a colon.
        request.table, _, within = request.table.partition(":")
        sheets = {request.table: sheets[request.choose_table(list(sheets))]}
    grids = {title: _grid_of_sheet(sheet, request) for title, sheet in sheets.items()}
    filled = [title for title, grid in grids.items() if len(grid)]
    tables = [title for title in filled if (grids[title].numbers.sum(axis=1) > 1).sum() > 1]
    request.sheet = request.choose_table(tables or filled)
    request.table = within or None
    request.notes.append(f"sheet {request.sheet!r} of an Excel workbook")
    return grids[request.sheet]


def _grid_of_sheet(sheet: Any, request: Request) -> Grid:
    """Read row by row, because pandas would fill the rectangle out to any distant cell."""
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
                check_size(BYTES_A_CELL * len(rows) * width, f"sheet {sheet.title!r}")
            rows[line] = ["" if cell is None else encoded(str(cell)) for cell in row]
    check_cells(len(rows), width)
    padded = ["\n".join(row) + "\n" * (width - len(row)) for row in rows.values()]
    return grid_of(padded, list(rows), request)

"""mothur's shared file: label, Group and numOtus, then the OTUs; a block of rows for each label."""

import numpy as np

from ..grid import Grid
from ..request import Request
from ..sheet import Sheet, sheet_below, top_rows
from .counts import plain_title


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    header = next((row for row in top_rows(grid) if _is_header(grid, row)), None)
    if header is None:
        return None
    labels = np.array(grid.column(0), dtype=object)
    rows = np.flatnonzero((np.arange(len(grid)) > header) & grid.numbers[:, 2])
    tables = list(dict.fromkeys(labels[rows]))
    label = request.choose_table(tables[:1] if request.table is None else tables)
    request.notes.append(f"label {label!r} of a mothur shared file")
    request.note_other_tables(tables, label)
    rows = rows[labels[rows] == label]
    # Each label has its own OTUs, under a header of its own or under the start of the first.
    header = int(np.flatnonzero(labels[: rows[0]] == labels[header])[-1])
    block = grid.rows([header, *rows])
    if len(tables) > 1:
        block = block.columns(slice(block.extents[1:].max()))
    sheet = sheet_below(block, 0, request)
    if sheet.body.width < 4:
        raise ValueError("the shared file has no OTUs")
    return sheet.annotated([0, 2], 1, request)


def _is_header(grid: Grid, row: int) -> bool:
    titles = [plain_title(title) for title in grid.cells((row, slice(3)))]
    return titles[:2] == ["label", "group"] and titles[-1] in ("numotus", "numasvs", "numphylos")

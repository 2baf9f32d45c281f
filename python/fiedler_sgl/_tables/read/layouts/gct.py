"""GCT 1.2 and 1.3, as GenePattern and cmapPy write them.

After the version comes a line of sizes: rows and samples, and in 1.3 the numbers of annotation
columns and of annotation rows. Version 1.2 has one such column, the description.
"""

import re

import numpy as np

from ...._common.messages import listing
from ...._types import warn
from ..grid import Grid
from ..request import Request
from ..sheet import Sheet, sheet_below, top_rows


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    marks = (row for row in top_rows(grid) if re.fullmatch(r"#1[.,][23]", grid.cell(row, 0)))
    if (top := next(marks, None)) is None or len(grid) < top + 3:
        return None
    version = grid.cell(top, 0).replace(",", ".")[1:]
    line = " ".join(grid.row(top + 1)).strip()
    if not re.fullmatch(r"[0-9]{1,9}(?:\s+[0-9]{1,9}){1,3}", line):
        if not request.skip_lines:
            raise ValueError(f"line {grid.lines[top + 1]} of a GCT file must give its sizes")
        return None
    sizes = [int(size) for size in line.split()]
    if version == "1.3" and len(sizes) == 3:
        raise ValueError(f"line {grid.lines[top + 1]} of a GCT 1.3 file must give four sizes")
    n_rows, n_samples, n_fields, n_details = (
        [*sizes[:2], 1, 0] if version == "1.2" else [*sizes, 0, 0][:4]
    )

    request.notes.append(f"GCT {version}")
    # Someone may have put a title in between.
    n_filled = grid.rows(slice(top + 2, top + 8)).filled.sum(axis=1)
    header = top + 2 + int(np.argmax(n_filled > n_samples))
    skipped = [line - grid.lines[header] for line in request.skip_lines]
    first = header + 1 + n_details - sum(0 < offset <= n_details for offset in skipped)
    if details := grid.rows(slice(header + 1, first)).column(0):
        request.notes.append(f"rows left out as annotation: {listing(details)}")
    sheet = sheet_below(grid, header, request, first)
    found = (len(sheet.body), sheet.body.width - 1 - n_fields)
    if found != (n_rows, n_samples):
        mismatch = (
            f"line {grid.lines[top + 1]} declares {n_rows} rows of {n_samples} samples, "
            f"but the file has {found[0]} of {max(found[1], 0)}"
        )
        # Only in 1.3 do the sizes decide what is annotation.
        if found[1] < 1 or (version == "1.3" and found[1] != n_samples):
            raise ValueError(f"{mismatch}; correct that line")
        if not any(offset > n_details for offset in skipped):
            warn(f"{mismatch}, so it was edited or is truncated")
    request.note_rows_hold("genes")
    return sheet.annotated(range(1, 1 + n_fields), 0, request)

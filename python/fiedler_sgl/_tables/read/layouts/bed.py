"""BED files with values, as FastQTL, tensorQTL, QTLtools and bedtools write them."""

import re
from dataclasses import replace

import numpy as np

from ...columns.cell_text import PLAIN
from ..grid import Grid
from ..request import Request
from ..rows import rows_below
from ..sheet import Sheet, aligned, sheet_below, top_rows
from .counts import CHROMOSOME, END, FEATURE, START, annotation_among, plain_title

_NAME = re.compile(rf"{FEATURE}|.*name|.*id")
_BED_FIELDS = re.compile(r"gid|score|thick(?:start|end)|itemrgb|block(?:count|sizes|starts)")
_INTERVAL = (CHROMOSOME, START, END)
_LEAST_POSITION = 1000  # beside bare numbers for chromosomes, smaller ones may be counts
_STRANDS = {"+", "-", "."}


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    if grid.width < 5 or (sheet := _with_header(grid, request) or _bare(grid, request)) is None:
        return None
    body, titles = sheet.body, [plain_title(title) for title in sheet.titles or []]
    if body.width < 4:
        raise ValueError("the BED file has no values beside its intervals")
    request.notes.append("a BED file")
    request.note_rows_hold("genes or intervals")
    named = body.texts[:, 3].any() or bool(titles and _NAME.fullmatch(titles[3]))
    # The sixth field of BED is the strand, so the fifth is a score or a group.
    stranded = body.width > 5 and set(body.column(5)) <= _STRANDS
    annotation = {*range(6 if stranded else 3 + named), *annotation_among(sheet)}
    annotation |= {i for i, title in enumerate(titles) if _BED_FIELDS.fullmatch(title)}
    if (named or stranded) and not set(body.column(3)) <= {".", ""}:
        return sheet.annotated(annotation, 3, request)
    request.notes.append("rows labelled by their intervals")
    intervals = zip(*map(body.column, range(3)), strict=True)
    labels = [f"{chromosome}:{start}-{end}" for chromosome, start, end in intervals]
    return replace(sheet.annotated(annotation, None, request), labels=labels)


def _with_header(grid: Grid, request: Request) -> Sheet | None:
    for row in top_rows(grid):
        titles = map(plain_title, grid.cells((row, slice(3))))
        if all(map(re.fullmatch, _INTERVAL, titles)):
            return sheet_below(grid, row, request)
    return None


def _bare(grid: Grid, request: Request) -> Sheet | None:
    """Recognise a file without a header, whose first rows must all look like intervals."""
    for row in top_rows(grid):
        if re.match(r"#|track\b|browser\b", grid.cell(row, 0)):
            continue
        top = grid.rows(slice(row, row + 20))
        # Without "chr", only a name in the fourth column tells intervals from counts.
        chromosome = r"chr[\dXYMIVU]" + r"|(?:\d\d?|X|Y|MT)$" * bool(top.texts[:, 3].all())
        are_intervals = (
            all(re.match(chromosome, cell, re.IGNORECASE) for cell in top.column(0))
            and (top.kinds[:, 1:3] == PLAIN).all()
            and np.all(top.values[:, 1] <= top.values[:, 2])
            and (top.texts[:, 0].all() or top.values[:, 1].max() > _LEAST_POSITION)
        )
        return aligned(None, rows_below(grid, -1, request, row), request) if are_intervals else None
    return None

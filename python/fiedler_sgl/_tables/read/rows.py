"""Separation of a file's rows into header and data, and into titles, units and footers."""

import re

import numpy as np

from ..._common.messages import listing
from ..._types import Integers, Mask, warn
from ..columns.cell_text import BLANK, STYLED, TEXT, classify
from ..columns.dates import are_dates
from .grid import Grid
from .header import find_header, header_levels
from .labels import is_label_name
from .request import Request, advice
from .words import header_of_words

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|\d+$)")


def remarks(grid: Grid) -> Mask:
    """Find the rows that begin with "#"."""
    found = grid.texts[:, 0]
    # The first byte rules out most labels, without decoding them.
    found[found.copy()] = np.isin(
        np.frombuffer(grid.text, dtype=np.uint8)[grid.starts[found, 0]], list(b"# \t")
    )
    found[found.copy()] = [bool(_COMMENT.match(cell)) for cell in grid.cells((found, 0))]
    return found


def split_rows(grid: Grid, request: Request) -> tuple[Grid | None, Grid]:
    """Return the rows of the header, if there is one, and the rows of data."""
    if grid.typed:
        return grid.rows([0]), rows_below(grid, 0, request)
    comments = remarks(grid)
    if request.header is not False and (top := header_of_words(grid, comments)):
        return grid.rows([top[0]]), rows_below(grid, top[0], request, top[1])
    live = grid.numbers.any(axis=1) & ~comments
    if not live.any() or (len(grid) == 1 and grid.texts[0, 1:].any()):
        raise ValueError(f"the file has no rows of numbers{_why_no_numbers(grid)}")
    typical = grid.rows(np.flatnonzero(live)[live.sum() // 2 :])
    width = int(np.sort(typical.extents)[len(typical) // 2])
    numeric = typical.numbers.sum(axis=0) > typical.texts.sum(axis=0)
    n_numbers = grid.numbers[:, numeric].sum(axis=1)
    words = _new_words(grid, typical, numeric)

    solid = live & (n_numbers > words) & (2 * n_numbers > np.median(typical.numbers.sum(axis=1)))
    start = int(np.argmax(solid if solid.any() else live))
    # Below a row of words, a dated row is a sample, even if it has words for its numbers.
    for row in np.flatnonzero(words[:start])[1:]:
        words[row] *= not are_dates([grid.cell(row, 0)])
    header = find_header(grid, start, width, words > 0, comments, request)

    rows = np.arange(len(grid))
    short = grid.lengths < width
    if header is None:
        data = (rows >= start) | (live & ~short)
    else:
        # Words between the header and the first numbers are units or the like.
        data = (rows > header) & ((rows >= start) | (n_numbers > 0) | ((words == 0) & ~short))
    # A full line of numbers after "#" is a row with an odd label.
    data &= ~comments | (~short & (n_numbers > words) & ~numeric[0])
    levels = [] if header is None else header_levels(grid, header, data, request)
    data[levels] = False
    if (row := _index_name_row(grid, levels, data)) is not None:
        data[row] = False
    body = _trimmed(grid, levels, data, live, short | comments, request)
    return grid.rows(levels) if levels else None, body


def rows_below(grid: Grid, header: int, request: Request, first: int | None = None) -> Grid:
    """Return the rows of data, given the header's row and perhaps the `first` row of data."""
    data = np.arange(len(grid)) >= (header + 1 if first is None else first)
    if grid.typed:
        if not data.any():
            raise ValueError("the table has no rows")
        return grid.rows(data)
    live = np.asarray(grid.numbers.any(axis=1))
    short = grid.lengths < grid.extents[max(header, 0)]
    data &= ~(remarks(grid) & (short | ~live))
    if first is None and (data & live).any():
        # Words between the header and the first numbers are units or the like.
        start = int(np.argmax(data & live))
        data[:start] &= ~(grid.texts[:start] & grid.numbers[start]).any(axis=1)
    return _trimmed(grid, [header] * (header >= 0), data, live, short, request)


def _trimmed(
    grid: Grid, header: list[int], data: Mask, live: Mask, unlike: Mask, request: Request
) -> Grid:
    """Return the rows of `data` without a footer, and note which lines were skipped."""
    for row in range(len(grid))[::-1]:
        if live[row] or (np.count_nonzero(grid.kinds[row] > BLANK) > 1 and not unlike[row]):
            break
        data[row] = False
    _warn_of_a_total(grid, data, request)

    if skipped := [int(grid.lines[row]) for row in np.flatnonzero(~data) if row not in header]:
        request.notes.append(f"skipped as titles, units or remarks: line {listing(skipped)}")
    lines = listing(grid.lines[header].tolist())
    request.notes.append(f"header on line {lines}" if header else "no header")
    if not data.any():
        raise ValueError("the file has a header but no rows of numbers below it")
    return grid.rows(data)


def _why_no_numbers(grid: Grid) -> str:
    """Suggest a separator that would give numbers, or show a cell that nearly is a number."""
    line = grid.cell(len(grid) // 2, 0) if grid.separator and len(grid) > 1 else ""
    for mark in dict.fromkeys(re.findall(r'[^\w\n".+-]', line)):
        if sum(classify(cell.strip())[0] >= STYLED for cell in line.split(mark)) > 1:
            return f"; if {mark!r} separates its cells, pass {advice('separator', mark)}"
    cells = grid.row(len(grid) - 1)[1:] if len(grid) > 1 else []
    cell = next((cell for cell in cells if re.search(r"\d", cell)), None)
    return (
        f"; line {grid.lines[-1]} holds {cell!r:.40}, which is not a plain number" if cell else ""
    )


def _index_name_row(grid: Grid, header: list[int], data: Mask) -> int | None:
    """Find the row that pandas writes below a header of several rows, with the index's title."""
    row = int(data.argmax())
    if not header or row + 1 == len(grid) or (len(header) == 1 and row == header[0] + 1 == 1):
        return None
    title = grid.cell(row, 0)
    alone = grid.kinds[row, 0] == TEXT and not (grid.kinds[row, 1:] > BLANK).any()
    unlike_below = grid.kinds[row + 1, 0] != TEXT or are_dates([grid.cell(row + 1, 0)])
    is_title = is_label_name(title) or (unlike_below and not are_dates([title]))
    return row if alone and is_title else None


def _new_words(grid: Grid, typical: Grid, numeric: Mask) -> Integers:
    """Count each row's text cells in numeric columns, except for marks that the data also use."""
    texts = grid.texts & numeric
    # In a table without limits, <18 is a name.
    if not typical.limits.any():
        texts |= grid.limits & numeric & ~(grid.numbers & numeric).any(axis=1, keepdims=True)
    # Row labels are not marks of missing values, although a square matrix repeats them above.
    rest = typical.columns(slice(typical.filled.any(axis=0).argmax() + 1, None))
    marks = set(rest.cells(rest.texts))
    texts[texts.copy()] = [cell not in marks for cell in grid.cells(texts)]
    return np.asarray(texts.sum(axis=1))


def _warn_of_a_total(grid: Grid, data: Mask, request: Request) -> None:
    values = grid.columns(np.flatnonzero(grid.numbers[data].all(axis=0))[:20]).values[data]
    if len(values) > 3 and values.shape[1] > 1:
        with np.errstate(all="ignore"):
            sums = np.isclose(values[:-1].sum(axis=0), values[-1], atol=0) & (values[-1] != 0)
        if sums.all():
            line = int(grid.lines[data][-1])
            warn(
                f"line {line} is the sum of the lines above; if it is not a sample, pass "
                + request.skipping(line)
            )

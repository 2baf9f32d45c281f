"""From a file's cells to a named table of numbers."""

from collections import Counter

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._types import Name
from .grid import Grid
from .labels import has_labels, identifies_rows
from .numbers import values_of
from .request import Request, advice
from .rows import split_rows


def table_of(grid: Grid, request: Request) -> pd.DataFrame:
    """The table as the file has it, rows in rows."""
    header, body = split_rows(grid, request)
    titles, body = _align(header, body, request)
    known = list(titles or [])
    while titles and len(titles) > 1 and titles[0] in request.drop:
        titles, body = titles[1:], body.columns(slice(1, None))

    corner = titles[0] if titles else None
    wanted = request.labels == "auto" and corner in (request.columns or [])
    labels = None
    if not (wanted and body.numbers[:, 0].any()) and has_labels(corner, body, request):
        labels, body = body.cells[:, 0].tolist(), body.columns(slice(1, None))
        titles = titles and titles[1:]
        request.notes.append(
            f"row labels from the first column{f' ({corner!r})' if corner else ''}"
        )
    else:
        request.notes.append("no label column")

    names: list[Name] = [*range(body.cells.shape[1])] if titles is None else [*titles]
    kept = request.chosen(names, known)
    if request.columns is None:
        kept = _measurements(kept, names, body, request)
    if not kept:
        raise ValueError("the file has no column of numbers to use")
    names, body = [names[position] for position in kept], body.columns(kept)
    values = values_of(body, names, request, headed=header is not None)
    if request.nodes == "rows" and labels is not None:
        _check_row_names(labels, body)
    if request.nodes == "columns" and header is not None and "" in names:
        raise ValueError(
            f"line {header.lines[0]} gives no name to the column that begins with "
            f"{body.cells[0, names.index('')]!r}; name it, or pass {advice('drop', [''])}"
        )
    return pd.DataFrame(values, index=labels, columns=names)


def _align(header: Grid | None, body: Grid, request: Request) -> tuple[list[str] | None, Grid]:
    """Give each column its title, check that no line is ragged, and trim the empty margins."""
    extents, lengths = body.extents, body.lengths
    usual = Counter(lengths.tolist()).most_common(1)[0][0]
    width = int(extents[lengths == usual].max())
    titles = None
    if header is not None:
        titles = _titles(header, body, width, usual, request)
        width = len(titles)
    ragged = (lengths < width) | (extents > width)
    if ragged.any():
        row = int(np.argmax(ragged))
        line = int(body.lines[row])
        found = max(extents[row], min(lengths[row], width))
        raise ValueError(
            f"line {line} has {found} cells where the table has {width}; "
            f"mend it, or pass {request.skipping(line)}"
        )

    used = np.asarray(body.filled[:, :width].any(axis=0))
    if titles is None:
        return None, body.columns(slice(int(used.argmax()), width))
    kept = np.flatnonzero(np.logical_or(used, [bool(title) for title in titles]))
    return [titles[position] for position in kept], body.columns(kept)


def _titles(header: Grid, body: Grid, width: int, usual_length: int, request: Request) -> list[str]:
    titles = [cell for cell in header.cells[0] if cell is not None]
    # numpy.savetxt puts "# " before the header.
    if titles[0] == "#" and header.extents[0] > usual_length:
        del titles[0]
    titles[0] = titles[0].removeprefix("# ")
    while len(titles) > width and not titles[-1]:
        titles.pop()
    first = body.values[:, 0]
    measured = np.any(first[np.isfinite(first)] % 1 != 0)
    if not measured and header.lengths[0] < usual_length and header.extents[0] == width - 1:
        # R gives no title to its row names.
        return ["", *titles[: width - 1]]
    if not width <= len(titles) <= usual_length:
        raise ValueError(
            f"the header on line {header.lines[0]} has {len(titles)} cells, but the lines below "
            f"have {usual_length}; quote names and numbers that hold the separator, or if it is "
            f"no header, pass {request.skipping(header.lines[0])}"
        )
    return titles


def _measurements(kept: list[int], names: list[Name], body: Grid, request: Request) -> list[int]:
    others = {
        i for i in kept if identifies_rows(str(names[i]), body.cells[:, i], body.values[:, i])
    }
    if others:
        request.notes.append(
            f"left out as dates, times or ids: {listing(names[i] for i in sorted(others))}"
        )
    return [position for position in kept if position not in others]


def _check_row_names(labels: list[str], body: Grid) -> None:
    first_lines: dict[str, int] = {}
    for label, line in zip(labels, body.lines.tolist(), strict=True):
        if not label:
            raise ValueError(f"line {line} has no name in its first column")
        if first_lines.setdefault(label, line) != line:
            raise ValueError(
                f"lines {first_lines[label]} and {line} have the duplicate name {label!r}, "
                "but node names must be unique"
            )

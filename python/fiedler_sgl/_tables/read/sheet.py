"""Rows of data with a title for each column, and what a format says of those columns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..._types import Name
from ..columns.cell_text import TEXT
from .grid import Grid
from .header import joined_titles
from .request import Request
from .rows import remarks, rows_below

_MOST_REMARKS, _MOST_TITLES = 500, 6  # lines above a header


@dataclass(frozen=True)
class Sheet:
    """A table whose cells are not yet read as numbers.

    Attributes:
        titles: One for each column of the body, if there is a header.
        line: The line of the header.
        labels, label_titles: The rows' labels, if the format says what they are, and whence.
        annotation: The columns that describe the rows, and so are not data.
        numbers: What names the columns without a header, once these are no longer their places.
    """

    titles: list[str] | None
    body: Grid
    line: int = 0
    labels: list[str] | None = None
    label_titles: tuple[Name, ...] = ()
    annotation: frozenset[int] = frozenset()
    numbers: list[int] | None = None

    @property
    def names(self) -> list[Name]:
        return [*(self.titles or self.numbers or range(self.body.width))]

    def subset(self, kept: list[int]) -> "Sheet":
        """Act like `columns`, but let untitled columns keep their numbers."""
        numbers = self.numbers or range(self.body.width)
        return replace(self.columns(kept), numbers=[numbers[column] for column in kept])

    def columns(self, kept: list[int]) -> "Sheet":
        titles = None if self.titles is None else [self.titles[column] for column in kept]
        annotation = frozenset(new for new, old in enumerate(kept) if old in self.annotation)
        return replace(self, titles=titles, body=self.body.columns(kept), annotation=annotation)

    def rows(self, kept: list[int]) -> "Sheet":
        labels = self.labels and [self.labels[row] for row in kept]
        return replace(self, body=self.body.rows(kept), labels=labels)

    def annotated(self, annotation: Iterable[int], label: int | None, request: Request) -> "Sheet":
        """Mark columns as annotation, and label the rows by `label` or the next column of words."""
        columns = sorted({*annotation, *([] if label is None else [label])})
        sheet, names = replace(self, annotation=frozenset(columns)), self.names
        if label is None or request.labels is False:
            return sheet
        worded = [i for i in columns if i > label and (self.body.kinds[:, i] == TEXT).all()]
        for column in [label, *worded]:
            if self.titles is None or names[column] not in request.drop:
                request.notes.append(f"row labels from column {names[column]!r}")
                labels, titles = self.body.column(column), (names[column],)
                return replace(sheet, labels=labels, label_titles=titles).without(column)
        return sheet

    def without(self, column: int) -> "Sheet":
        return self.columns([other for other in range(self.body.width) if other != column])


def aligned(header: Grid | None, body: Grid, request: Request) -> Sheet:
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
        found = max(extents[row], min(lengths[row], width))
        raise ValueError(
            f"line {body.lines[row]} has {found} cells where the table has {width}; "
            + request.mend_or_skip(body.lines[ragged].tolist())
        )

    used = np.asarray(body.filled[:, :width].any(axis=0))
    if header is None or titles is None:
        return Sheet(None, body.columns(slice(int(used.argmax()), width)))
    kept = np.flatnonzero(np.logical_or(used, [bool(title) for title in titles]))
    sheet = Sheet([titles[i] for i in kept], body.columns(kept), int(header.lines[0]))
    if len(header) == 1:
        return sheet
    fields, titles = joined_titles(header.columns(kept), request)
    return replace(sheet.columns(fields), titles=titles)


def _titles(header: Grid, body: Grid, width: int, usual_length: int, request: Request) -> list[str]:
    titles = header.row(0)
    if len(header) > 1:
        return [*titles, *[""] * width][: max(width, header.extents.max())]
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


def sheet_below(grid: Grid, header: int, request: Request, first: int | None = None) -> Sheet:
    """Make the sheet below a known header, whose `first` row of data may also be known."""
    return aligned(grid.rows([header]), rows_below(grid, header, request, first), request)


def top_rows(grid: Grid) -> range:
    """Return the rows that may hold a header: any comments, and the first few other rows."""
    if grid.typed:
        return range(1)
    plain = np.flatnonzero(~remarks(grid.rows(slice(_MOST_REMARKS))))[:_MOST_TITLES]
    return range(plain.max(initial=0) + 1)

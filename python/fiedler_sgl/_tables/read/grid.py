"""A file's cells, as arrays of their kinds and values. Their text is decoded only on demand."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._common.streams import check_size
from ..._types import Floats, Integers, Mask
from ..columns.cell_text import ABSENT, BLANK, LIMIT, STYLED, TEXT, Kinds
from .request import Request
from .scan import decoded, scan

NO_TEXT = -1  # the start of a cell that is absent, or that a binary file gave as a number
BYTES_A_CELL = 60  # 17 in a grid, of which the reader may hold three copies, and 8 in the frame
_MOST_PADDING = 20_000_000  # absent cells; a small file must not need a vast array


@dataclass(frozen=True)
class Grid:
    """Rows × columns of cells.

    Attributes:
        text, starts: The cells' text, each ended by a line feed, and where each begins in it.
        lines, positions: The line of the file of each row, and the position of each column.
        typed: Whether a binary file gave it, so that the first row is the header and the rest data.
    """

    text: bytes
    starts: Integers
    kinds: Kinds
    values: Floats
    lines: Integers
    positions: Integers
    separator: str | None = None
    typed: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, which: Any) -> Grid:
        which = _as_slice(which)
        return self._part(which, lines=self.lines[which])

    def columns(self, which: Any) -> Grid:
        which = _as_slice(which)
        return self._part(np.s_[:, which], positions=self.positions[which])

    def _part(self, part: Any, **axis: Any) -> Grid:
        starts, kinds, values = self.starts[part], self.kinds[part], self.values[part]
        return replace(self, starts=starts, kinds=kinds, values=values, **axis)

    def transposed(self) -> Grid:
        lines = np.full(len(self.positions), self.lines[0])
        return Grid(self.text, self.starts.T, self.kinds.T, self.values.T, lines, self.lines)

    def cell(self, row: int, column: int) -> str:
        return self._spelled(self.starts[row, column], self.values[row, column])

    def cells(self, where: Any) -> Iterator[str]:
        """Yield the trimmed text of the cells that a mask or an index selects."""
        return map(self._spelled, self.starts[where], self.values[where])

    def row(self, row: int) -> list[str]:
        """Return the cells that are present on one line."""
        return list(self.cells((row, self.kinds[row] != ABSENT)))

    def column(self, column: int) -> list[str]:
        starts, text = self.starts[:, column].tolist(), self.text
        if not starts or NO_TEXT in starts:
            return list(map(self._spelled, starts, self.values[:, column].tolist()))
        # Decoding all at once is several times faster.
        joined = b"\n".join([text[start : text.index(b"\n", start)] for start in starts])
        cells = joined.decode(errors="surrogatepass").split("\n")
        return [cell.replace("\0", "\n").strip() for cell in cells]

    def _spelled(self, start: int, value: float) -> str:
        if start != NO_TEXT:
            return decoded(self.text[start : self.text.index(b"\n", start)])
        return "" if value != value else repr(float(value)).removesuffix(".0")

    @property
    def width(self) -> int:
        return len(self.positions)

    @property
    def numbers(self) -> Mask:
        return self.kinds >= STYLED

    @property
    def texts(self) -> Mask:
        return np.asarray(self.kinds == TEXT)

    @property
    def limits(self) -> Mask:
        return np.asarray(self.kinds == LIMIT)

    @property
    def filled(self) -> Mask:
        return self.kinds > BLANK

    @property
    def lengths(self) -> Integers:
        """The number of cells on each line, including empty cells."""
        lengths = np.full(len(self), self.width)
        if self.width:
            short = self.kinds[:, -1] == ABSENT
            lengths[short] = (self.kinds[short] == ABSENT).argmax(axis=1)
        return lengths

    @property
    def extents(self) -> Integers:
        """The number of cells on each line up to the last that is filled."""
        return np.asarray(self.width - self.filled[:, ::-1].argmax(axis=1))


def _as_slice(which: Any) -> Any:
    """Turn consecutive positions into a slice, which needs no copy."""
    if isinstance(which, slice):
        return which
    which = np.asarray(which)
    which = np.flatnonzero(which) if which.dtype == bool else which.astype(np.int64)
    is_run = len(which) and which[0] >= 0 and (np.diff(which) == 1).all()
    return slice(which[0], which[-1] + 1) if is_run else which


def check_cells(n_rows: int, n_columns: int) -> None:
    what = f"a table of {n_rows} lines of up to {n_columns} cells"
    check_size(BYTES_A_CELL * n_rows * n_columns, what)


def grid_of(records: list[str], lines: list[int], request: Request) -> Grid:
    """Make the grid of the non-empty records. Line feeds separate a record's cells."""
    lengths = np.array([record.count("\n") + 1 for record in records], dtype=np.int64)
    width = int(lengths.max(initial=1))
    check_cells(len(records), width)
    if len(records) * width - lengths.sum() > max(_MOST_PADDING, lengths.sum()):
        long = [lines[row] for row in np.flatnonzero(lengths > np.median(lengths) + width // 2)]
        raise ValueError(
            f"line {lines[lengths.argmax()]} has {width} cells, far more than most; "
            + request.mend_or_skip(long)
        )
    text = "\n".join([*records, ""]).encode(errors="surrogatepass")
    records.clear()
    present = np.arange(width) < lengths[:, None]

    def padded(flat: Any, filler: float) -> Any:
        if flat.size == present.size:
            return flat.reshape(present.shape)
        array = np.full(present.shape, filler, dtype=flat.dtype)
        array[present] = flat
        return array

    starts, kinds, values = map(padded, scan(text, request.missing), (NO_TEXT, ABSENT, np.nan))
    grid = Grid(text, starts, kinds, values, np.array(lines, dtype=np.int64), np.arange(width))
    return grid.rows(grid.filled.any(axis=1))

"""A file's cells, and what each of them looks like."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._common.memory import check_memory
from ..._types import Floats, Integers, Mask
from .request import Request

# ABSENT is past the end of its line. STYLED is a number whose value depends on the decimal mark.
ABSENT, BLANK, MISSING, TEXT, STYLED, PLAIN = range(6)

_MISSING_MARKS = frozenset(["na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"])
_TRUTH = {"true": 1.0, "false": 0.0}


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group}'’ \xa0\u202f\u2009]\d{{3}})+|\d+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?")


NUMBER_WITH = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def classify(cell: str | None) -> tuple[int, float]:
    """The kind of a trimmed cell, and its value if it is PLAIN."""
    if not cell:
        return ABSENT if cell is None else BLANK, math.nan
    try:
        value = float(cell)
    except ValueError:
        word = cell.lower()
        if word in _TRUTH:
            return PLAIN, _TRUTH[word]
        if word in _MISSING_MARKS:
            return MISSING, math.nan
        styled = NUMBER_WITH[","].fullmatch(cell) or NUMBER_WITH["."].fullmatch(cell)
        return STYLED if styled else TEXT, math.nan
    # Python would read the label 2024_01 as a number.
    if "_" in cell:
        return TEXT, math.nan
    return MISSING if math.isnan(value) else PLAIN, value


@dataclass(frozen=True)
class Grid:
    """Trimmed cells with their kinds and plain values, and the line of the file of each row."""

    cells: NDArray[np.object_]
    kinds: NDArray[np.int8]
    values: Floats
    lines: Integers
    separator: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, which: Any) -> Grid:
        return self._part(which, self.lines[which])

    def columns(self, which: Any) -> Grid:
        return self._part(np.s_[:, which], self.lines)

    def _part(self, part: Any, lines: Integers) -> Grid:
        return Grid(self.cells[part], self.kinds[part], self.values[part], lines, self.separator)

    @property
    def numbers(self) -> Mask:
        return self.kinds >= STYLED

    @property
    def texts(self) -> Mask:
        return np.asarray(self.kinds == TEXT)

    @property
    def filled(self) -> Mask:
        return self.kinds > BLANK

    @property
    def lengths(self) -> Integers:
        """The number of cells on each line, empty ones too."""
        return np.asarray((self.kinds != ABSENT).sum(axis=1))

    @property
    def extents(self) -> Integers:
        """The number of cells on each line up to the last that is filled."""
        return np.asarray(self.kinds.shape[1] - self.filled[:, ::-1].argmax(axis=1))


def check_cells(n_rows: int, n_columns: int) -> None:
    check_memory(100 * n_rows * n_columns, f"a table of {n_rows} lines of up to {n_columns} cells")


def _classify_row(cells: list[str]) -> tuple[Sequence[int], Sequence[float]]:
    """Most rows are plain numbers after their first cell, and need no second look."""
    kind, value = classify(cells[0])
    with suppress(ValueError):
        if "_" not in "".join(rest := cells[1:]):
            return [kind] + [PLAIN] * len(rest), [value, *map(float, rest)]
    kinds, values = zip(*map(classify, cells), strict=True)
    return kinds, values


def grid_of(
    rows: Iterable[Iterable[Any]], lines: list[int], n_columns: int, request: Request
) -> Grid:
    """Classify the text cells of the rows, and leave out the rows that are empty."""
    shape = (len(lines), n_columns)
    cells = np.full(shape, None, dtype=object)
    kinds, values = np.full(shape, ABSENT, dtype=np.int8), np.full(shape, np.nan)
    for index, row in enumerate(rows):
        if trimmed := [cell.strip() for cell in row if isinstance(cell, str)]:
            part = np.s_[index, : len(trimmed)]
            cells[part] = trimmed
            kinds[part], values[part] = _classify_row(trimmed)
    kinds[(kinds == PLAIN) & np.isnan(values)] = MISSING
    for mark in filter(None, request.missing):
        marked = (cells == mark) | (values == classify(mark)[1])
        kinds[marked], values[marked] = MISSING, np.nan
    grid = Grid(cells, kinds, values, np.array(lines, dtype=np.int64))
    return grid.rows(grid.filled.any(axis=1))

"""A matrix as blocks of non-zero entries, which may stay on disk until they are used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..._common.streams import Refusal
from ..._types import Floats

Block = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]  # rows, columns and values
BLOCK_SIZE = 1 << 20  # entries handled at a time, which bounds the work arrays


@dataclass(frozen=True)
class Entries:
    """A matrix whose `blocks` function iterates over all entries each time it is called."""

    shape: tuple[int, int]
    blocks: Callable[[], Iterable[Block]]

    @classmethod
    def of(cls, matrix: Any) -> Entries:
        """Wrap a sparse matrix, or anything that can be sliced like an array."""
        if sparse.issparse(matrix):
            listed = matrix.tocoo()
            return cls(matrix.shape, lambda: [(listed.row, listed.col, listed.data)])

        def blocks() -> Iterator[Block]:
            step = BLOCK_SIZE // max(matrix.shape[1], 1) + 1
            for first in range(0, matrix.shape[0], step):
                part = np.asarray(matrix[first : first + step], dtype=float)
                rows, columns = np.nonzero(part)
                yield first + rows, columns, part[rows, columns]

        return cls(matrix.shape, blocks)

    def transposed(self) -> Entries:
        return Entries(self.shape[::-1], lambda: ((j, i, x) for i, j, x in self.blocks()))

    def columns(self, kept: Any) -> Entries:
        """Select columns, whose positions must be in rising order."""
        if len(kept) == self.shape[1]:
            return self
        places = np.full(self.shape[1], -1)
        places[kept] = np.arange(len(kept))

        def blocks() -> Iterator[Block]:
            for rows, columns, values in self.blocks():
                inside = np.flatnonzero((places >= 0)[columns])
                yield rows[inside], places[columns[inside]], values[inside]

        return Entries((self.shape[0], len(kept)), blocks)

    def rows(self, kept: Any) -> Entries:
        return self.transposed().columns(kept).transposed()

    def dense(self) -> Floats:
        """Make the dense array. Duplicate entries are added."""
        table = np.zeros(self.shape)
        for rows, columns, values in self.blocks():
            places = rows.astype(np.int64) * self.shape[1] + columns
            np.add.at(table.reshape(-1), places, values.astype(float))
        return table


def compressed(form: str, values: Any, indices: Any, pointers: Any, shape: Any) -> Entries:
    """Wrap a "csr" or "csc" matrix, whose values and indices may be on disk."""
    n_lines, length = (int(size) for size in (shape if form == "csr" else shape[::-1]))
    starts = np.asarray(pointers, dtype=np.int64)
    if not (
        starts.shape == (n_lines + 1,)
        and starts[0] == 0
        and (np.diff(starts) >= 0).all()
        and starts[-1] <= min(len(values), len(indices))
    ):
        raise Refusal("the sparse matrix is damaged: its pointers do not fit its entries")

    def blocks() -> Iterator[Block]:
        for first in range(0, starts[-1], BLOCK_SIZE):
            last = min(first + BLOCK_SIZE, starts[-1])
            places = np.asarray(indices[first:last], dtype=np.int64)
            if places.min() < 0 or places.max() >= length:
                raise Refusal("the sparse matrix is damaged: an entry lies outside its shape")
            lines = np.repeat(np.arange(n_lines), np.diff(starts.clip(first, last)))
            yield lines, places, np.asarray(values[first:last], dtype=float)

    entries = Entries((n_lines, length), blocks)
    return entries if form == "csr" else entries.transposed()

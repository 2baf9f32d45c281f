"""The cells of a table as floats, or an error that shows the first that is no number."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._common.memory import check_memory
from ..._types import Floats

_BYTES_A_CELL = 40  # a fit holds about five copies of the table
_FEWER_NODES = "choose fewer nodes first, as read_table does with most_variable= or only="


def check_table_size(shape: Sequence[int], argument: str, remedy: str = _FEWER_NODES) -> None:
    n_bytes = _BYTES_A_CELL * int(shape[0]) * int(shape[1])
    check_memory(n_bytes, f"{argument}, of shape {tuple(map(int, shape))},", remedy)


def as_floats(cells: NDArray[Any], columns: Sequence[Any], argument: str) -> Floats:
    """A copy, with NaN for None and for whatever a mask hides."""
    if np.ma.isMaskedArray(cells) and cells.dtype.kind != "V":
        hidden, cells = np.ma.getmaskarray(cells), np.ma.filled(cells, 0)
        values = as_floats(cells, columns, argument)
        values[hidden] = np.nan
        return values
    if cells.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return np.array(cells, dtype=np.float64)
    if cells.dtype.kind in "mMV":
        raise ValueError(f"{argument} must hold real numbers, but its dtype is {cells.dtype}")
    if cells.dtype.kind == "c" and cells.size:
        row, column = np.unravel_index(np.argmax(cells.imag != 0), cells.shape)
        raise _not_a_number(cells[row, column].item(), int(row), columns[int(column)], argument)

    values = np.empty(cells.shape)
    for (row, column), cell in np.ndenumerate(cells.astype(object)):
        try:
            if isinstance(cell, str | bytes | complex):
                raise TypeError
            values[row, column] = np.nan if cell is None or cell is np.ma.masked else float(cell)
        except (TypeError, ValueError, OverflowError):
            raise _not_a_number(cell, row, columns[column], argument) from None
    return values


def _not_a_number(cell: object, row: int, column: object, argument: str) -> ValueError:
    kinds = {str: "text", bytes: "text", complex: "a complex number"}
    kind = kinds.get(type(cell), f"a value of type {type(cell).__name__}")
    return ValueError(
        f"column {column!r} of {argument} holds {kind} at row {row} ({cell!r:.40}); "
        "only real numbers can be used, so convert the column or leave it out"
    )

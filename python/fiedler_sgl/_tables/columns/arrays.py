"""Numbers from arrays of any library: plain, masked, sparse, xarray and AnnData."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..._common.memory import check_memory
from ..._types import Floats

_BYTES_A_CELL = 40  # a fit holds about five copies of the table
_FEWER_NODES = "choose fewer nodes first, as read_table does with most_variable= or only="


def axis_labels(X: Any, axis: int) -> list[Any] | None:
    if _is_anndata(X):
        return list((X.obs_names, X.var_names)[axis])
    if _is_xarray(X) and X.dims[axis] in X.coords:
        labels: list[Any] = list(X.coords[X.dims[axis]].to_index())
        return labels
    return None


def has_mask_or_labels(X: Any) -> bool:
    return np.ma.isMaskedArray(X) or _has_masked_rows(X) or _is_anndata(X) or _is_xarray(X)


def array_numbers(X: Any, argument: str) -> Floats:
    """Return a copy of X as floats, with NaN for missing values."""
    cells = _cells(X, argument)
    if len(cells.shape) != 2:
        raise ValueError(
            f"{argument} must be a 2-D table of samples and nodes, but its shape is {cells.shape}"
        )
    # The size is checked before a sparse matrix is made dense, or a matrix on disk is read.
    check_table_size(cells.shape, argument)
    cells = cells.to_memory() if hasattr(cells, "to_memory") else cells
    if sparse.issparse(cells) and cells.dtype.kind in "biuf":
        dense: Floats = cells.astype(np.float64).toarray(order="C")
        return dense
    cells = cells.toarray() if sparse.issparse(cells) else np.asanyarray(cells)
    return as_floats(cells, axis_labels(X, 1) or range(cells.shape[1]), argument)


def with_numbers(X: Any, values: Floats) -> Any:
    """Return `values` with the labels of X, if X has labels."""
    if _is_anndata(X):
        copy = X.to_memory(copy=True)
        copy.X = None
        copy.X = values
        return copy
    return X.copy(data=values) if _is_xarray(X) else values


def as_array(X: Any) -> Any:
    """Act like `np.asanyarray`, but keep the masks of a list of masked rows."""
    return np.ma.stack(X) if _has_masked_rows(X) else np.asanyarray(X)


def _cells(X: Any, argument: str) -> Any:
    if _is_anndata(X):
        if X.X is None:
            raise ValueError(f"{argument}.X is empty; pass a layer, as adata.to_df(layer)")
        return X.X
    if hasattr(X, "data_vars"):
        raise ValueError(f"{argument} is an xarray Dataset; pass one of its variables")
    if isinstance(getattr(X, "shape", None), tuple):
        return X
    try:
        return as_array(X)
    except ValueError as error:
        raise ValueError(f"{argument} must be a table whose rows have equal length") from error


def _has_masked_rows(X: Any) -> bool:
    return isinstance(X, list | tuple) and any(map(np.ma.isMaskedArray, X))


def _is_anndata(X: Any) -> bool:
    return hasattr(X, "var_names") and hasattr(X, "obs_names")


def _is_xarray(X: Any) -> bool:
    return hasattr(X, "dims") and hasattr(X, "coords")


def check_table_size(shape: Sequence[int], argument: str, remedy: str = _FEWER_NODES) -> None:
    n_bytes = _BYTES_A_CELL * int(shape[0]) * int(shape[1])
    check_memory(n_bytes, f"{argument}, of shape {tuple(map(int, shape))},", remedy)


def as_floats(cells: NDArray[Any], columns: Sequence[Any], argument: str) -> Floats:
    """Return a copy as floats, with NaN for None and for masked cells."""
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

"""From whatever the caller passes to a checked table of samples."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

import numpy as np
from scipy import sparse

from .._common.arguments import check_choice
from .._common.memory import check_memory
from .._common.messages import listing
from .._types import Floats, Name

Layout = Literal["columns", "rows"]
_BYTES_A_CELL = 40  # a fit holds about five copies of the table


@dataclass(frozen=True)
class Samples:
    """A private K × N copy of the data, with NaN for what is missing and no infinity."""

    values: Floats
    names: list[Name]
    labelled: bool


def as_samples(X: Any, nodes: Layout = "columns", *, argument: str = "X") -> Samples:
    """Read an array, a sparse matrix or a pandas or Polars frame."""
    check_choice("nodes", nodes, ("columns", "rows"))
    if hasattr(X, "columns") and hasattr(X, "shape"):
        values, labels = _read_frame(X, nodes, argument)
    else:
        values, labels = _read_array(X, argument), None
    values = np.ascontiguousarray(values.T if nodes == "rows" else values)
    names = list(range(values.shape[1])) if labels is None else as_names(labels)
    if np.isinf(values).any():
        sample, node = np.argwhere(np.isinf(values))[0]
        raise ValueError(
            f"{argument} holds infinity at sample {sample} of node {names[node]!r}; "
            "values must be finite, or NaN where missing"
        )
    return Samples(values, list(names), labels is not None)


def as_names(labels: Sequence[Any]) -> list[Name]:
    """Whole numbers stay numbers if all labels are; any others become text."""
    whole = all(isinstance(label, Integral) and not isinstance(label, bool) for label in labels)
    names: list[Name] = [int(label) if whole else str(label) for label in labels]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(
            f"node names must be unique, but these are duplicates: {listing(repeated)}"
        )
    return names


def _read_array(X: Any, argument: str) -> Floats:
    if not sparse.issparse(X):
        try:
            X = np.asanyarray(X)
        except ValueError as error:
            raise ValueError(f"{argument} must be a table whose rows have equal length") from error
    if X.ndim != 2:
        raise ValueError(
            f"{argument} must be a 2-D table of samples and nodes, but its shape is {X.shape}"
        )
    check_memory(
        _BYTES_A_CELL * int(X.shape[0]) * int(X.shape[1]), f"{argument}, of shape {X.shape},"
    )
    if sparse.issparse(X):
        X = X.toarray()
    values = _as_floats(np.asarray(X), range(X.shape[1]), argument)
    if np.ma.isMaskedArray(X):
        values[np.ma.getmaskarray(X)] = np.nan
    return values


def _read_frame(frame: Any, nodes: Layout, argument: str) -> tuple[Floats, list[Any] | None]:
    columns = list(frame.columns)
    row_labels = list(frame.index) if hasattr(frame, "index") else None
    if nodes == "rows" and row_labels is None and columns:
        # Polars has no index, so names of rows stand in a first column of text.
        first = frame[columns[0]].to_list()
        if first and all(isinstance(label, str) for label in first):
            row_labels, columns = first, columns[1:]
            frame = frame[columns]
    for column, dtype in zip(columns, frame.dtypes, strict=True):
        if str(dtype).lower().startswith(("date", "time", "duration", "period")):
            raise ValueError(f"column {column!r} of {argument} holds dates or times, not numbers")
    cells = frame.to_numpy()
    if cells.dtype == object and hasattr(frame, "isna"):
        cells = np.where(frame.isna().to_numpy(), np.nan, cells)
    if cells.dtype == object and not hasattr(frame, "isna"):
        # One text column makes Polars turn all into text, which would hide the culprit.
        cells = np.array(frame.rows(), dtype=object).reshape(frame.shape)
    return _as_floats(cells, columns, argument), row_labels if nodes == "rows" else columns


def _as_floats(cells: np.ndarray[Any, Any], columns: Sequence[Any], argument: str) -> Floats:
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
            values[row, column] = np.nan if cell is None else float(cell)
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

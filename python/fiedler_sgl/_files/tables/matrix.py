"""A matrix from a binary or sparse format, and the table that it becomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._common.memory import check_memory
from ..._input.samples import as_samples
from ..._types import Name
from .apart import Table, positions_of
from .request import Request

_BYTES_A_NAME = 200


@dataclass(frozen=True)
class Matrix:
    """Dense or sparse values as the file has them, and the names of their rows and columns.

    `details` holds those of the columns named by `keep` that the format stores beside the matrix.
    """

    values: Any
    rows: list[Name] | None = None
    columns: list[Name] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)


def table_of_matrix(matrix: Matrix, request: Request) -> Table:
    """A sparse matrix stays so until its columns are chosen and its size is checked."""
    values = matrix.values
    if values.ndim != 2:
        raise ValueError(f"the array must be a 2-D table, but its shape is {values.shape}")
    for names, length in zip((matrix.rows, matrix.columns), values.shape, strict=True):
        if names is not None and len(names) != length:
            raise ValueError(
                f"the file is damaged: it has {len(names)} names for a matrix of {values.shape}"
            )
    columns: Any = matrix.columns
    if request.columns is not None or request.drop:
        check_memory(_BYTES_A_NAME * sum(values.shape), f"a matrix of shape {values.shape}")
        names = columns or list(range(values.shape[1]))
        own = request.keep if request.nodes == "columns" else []
        chosen = sorted(
            {*request.chosen(names), *(i for i, n in enumerate(names) if str(n) in own)}
        )
        values = (values.tocsc() if sparse.issparse(values) else values)[:, chosen]
        columns = [names[position] for position in chosen]
    if 0 in values.shape:
        raise ValueError(f"the matrix is empty: its shape is {values.shape}")

    dense = as_samples(values, argument="the matrix").values
    if request.missing:
        marks = pd.to_numeric(pd.Series(request.missing), errors="coerce").to_numpy(float)
        dense[np.isin(dense, marks)] = np.nan
    frame = pd.DataFrame(dense, index=matrix.rows, columns=columns, copy=False)
    frame = frame.T if request.nodes == "rows" else frame

    inside = [name for name in request.keep if name not in matrix.details]
    positions = positions_of(inside, frame.columns if inside else [], request.nodes[:-1])
    kept = {name: frame.iloc[:, i].to_numpy() for name, i in zip(inside, positions, strict=True)}
    kept = {name: {**matrix.details, **kept}[name] for name in request.keep}
    frame = frame.drop(columns=frame.columns[positions]) if inside else frame
    return Table(frame, pd.DataFrame(kept, index=frame.index))


def compressed(form: str, values: Any, indices: Any, pointers: Any, shape: Any) -> Any:
    """A "csr" or "csc" matrix from a file's arrays, checked: a stray index would crash SciPy."""
    build = sparse.csr_array if form == "csr" else sparse.csc_array
    arrays = (np.asarray(values, dtype=float), np.asarray(indices), np.asarray(pointers))
    matrix = build(arrays, shape=tuple(int(length) for length in shape))
    matrix.check_format(full_check=True)
    return matrix

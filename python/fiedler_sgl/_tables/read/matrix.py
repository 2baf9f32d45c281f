"""A matrix from a binary or sparse format, and the table that it becomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._common.memory import check_memory
from ..._types import Name
from ..columns.arrays import as_floats, check_table_size
from ..columns.cell_text import read_cells
from ..columns.samples import checked_samples
from .apart import Table, positions_of
from .entries import Entries
from .request import Request, advice
from .selection import chosen_nodes, with_depths

_BYTES_A_NAME = 200


@dataclass(frozen=True)
class Matrix:
    """An array, a sparse matrix or `Entries`, and the names of their rows and columns.

    `details` holds those of the columns named by `keep` that the format stores beside the matrix.
    `aliases` has further lists of names for the nodes, which `only` may use.
    """

    values: Any
    rows: list[Name] | None = None
    columns: list[Name] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    aliases: tuple[list[str], ...] = ()


def table_of_matrix(matrix: Matrix, request: Request) -> Table:
    """Make the frame. The matrix becomes dense only after its nodes and size are settled."""
    table = _entries_of(matrix, request)
    rows, columns = (
        range(length) if names is None else names
        for names, length in zip((matrix.rows, matrix.columns), table.shape, strict=True)
    )
    picks = request.columns is not None or request.drop
    picked = np.array(request.chosen(columns), dtype=int) if picks else np.arange(len(columns))
    if request.nodes == "rows":
        table, offered = table.columns(picked).transposed(), np.arange(len(rows))
        samples, nodes = [columns[i] for i in picked] if picks else columns, rows
    else:
        samples, nodes, offered = rows, columns, picked

    inside = [name for name in request.keep if name not in matrix.details]
    apart = positions_of(inside, nodes if inside else [], request.nodes[:-1])
    chosen, depths = offered[~np.isin(offered, apart)], None
    # Dropped columns count towards the depth in a sparse matrix, but in an array they may be
    # anything.
    is_sparse = not isinstance(matrix.values, np.ndarray)
    if request.only is not None or request.most_variable or (picks and is_sparse):
        chosen, depths = chosen_nodes(table, chosen, [nodes, *matrix.aliases], request)
    if 0 in (shape := (len(samples), len(chosen))):
        raise ValueError(f"the matrix is empty: its shape is {shape}")
    check_table_size(shape, "the matrix", _fewer_nodes(request))

    def frame_of(positions: Any) -> pd.DataFrame:
        values = checked_samples(table.columns(positions).dense(), None, "the matrix").values
        names = nodes if len(positions) == len(nodes) else [nodes[i] for i in positions]
        return pd.DataFrame(values, index=samples, columns=names, copy=False)

    own = frame_of(sorted(apart)).items() if apart else []
    details = {**matrix.details, **{str(name): column.to_numpy() for name, column in own}}
    frame = frame_of(chosen)
    kept = pd.DataFrame({name: details[name] for name in request.keep}, index=frame.index)
    return with_depths(Table(frame, kept), depths)


def _entries_of(matrix: Matrix, request: Request) -> Entries:
    values, shape = matrix.values, matrix.values.shape
    if len(shape) != 2:
        raise ValueError(f"the array must be a 2-D table, but its shape is {shape}")
    if 0 in shape:
        raise ValueError(f"the matrix is empty: its shape is {shape}")
    for names, length in zip((matrix.rows, matrix.columns), shape, strict=True):
        if names is not None and len(names) != length:
            raise ValueError(
                f"the file is damaged: it has {len(names)} names for a matrix of {shape}"
            )
    check_memory(_BYTES_A_NAME * sum(shape), f"a matrix of shape {shape}")
    if not (isinstance(values, Entries) or sparse.issparse(values)):
        is_real = values.dtype.kind in "biuf" and not np.ma.isMaskedArray(values)
        values = values if is_real else as_floats(values, range(shape[1]), "the matrix")
    table = values if isinstance(values, Entries) else Entries.of(values)
    if not request.missing:
        return table
    marks = read_cells(request.missing).values
    if 0 in marks:
        check_table_size(shape, "the matrix, with its zeros as gaps")
        table = Entries.of(np.where((dense := table.dense()) == 0, np.nan, dense))
    return Entries(
        shape,
        lambda: ((i, j, np.where(np.isin(x, marks), np.nan, x)) for i, j, x in table.blocks()),
    )


def _fewer_nodes(request: Request) -> str:
    fewer = advice("most_variable", min(1000, (request.most_variable or 2000) // 2 or 1))
    turned = f", and {advice('nodes', 'rows')} for the {request.rows_hold}" * bool(
        request.rows_hold
    )
    return f"choose fewer nodes, with {fewer} or with only= and their names{turned}"

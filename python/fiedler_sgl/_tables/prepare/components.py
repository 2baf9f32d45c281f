"""The leading principal components of a table, with nothing larger than the table."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, eigsh

from ..._types import Floats

_DENSE_UP_TO = 500  # rows or columns; beyond, Lanczos's iteration is faster than the Gram matrix


class Components(NamedTuple):
    """The left singular vectors and their singular values, the largest first."""

    patterns: Floats
    strengths: Floats


def leading_components(table: Floats, count: int) -> Components:
    n_rows, size = len(table), min(table.shape)
    count = min(count, size)
    if size > max(_DENSE_UP_TO, 4 * count) and table.any():
        gram = LinearOperator((n_rows, n_rows), lambda x: table @ (x @ table), dtype=np.float64)
        squares, vectors = eigsh(gram, count, v0=np.cos(np.arange(n_rows) ** 2), tol=1e-8)
    else:
        gram = table @ table.T if n_rows == size else table.T @ table
        squares, vectors = linalg.eigh(
            gram, subset_by_index=(size - count, size - 1), check_finite=False
        )
        if n_rows > size:
            vectors = np.linalg.qr(table @ vectors[:, ::-1])[0][:, ::-1]
    return Components(vectors[:, ::-1], np.sqrt(np.maximum(squares[::-1], 0.0)))

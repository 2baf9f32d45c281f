"""A covariance matrix as input: its checks and its root."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from .._common.memory import check_memory
from .._common.runtime import single_blas_thread
from .._types import Floats, Mask, Name
from .samples import Samples, as_names, as_samples
from .usable_nodes import check_magnitudes, is_symmetric, keep_unless

_ROUNDING = 1e-5  # of a correlation, in single precision or in a text file


class Covariance(NamedTuple):
    """S = rootᵀ · root on the `kept` nodes. The first `rank` rows are more than rounding."""

    names: list[Name]
    kept: Mask
    root: Floats
    rank: int
    notes: list[str]


def as_covariance(S: Any, n_samples: int, *, drop_constant: bool) -> Covariance:
    matrix = as_samples(S, argument="S")
    check_memory(8 * matrix.values.nbytes, f"factoring S, of shape {matrix.values.shape},")
    _check_layout(S, matrix)
    variance = matrix.values.diagonal()
    kept = keep_unless({"constant": variance == 0}, matrix, drop_constant=drop_constant)
    deviation = np.sqrt(variance)
    check_magnitudes(deviation, deviation, kept, matrix)

    deviation = deviation[kept]
    correlation = matrix.values[np.ix_(kept, kept)] / deviation / deviation[:, None]
    with single_blas_thread:
        root, rank = _root(correlation)
    return Covariance(matrix.names, kept, root * deviation, rank, [])


def _check_layout(S: Any, matrix: Samples) -> None:
    values, names = matrix.values, matrix.names
    if values.shape[0] != values.shape[1] or len(names) < 2:
        raise ValueError(
            f"S must be a square matrix of at least 2 nodes, but its shape is {values.shape}; "
            "pass samples to fiedler_sgl.fit"
        )
    if matrix.labelled and hasattr(S, "index"):
        rows = as_names(list(S.index))
        if rows not in (names, list(range(len(names)))):
            raise ValueError("S must have the same labels on its rows and its columns, in order")
    if np.isnan(values).any():
        i, j = np.argwhere(np.isnan(values))[0]
        raise ValueError(
            f"S holds NaN at ({names[i]!r}, {names[j]!r}); fiedler_sgl.fit takes samples with gaps"
        )
    if values.diagonal().min() < 0:
        node = names[values.diagonal().argmin()]
        raise ValueError(f"S is not positive semidefinite: the variance of {node!r} is negative")
    deviation = np.sqrt(np.where(values.diagonal() > 0, values.diagonal(), 1.0))
    correlation = values / deviation / deviation[:, None]
    if not is_symmetric(correlation):
        i, j = np.unravel_index(np.abs(correlation - correlation.T).argmax(), values.shape)
        raise ValueError(
            f"S must be symmetric, but it has {values[i, j]:g} at ({names[i]!r}, {names[j]!r}) "
            f"and {values[j, i]:g} opposite; pass samples to fiedler_sgl.fit"
        )


def _root(correlation: Floats) -> tuple[Floats, int]:
    """R with RᵀR = correlation, strongest row first, and how many rows are more than rounding."""
    values, vectors = linalg.eigh((correlation + correlation.T) / 2, overwrite_a=True, driver="evd")
    rounding = _ROUNDING * np.sqrt(len(values))
    if values[0] < -rounding:
        raise ValueError(
            "S is not positive semidefinite: as a correlation matrix it has the eigenvalue "
            f"{values[0]:.3g}. Covariances of pairs with gaps often are not; fiedler_sgl.fit "
            "takes the samples with their gaps"
        )
    order = np.flatnonzero(values > 1e-14 * values[-1])[::-1]
    root = (vectors[:, order] * np.sqrt(values[order])).T
    # An eigenvector's sign is arbitrary, and must not depend on the order of the nodes.
    root *= np.where((root**3).sum(axis=1) < 0, -1.0, 1.0)[:, None]
    return root, int((values > rounding).sum())

"""A covariance matrix as input, which is checked, repaired if necessary, and factored."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from ..._common.memory import check_memory
from ..._common.runtime import single_blas_thread
from ..._types import Floats, Mask, Name, warn
from .samples import Samples, as_names, as_samples
from .usable_nodes import check_magnitudes, is_symmetric, keep_unless

_ROUNDING = 1e-5  # of a correlation, in single precision or in a text file
# A repair may move a correlation by three standard errors, 3/√K, kept within these bounds.
_LEAST_LIMIT, _MOST_LIMIT = 0.15, 0.35


class Covariance(NamedTuple):
    """S = rootᵀ · root on the `kept` nodes. Only the first `rank` rows exceed rounding error."""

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
    names = [name for name, is_kept in zip(matrix.names, kept, strict=True) if is_kept]
    blur = _blur(matrix.values, deviation)
    with single_blas_thread:
        root, rank = _root(correlation)
        # Without its negative eigenvalues, the matrix has more than 1 on its diagonal.
        lengths = np.linalg.norm(root, axis=0)
        excess = float((lengths**2 - 1).sum())
        notes = []
        if excess > _ROUNDING and (least := _least_eigenvalue(correlation)) < -_slack(len(names)):
            root /= lengths
            notes.append(_repair_note(correlation, root, least, blur, names, n_samples))
            # The errors that pushed some eigenvalues below zero pushed others as far above it.
            blur = max(blur, -2 * least)
            rank = min(rank, max(_rank(root, blur), min(rank, n_samples - 1)))
    if rank > n_samples and (plain := _rank(root, blur)) > n_samples:
        warn(
            f"S has rank {plain}, but the covariance of {n_samples} samples has rank {n_samples} "
            "at most; check the number of samples, on which the tuning depends. If S was shrunk, "
            "or put together pair by pair, the number may be right"
        )
    return Covariance(matrix.names, kept, root * deviation, rank, notes)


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
    """Return R with RᵀR = correlation and the longest row first, and the numerical rank.

    Negative eigenvalues count as zero.
    """
    values, vectors = linalg.eigh((correlation + correlation.T) / 2, overwrite_a=True, driver="evd")
    order = np.flatnonzero(values > 1e-14 * values[-1])[::-1]
    root = (vectors[:, order] * np.sqrt(values[order])).T
    # An eigenvector's sign is arbitrary, and must not depend on the order of the nodes.
    root *= np.where((root**3).sum(axis=1) < 0, -1.0, 1.0)[:, None]
    return root, int((values > _slack(len(values))).sum())


def _slack(n_nodes: int) -> float:
    """Bound the change of an eigenvalue that errors of `_ROUNDING` in the entries can cause."""
    return _ROUNDING * float(np.sqrt(n_nodes))


def _least_eigenvalue(correlation: Floats) -> float:
    return float(linalg.eigvalsh(correlation, subset_by_index=[0, 0])[0])


def _rank(root: Floats, blur: float) -> int:
    return int((np.square(root).sum(axis=1) > max(blur, _slack(root.shape[1]))).sum())


def _blur(S: Floats, deviation: Floats) -> float:
    """Bound the change of a correlation eigenvalue that rounding S to its decimals can cause.

    Errors that are uniform within a step q have a spectral norm near q·√(N/3), by Wigner's law.
    """
    for decimals in range(2, 9):
        if all(np.array_equal(part, part.round(decimals)) for part in (S[0], S)):
            return float(10.0**-decimals * np.sqrt(len(S)) * np.mean(deviation**-2.0))
    return 0.0


def _repair_note(
    given: Floats, root: Floats, least: float, blur: float, names: list[Name], n_samples: int
) -> str:
    """Say how far RᵀR is from the given correlations, or refuse if that is too far to trust."""
    moves = np.abs(root.T @ root - given)
    i, j = sorted(np.unravel_index(moves.argmax(), moves.shape))
    fault = f"as a correlation matrix it has the eigenvalue {least:.3g}"
    if moves[i, j] > np.clip(3 / np.sqrt(n_samples), _LEAST_LIMIT, _MOST_LIMIT):
        beyond = np.abs(given).max() > 1 + _ROUNDING
        if beyond:
            i, j = sorted(np.unravel_index(np.abs(given).argmax(), given.shape))
        cause = "is beyond ±1" if beyond else "contradicts the others"
        raise ValueError(
            f"S is not positive semidefinite, and too far off to repair: {fault}, and the "
            f"correlation {given[i, j]:.3g} of {names[i]!r} and {names[j]!r} {cause}. Look for a "
            "wrong entry. If each pair was computed from other samples, pass the samples with "
            "their gaps to fiedler_sgl.fit"
        )
    cause = "its rounding explains" if -least <= blur else "ranks or pairwise deletion can cause"
    return (
        f"S was not positive semidefinite: {fault}, which {cause}. It was repaired by setting "
        f"negative eigenvalues to zero and restoring the variances, which moved no correlation "
        f"by more than {moves[i, j]:.2g}."
    )

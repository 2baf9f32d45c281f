"""The mean of a sparse Gaussian field, given some of its values."""

import numpy as np
from scipy import sparse

from .._types import ConvergenceWarning, Floats, Mask, warn

TOLERANCE = 1e-10
CELLS_A_BATCH = 1 << 19


def conditional_mean(precision: sparse.csr_array, centred: Floats, noise: float = 0.0) -> Floats:
    """E[x | y] for each row y of the K × N `centred`, where x ~ N(0, precision⁻¹).

    y is x plus white noise of variance `noise`, and NaN where it was not seen. Without noise
    the values that were seen come back unchanged.
    """
    seen = ~np.isnan(centred)
    mean = np.where(seen, centred, 0.0)
    rows = np.arange(len(mean)) if noise else np.flatnonzero(~seen.all(axis=1))
    size = max(CELLS_A_BATCH // mean.shape[1], 4)
    for start in range(0, len(rows), size):
        batch = rows[start : start + size]
        # With Q the precision and O the mask, the mean is y + d where (Q + O / noise) d = −Q y.
        right = -(precision @ mean[batch].T)
        mean[batch] += _solve(precision, np.ascontiguousarray(seen[batch].T), noise, right).T
    return mean


def _solve(precision: sparse.csr_array, seen: Mask, noise: float, right: Floats) -> Floats:
    """Conjugate gradients on all columns at once; a factorisation would fill in on an expander.

    Jacobi's preconditioner makes the test of the residual free of units. Without noise it is
    zero where a value was seen, which holds that value fixed.
    """
    diagonal = precision.diagonal()[:, None]
    trust = seen / noise if noise else None
    jacobi = ~seen / diagonal if trust is None else 1 / (diagonal + trust)

    def apply(vectors: Floats) -> Floats:
        product: Floats = precision @ vectors
        if trust is not None:
            product += trust * vectors
        return product

    solution, residual = np.zeros_like(right), right.copy()
    direction = jacobi * residual
    error = _dots(direction, residual)
    goal = TOLERANCE**2 * error
    for _ in range(1000 + 4 * len(right)):
        active = error > goal
        if not active.any():
            break
        image = apply(direction)
        step = _ratio(error, _dots(direction, image), active)
        solution += step * direction
        residual -= step * image
        smoothed = jacobi * residual
        previous, error = error, _dots(smoothed, residual)
        direction *= _ratio(error, previous, active)
        direction += smoothed

    # The recurrence drifts from the true residual, so the true one has the last word.
    residual = right - apply(solution)
    if not np.all(_dots(jacobi * residual, residual) <= 1e8 * goal):
        warn(
            "the model is too ill-conditioned for its conditional mean to be found accurately",
            ConvergenceWarning,
        )
    return solution


def _dots(left: Floats, right: Floats) -> Floats:
    dots: Floats = np.einsum("ij,ij->j", left, right)
    return dots


def _ratio(above: Floats, below: Floats, active: Mask) -> Floats:
    ratio: Floats = np.divide(above, below, out=np.zeros_like(above), where=active & (below > 0))
    return ratio

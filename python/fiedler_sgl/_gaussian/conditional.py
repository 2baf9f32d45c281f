"""The conditional mean of a Gaussian vector, given some of its values."""

import numpy as np

from .._types import ConvergenceWarning, Floats, Mask, warn
from .factor_model import Precision

# This relative residual is far below the error of the model, and above the rounding error.
TOLERANCE = 1e-10
# A true residual of this many times the tolerance still leaves six correct digits.
_DRIFT = 1e4
# With this many cells, each work array of the solver takes 4 MB and stays in the cache.
CELLS_A_BATCH = 1 << 19


def conditional_mean(precision: Precision, centred: Floats, noise: float = 0.0) -> Floats:
    """Return E[x | y] for each row y of the K × N array `centred`, where x ~ N(0, precision⁻¹).

    The row y is x plus white noise of variance `noise`, with NaN at the missing values. If there is
    no noise, the observed values are returned unchanged.
    """
    seen = ~np.isnan(centred)
    mean = np.where(seen, centred, 0.0)
    rows = np.arange(len(mean)) if noise else np.flatnonzero(~seen.all(axis=1))
    size = max(CELLS_A_BATCH // mean.shape[1], 4)
    for start in range(0, len(rows), size):
        batch = rows[start : start + size]
        # Let Q be the precision and O the diagonal mask of the observed values. Then the mean is y
        # + d, where (Q + O / noise) d = −Q y.
        right = -(precision @ mean[batch].T)
        mean[batch] += solve(precision, np.ascontiguousarray(seen[batch].T), noise, right).T
    return mean


def solve(
    precision: Precision, seen: Mask, noise: float, right: Floats, tolerance: float = TOLERANCE
) -> Floats:
    """Solve (Q + O / noise) d = right for all columns at once, by conjugate gradients.

    Q is the precision, and O is the diagonal mask of the observed values. The method is that of
    Hestenes and Stiefel 1952, J. Res. Natl. Bur. Stand. 49:409. A sparse factorisation is not used,
    because it becomes dense on a well-connected graph.

    The Jacobi preconditioner makes the stopping rule independent of the units. If there is no
    noise, the preconditioner is zero at the observed values, which keeps them fixed.
    """
    diagonal = precision.diagonal()[:, None]
    noise_precision = seen / noise if noise else None
    jacobi = ~seen / diagonal if noise_precision is None else 1 / (diagonal + noise_precision)

    def apply(vectors: Floats) -> Floats:
        product: Floats = precision @ vectors
        if noise_precision is not None:
            product += noise_precision * vectors
        return product

    solution, residual = np.zeros_like(right), right.copy()
    direction = jacobi * residual
    error = _dots(direction, residual)
    goal = tolerance**2 * error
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

    # Rounding makes the updated residual drift, so convergence is checked on the true residual.
    residual = right - apply(solution)
    if not np.all(_dots(jacobi * residual, residual) <= _DRIFT**2 * goal):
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

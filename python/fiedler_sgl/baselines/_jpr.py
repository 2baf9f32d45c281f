"""Joint partial regression, which fits a lasso for each node and then all nodes together."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path_gram

from .._types import Floats

# The matrix has a unit diagonal, so this is far below any partial correlation of interest.
_TOLERANCE = 1e-5
# ADMM converges slowly near singular matrices. After this many iterations the caller is warned.
_MAX_ITERATIONS = 3000


def residual_variances(covariance: Floats, penalty: float) -> Floats:
    """Return τ_j², the mean squared residual of the lasso of each node j on the other nodes."""
    # The covariance is rescaled because the tolerances of LARS are absolute.
    unit = covariance.diagonal().mean()
    scaled = covariance / unit
    variances = np.empty(len(scaled))
    for j in range(len(scaled)):
        others = np.arange(len(scaled)) != j
        gram, link = scaled[np.ix_(others, others)], scaled[others, j]
        with warnings.catch_warnings():
            # LARS warns when it drops a collinear regressor, which is harmless here.
            warnings.simplefilter("ignore", ConvergenceWarning)
            slopes = lars_path_gram(
                link, gram, n_samples=1, alpha_min=penalty / unit, method="lasso", return_path=False
            )[2]
        variances[j] = scaled[j, j] - 2 * slopes @ link + slopes @ gram @ slopes
    if variances.min() < 1e-10:
        raise ValueError(f"a node is fitted exactly at penalty={penalty:g}; use a larger penalty")
    variances *= unit
    return variances


def solve_jpr(covariance: Floats, penalty: float) -> tuple[Floats, bool]:
    """Minimise Σ_j τ_j⁴·Ω_jᵀSΩ_j/2 + λτ_j²‖Ω₋ⱼ,ⱼ‖₁ over Ω ⪰ 0 with Ω_jj = 1/τ_j², by ADMM.

    The variable is P = τΩτ, whose diagonal is 1. Three copies of P are constrained to be equal: one
    for the quadratic term, one for the penalty and the diagonal, and one for the semidefinite cone.
    This is the consensus form of Boyd, Parikh, Chu, Peleato and Eckstein 2011, Found. Trends Mach.
    Learn. 3:1.
    """
    tau = np.sqrt(residual_variances(covariance, penalty))
    values, vectors = np.linalg.eigh(covariance / np.outer(tau, tau))
    curvatures = np.outer(np.maximum(values, 0), tau**2)
    thresholds = penalty * (tau / tau[:, None] + tau[:, None] / tau) / 2
    rho = float(covariance.diagonal().mean())

    sparse_copy = cone_copy = np.eye(len(tau))
    sparse_dual = cone_dual = np.zeros_like(covariance)
    for _ in range(_MAX_ITERATIONS):
        target = rho * (sparse_copy - sparse_dual + cone_copy - cone_dual)
        smooth_copy = vectors @ (vectors.T @ target / (curvatures + 2 * rho))

        previous = sparse_copy
        merged = _symmetric(smooth_copy + sparse_dual)
        sparse_copy = np.sign(merged) * np.maximum(abs(merged) - thresholds / rho, 0)
        np.fill_diagonal(sparse_copy, 1)
        sizes, axes = np.linalg.eigh(_symmetric(smooth_copy + cone_dual))
        cone_copy = axes * np.maximum(sizes, 0) @ axes.T

        errors = smooth_copy - sparse_copy, smooth_copy - cone_copy, sparse_copy - previous
        sparse_dual, cone_dual = sparse_dual + errors[0], cone_dual + errors[1]
        converged = max(abs(error).max() for error in errors) < _TOLERANCE
        if converged:
            break
    return sparse_copy / np.outer(tau, tau), bool(converged)


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2

"""Each baseline as a function from a covariance and a penalty to a precision matrix."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from .._types import Floats
from ._jpr import solve_jpr

# With this many penalties, adjacent ones differ by a factor of at most 1.7.
_GRID_SIZE = 10
# This is twice scikit-learn's default, because the descent is slow with few samples.
_MOST_SWEEPS = 200


class Method(NamedTuple):
    """The two functions that define a baseline.

    Attributes:
        solve: Returns the precision matrix and whether the solver converged. It raises ValueError
            if there is no solution.
        penalties: Returns the penalties to try for a covariance, in decreasing order.
    """

    solve: Callable[[Floats, float], tuple[Floats, bool]]
    penalties: Callable[[Floats], Floats]


def solve_glasso(covariance: Floats, penalty: float) -> tuple[Floats, bool]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            # With the default inner tolerance, the duality gap often stays above the outer
            # tolerance.
            _, precision, n_iter = graphical_lasso(
                covariance,
                penalty,
                enet_tol=1e-6,
                tol=1e-3,
                max_iter=_MOST_SWEEPS,
                return_n_iter=True,
            )
    except FloatingPointError as error:
        raise ValueError(
            f"the graphical lasso is ill-conditioned at penalty={penalty:g}; use a larger penalty"
        ) from error
    return precision, n_iter < _MOST_SWEEPS


def clime_columns(covariance: Floats, penalty: float) -> Floats:
    """Solve a linear programme for each column, in that column's positive and negative parts."""
    if penalty >= 1:
        raise ValueError("CLIME's penalty must be below 1, or its estimate is zero")
    n_nodes = len(covariance)
    # The covariance is rescaled because the tolerances of the solver are absolute.
    unit = covariance.diagonal().mean()
    both_signs = np.hstack([covariance, -covariance]) / unit
    columns = np.empty((n_nodes, n_nodes))
    for j, target in enumerate(np.eye(n_nodes)):
        within = LinearConstraint(both_signs, target - penalty, target + penalty)
        result = milp(np.ones(2 * n_nodes), constraints=within, options={"presolve": False})
        if not result.success:
            raise ValueError(
                f"CLIME is infeasible for node {j} at penalty={penalty:g}; use a larger penalty"
            )
        columns[:, j] = (result.x[:n_nodes] - result.x[n_nodes:]) / unit
    return columns


def solve_clime(covariance: Floats, penalty: float) -> tuple[Floats, bool]:
    columns = clime_columns(covariance, penalty)
    upper = np.triu(np.where(abs(columns) <= abs(columns.T), columns, columns.T))
    return upper + np.triu(upper, 1).T, True


def _lasso_penalties(covariance: Floats) -> Floats:
    """Return penalties from the smallest that leaves no edge down to a hundredth of it."""
    penalties: Floats = abs(np.triu(covariance, 1)).max() * np.geomspace(1, 0.01, _GRID_SIZE)
    return penalties


METHODS = {
    "glasso": Method(solve_glasso, _lasso_penalties),
    "clime": Method(solve_clime, lambda _: np.geomspace(0.95, 0.1, _GRID_SIZE)),
    "jpr": Method(solve_jpr, _lasso_penalties),
}

"""The methods with which the paper compares its own. They all take the same arguments.

The penalty "cv" is chosen from ten values by three-fold cross-validation. The score is the
likelihood of each node given the other nodes.
"""

from typing import Any, Literal

from ._estimate import Estimate, estimate
from ._methods import METHODS

__all__ = ["Estimate", "clime", "glasso", "jpr"]


def glasso(X: Any, *, penalty: float | Literal["cv"] = "cv", random_state: int = 0) -> Estimate:
    """Fit scikit-learn's graphical lasso (Friedman, Hastie and Tibshirani, 2008).

    Parameters
    ----------
    X : array or frame
        A table with one row for each sample and one column for each node, without missing values.
    penalty : float or "cv"
        The coefficient of the ℓ₁ penalty, in the units of a covariance.
    random_state : int
        The seed that assigns the samples to the folds of the cross-validation.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from fiedler_sgl import baselines, datasets
    >>> X = datasets.signals(datasets.grid_graph(4), 200)
    >>> baselines.glasso(X, penalty=0.1).precision.shape
    (4, 4)
    """
    return estimate(METHODS["glasso"], X, penalty, random_state)


def clime(X: Any, *, penalty: float | Literal["cv"] = "cv", random_state: int = 0) -> Estimate:
    """Fit CLIME (Cai, Liu and Luo, 2011), which minimises ‖Ω‖₁ subject to ‖SΩ − I‖∞ ≤ penalty.

    Both norms are taken over all entries, and each column of Ω is found by a linear programme. To
    make Ω symmetric, Ωᵢⱼ and Ωⱼᵢ are both set to the one with the smaller absolute value.

    Parameters
    ----------
    X : array or frame
        A table with one row for each sample and one column for each node, without missing values.
    penalty : float or "cv"
        The bound in the constraint, which must be below 1.
    random_state : int
        The seed that assigns the samples to the folds of the cross-validation.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from fiedler_sgl import baselines, datasets
    >>> X = datasets.signals(datasets.grid_graph(4), 200)
    >>> baselines.clime(X, penalty=0.1).precision.shape
    (4, 4)
    """
    return estimate(METHODS["clime"], X, penalty, random_state)


def jpr(X: Any, *, penalty: float | Literal["cv"] = "cv", random_state: int = 0) -> Estimate:
    """Fit joint partial regression (Erickson and Rydén, arXiv 2502.08414).

    A lasso regression of each node on the others gives its residual variance. All regressions are
    then solved together, subject to a positive semidefinite precision matrix Ω.

    Parameters
    ----------
    X : array or frame
        A table with one row for each sample and one column for each node, without missing values.
    penalty : float or "cv"
        The coefficient of the ℓ₁ penalty in the regressions.
    random_state : int
        The seed that assigns the samples to the folds of the cross-validation.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from fiedler_sgl import baselines, datasets
    >>> X = datasets.signals(datasets.grid_graph(4), 200)
    >>> baselines.jpr(X, penalty=0.1).precision.shape
    (4, 4)
    """
    return estimate(METHODS["jpr"], X, penalty, random_state)

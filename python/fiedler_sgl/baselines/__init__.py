"""The methods that the paper compares with, behind one calling convention.

Each takes X as samples × nodes and a `penalty`, which "cv" chooses by cross-validation.
"""

from typing import Any, Literal

from ._estimate import Estimate, estimate
from ._methods import METHODS

__all__ = ["Estimate", "clime", "glasso", "jpr"]


def glasso(X: Any, *, penalty: float | Literal["cv"] = "cv", random_state: int = 0) -> Estimate:
    """scikit-learn's graphical lasso (Friedman, Hastie and Tibshirani, 2008).

    The penalty has the units of a covariance.
    """
    return estimate(METHODS["glasso"], X, penalty, random_state)


def clime(X: Any, *, penalty: float | Literal["cv"] = "cv", random_state: int = 0) -> Estimate:
    """CLIME (Cai, Liu and Luo, 2011): min ‖Ω‖₁ with ‖SΩ − I‖_max ≤ penalty, which is below 1."""
    return estimate(METHODS["clime"], X, penalty, random_state)


def jpr(X: Any, *, penalty: float | Literal["cv"] = "cv", random_state: int = 0) -> Estimate:
    """Joint partial regression (Erickson and Rydén, arXiv 2502.08414), with a lasso's penalty."""
    return estimate(METHODS["jpr"], X, penalty, random_state)

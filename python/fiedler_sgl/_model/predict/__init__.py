"""The models behind `precision` and `covariance()`, which predict new samples."""

from .candidate import Related
from .predictors import Predictors

__all__ = ["Predictors", "Related"]

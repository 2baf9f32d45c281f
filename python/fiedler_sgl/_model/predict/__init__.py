"""The models that predict new samples: `precision`, and the covariance."""

from .candidate import Related
from .predictors import Predictors

__all__ = ["Predictors", "Related"]

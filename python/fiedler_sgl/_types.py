"""Type aliases and the warning classes that every layer shares."""

import sys
import warnings

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Name = str | int


class FiedlerWarning(UserWarning):
    """A result was returned, but the data or the options suggest that it may be misleading."""


class ConvergenceWarning(FiedlerWarning):
    """A solver stopped before it reached its tolerance."""


def warn(message: str, category: type[FiedlerWarning] = FiedlerWarning) -> None:
    """Issue a warning that points to the first calling line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

"""Least squares for many columns at once, each on the rows where it has a value."""

import numpy as np

from ..._types import Floats
from .scores import filled

_RIDGE = 1e-10  # of the mean diagonal: a cause that the rows do not show gets no coefficient
_BLOCK = 4_000_000  # numbers in the normal equations that are held at a time


def coefficients(design: Floats, targets: Floats, weights: Floats | None = None) -> Floats:
    """One column for each target. `weights` multiply the squared errors of the rows."""
    weighted = design if weights is None else design * weights[:, None]
    size = design.shape[1]
    normal, moments = weighted.T @ design, weighted.T @ filled(targets)
    ridge = _RIDGE * (normal.trace() / size or 1.0) * np.eye(size)
    found = np.asarray(np.linalg.solve(normal + ridge, moments), dtype=np.float64)

    seen = ~np.isnan(targets)
    gappy = np.flatnonzero(~seen.all(axis=0))
    step = max(_BLOCK // (size * len(design)), 1)
    for start in range(0, len(gappy), step):
        block = gappy[start : start + step]
        normals = (weighted.T * seen.T[block, None, :]) @ design + ridge
        found[:, block] = np.linalg.solve(normals, moments.T[block, :, None])[..., 0].T
    return found

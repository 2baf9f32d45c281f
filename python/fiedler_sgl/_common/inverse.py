"""The inverse of a dense, positive definite matrix."""

import numpy as np
from scipy.linalg import lapack

from .._types import Floats


def positive_inverse(matrix: Floats) -> Floats:
    """By Cholesky's factor, which takes a third of the time of NumPy's `inv`."""
    root, failed = lapack.dpotrf(matrix, lower=True)
    if failed:  # by rounding
        return np.asarray(np.linalg.pinv(matrix, hermitian=True))
    lower: Floats = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    return lower + np.tril(lower, -1).T

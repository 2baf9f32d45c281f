"""The values without what known causes explain of them."""

import numpy as np
from scipy import sparse

from ..._types import Floats, Integers
from .regression import coefficients
from .scores import Rows, filled, mean, row_weights

_RANK_TOLERANCE = 1e-9  # of a unit column; a weaker direction is the rounding of a dependent one


def within_subjects(values: Floats, subjects: Integers | None) -> Floats:
    """Less each subject's means. A row without a subject, or alone in its own, is used up."""
    if subjects is None:
        return values
    rows = np.arange(len(values))
    members = sparse.csr_array((np.ones(len(rows)), (subjects + 1, rows)))
    counts = members @ ~np.isnan(values)
    counts[0] = 0
    means = members @ filled(values) / np.where(counts > 1, counts, np.nan)
    return np.asarray(values - means[subjects + 1])


def basis_of(design: Floats, usual: Rows, *, center: bool) -> Floats:
    """The span of the design, with columns that are orthonormal over the usual rows."""
    if center:
        design = design - design[usual][0]
        design -= design[usual].mean(axis=0)
    lengths = np.linalg.norm(design[usual], axis=0)
    design = design / np.where(lengths > 0, lengths, np.inf)
    _, strengths, axes = np.linalg.svd(design[usual], full_matrices=False)
    kept = strengths > _RANK_TOLERANCE
    basis: Floats = design @ (axes[kept].T / strengths[kept])
    return basis


def without_covariates(values: Floats, basis: Floats, usual: Rows, *, center: bool) -> Floats:
    """The residuals of each node's regression, in which outlying rows weigh little."""
    if center:
        values = values - mean(values[usual])
        basis = np.column_stack([basis, np.full(len(basis), len(basis) ** -0.5)])
    if not basis.shape[1]:
        return values
    rest = values
    # The second round weighs rows by their residuals, so that a strong cause is no outlier.
    for _ in range(2):
        rest = values - basis @ coefficients(basis[usual], values[usual], row_weights(rest[usual]))
    return rest

"""Covariates and subjects: their design matrix, and the residuals of the regression on it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._common.kinds import given_kinds
from ..._types import Floats, Integers, Name
from ..columns.cell_text import read_cells
from ..columns.covariates import covariate_frame
from ..columns.keys import are_codes
from ..columns.text_columns import of_numbers
from .algebra import coefficients
from .scores import Rows, filled, mean, row_weights

_RANK_TOLERANCE = 1e-9  # a smaller singular value of the unit columns is rounding error


class Design(NamedTuple):
    """The design matrix, with a column for each numeric covariate and each category.

    Attributes:
        coded: The covariates whose numbers were treated as categories.
        gappy: The covariates with missing values, which form a category of their own.
    """

    columns: Floats | None
    names: list[Name]
    coded: list[Name]
    gappy: list[Name]


def design_of(
    covariates: Any, categories: Mapping[Name, Floats], kinds: Any, n_samples: int, *, judge: bool
) -> Design:
    """Build the design from the covariates and from the table's own categorical columns."""
    causes = [] if covariates is None else list(covariate_frame(covariates).items())
    given = given_kinds({k: v for k, v in kinds.items() if k.strip("*")}, (n for n, _ in causes))
    columns, coded, gappy = [_indicators(*item) for item in categories.items()], [], []
    for name, column in causes:
        if len(column) != n_samples:
            raise ValueError(
                f"covariates has {len(column)} rows, but the data have {n_samples} samples; "
                "it needs one row for each sample, in the same order"
            )
        gaps, numbers = column.isna().to_numpy(), _numbers(name, column)
        gappy += [name] * bool(gaps.any())
        # Group means can also fit a line, so little is lost if the numbers are amounts after all.
        if judge and name not in given and numbers is not None and are_codes(numbers, least=3):
            coded.append(name)
        if numbers is None or name in coded or given.get(name) == "category":
            columns.append(_indicators(name, column.factorize()[0]))
        else:
            columns.append((np.where(gaps, mean(numbers[:, None]), filled(numbers)))[:, None])
            columns += [gaps[:, None]] * bool(gaps.any())
    design = np.hstack(columns, dtype=np.float64) if columns else None
    return Design(design, [name for name, _ in causes], coded, gappy)


def _numbers(name: Name, column: Any) -> Floats | None:
    """Return a covariate as numbers, or None if it is categorical."""
    if column.isna().all():
        raise ValueError(f"covariate {name!r} has no value at all; leave it out")
    if column.dtype.kind in "mM":
        column = (column - column.min()).dt.total_seconds()
    if column.dtype.kind not in "biuf":
        cells = read_cells(column.astype(object).where(column.notna(), None))
        censored = (cells.below | cells.above).any() and not cells.words.any()
        return of_numbers(cells).values if censored else None
    numbers: Floats = column.to_numpy(dtype=np.float64, na_value=np.nan)
    if np.isinf(numbers).any():
        raise ValueError(f"covariate {name!r} is not finite at row {np.isinf(numbers).argmax()}")
    return numbers


def _indicators(name: Name, codes: Floats) -> Floats:
    levels, labels = np.unique(codes, return_inverse=True)
    if len(levels) == len(codes):
        raise ValueError(
            f"covariate {name!r} has another category in each row, which leaves no degree of "
            "freedom; leave it out, or convert it if it holds numbers"
        )
    return np.asarray(labels[:, None] == np.arange(len(levels)), dtype=np.float64)


def within_subjects(values: Floats, subjects: Integers | None) -> Floats:
    """Subtract each subject's means. A row with no subject, or a subject's only row, is NaN."""
    if subjects is None:
        return values
    rows = np.arange(len(values))
    members = sparse.csr_array((np.ones(len(rows)), (subjects + 1, rows)))
    counts = members @ ~np.isnan(values)
    counts[0] = 0
    means = members @ filled(values) / np.where(counts > 1, counts, np.nan)
    return np.asarray(values - means[subjects + 1])


def basis_of(design: Floats, usual: Rows, *, center: bool) -> Floats:
    """Return a basis of the design's span that is orthonormal over the usual rows."""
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
    """Return the residuals of each node's regression, in which outlying rows have low weight."""
    if center:
        values = values - mean(values[usual])
        basis = np.column_stack([basis, np.full(len(basis), len(basis) ** -0.5)])
    if not basis.shape[1]:
        return values
    rest = values
    # The second round weights rows by their residuals, so a strong effect is not an outlier.
    for _ in range(2):
        rest = values - basis @ coefficients(basis[usual], values[usual], row_weights(rest[usual]))
    return rest

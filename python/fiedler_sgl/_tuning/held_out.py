"""How well a model predicts each node of held-out samples from the other nodes."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._types import Floats
from .folds import HeldOut

_NU = 8  # of the residuals: under a Gaussian, a few outlying cells would choose β
_LOG_PEAK = math.lgamma((_NU + 1) / 2) - math.lgamma(_NU / 2) - math.log(math.pi * (_NU - 2)) / 2


class Sums(NamedTuple):
    """Over the held-out cells of a fold.

    Attributes:
        log_likelihood: Of a cell given the rest of its row (Besag's pseudo-likelihood).
        error: The squared residual over the node's variance, with the rows weighted.
        row_errors: The same by row, where only outliers are weighed down.
        cross, size: The residual times the prediction, and the squared prediction, as in `error`.
    """

    log_likelihood: float
    error: float
    row_errors: Floats
    cross: float
    size: float


def held_out_sums(precision: Floats, held_out: HeldOut, location: Floats, scale: Floats) -> Sums:
    centred = held_out.values - location
    residuals, variances = left_out_residuals(precision, centred / scale)
    residuals, variances = residuals * scale, variances * scale**2
    squares, predictions, seen = residuals**2, centred - residuals, ~np.isnan(centred)
    misfit = np.log1p(held_out.weights[:, None] * squares / variances / (_NU - 2))
    densities = _LOG_PEAK - (np.log(variances) + (_NU + 1) * misfit) / 2
    errors, cross, size = (
        np.sum(cells / held_out.variance, axis=1, where=seen)
        for cells in (squares, residuals * predictions, predictions**2)
    )
    return Sums(
        log_likelihood=float(densities.sum(where=seen)),
        error=float(held_out.weights @ errors),
        row_errors=held_out.inlier_weights * errors,
        cross=float(held_out.weights @ cross),
        size=float(held_out.weights @ size),
    )


def left_out_residuals(precision: Floats, centred: Floats) -> tuple[Floats, Floats]:
    """Each seen cell less its mean given the rest of its row, and the variance of that.

    Gaps are integrated out, by the Schur complement of their block. They come back as NaN.
    """
    gaps = np.isnan(centred)
    if not gaps.any():
        return centred @ precision / precision.diagonal(), 1 / precision.diagonal()
    products = np.where(gaps, 0, centred) @ precision
    diagonals = np.tile(precision.diagonal(), (len(centred), 1))
    counts = gaps.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        absent = np.nonzero(gaps[rows])[1].reshape(len(rows), count)
        coupling = precision[absent]
        solved = np.linalg.inv(precision[absent[:, :, None], absent[:, None, :]]) @ coupling
        products[rows] -= np.einsum("rg,rgn->rn", products[rows[:, None], absent], solved)
        diagonals[rows] -= np.einsum("rgn,rgn->rn", coupling, solved)
    diagonals[gaps] = np.nan
    return products / diagonals, 1 / diagonals


def blends(
    precision: Floats, components: Floats, factor: Floats, shares: Sequence[float]
) -> Iterator[Floats]:
    """The inverse of (1 − r)(P⁻¹ + CCᵀ) + r·FFᵀ for each share r, by Woodbury's identity."""
    if components.size:
        image = precision @ components
        inner = np.eye(image.shape[1]) + components.T @ image
        precision = precision - image @ np.linalg.solve(inner, image.T)
    if any(shares):
        image = precision @ factor
        values, vectors = np.linalg.eigh(factor.T @ image)
        image = image @ vectors
    for share in shares:
        if share == 0:
            yield precision
        else:
            gains = share / (1 - share + share * np.maximum(values, 0))
            yield (precision - (image * gains) @ image.T) / (1 - share)

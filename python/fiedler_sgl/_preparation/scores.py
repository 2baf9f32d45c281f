"""Robust standard scores, and the sizes of whole rows. NaN is missing throughout."""

import numpy as np
from scipy import special

from .._types import Floats, Integers, Mask

Rows = Integers | Mask | slice

# The scale is this quantile of the absolute deviations. It is nearly twice as efficient as their
# median and bears more ties, and one cell in seven may still be an outlier.
_SCALE_QUANTILE = 0.85
_SIZE_QUANTILE = 0.7  # within a row, where three cells of eight must not set the size
CLIP = 3.0  # deviations; it leaves 99.7% of normal values as they are


def quantile(values: Floats, share: float) -> Floats:
    """Of each column. NumPy's nanquantile loops over the columns, and is far slower."""
    ordered = np.sort(np.ascontiguousarray(values.T))
    place = share * np.maximum(np.count_nonzero(~np.isnan(ordered), axis=1) - 1, 0)
    columns = np.arange(len(ordered))
    below, above = (ordered[columns, end(place).astype(np.int64)] for end in (np.floor, np.ceil))
    found: Floats = below + (place % 1) * (above - below)
    return found


def mean(values: Floats) -> Floats:
    """Of each column; 0 for an empty one."""
    seen = ~np.isnan(values)
    found: Floats = np.sum(values, axis=0, where=seen) / np.maximum(seen.sum(axis=0), 1)
    return found


def weighted_mean(values: Floats, weights: Floats) -> Floats:
    total = weights @ ~np.isnan(values)
    found: Floats = weights @ filled(values) / np.where(total > 0, total, 1.0)
    return found


def rows_with_values(values: Floats) -> Mask:
    return np.asarray(~np.isnan(values).all(axis=1))


def filled(values: Floats) -> Floats:
    """With zeros in the gaps."""
    return np.where(np.isnan(values), 0.0, values)


def standard_scores(values: Floats, train: Rows = slice(None)) -> Floats:
    """Deviations from each node's median, in units that are σ for normal values.

    Where most values are tied, the unit is the range, so that none of them looks far out.
    """
    deviations = values - quantile(values[train], 0.5)
    sizes = np.abs(deviations[train])
    scale = quantile(sizes, _SCALE_QUANTILE) / _half_normal(_SCALE_QUANTILE)
    scale = np.where(scale > 0, scale, np.fmax.reduce(sizes))
    scores: Floats = deviations / np.where(scale > 0, scale, np.inf)
    return scores


def row_sizes(scores: Floats) -> Floats:
    """How many times as widely as a usual row each one spreads, and at least 1."""
    sizes: Floats = np.fmax(
        quantile(np.abs(scores).T, _SIZE_QUANTILE) / _half_normal(_SIZE_QUANTILE), 1.0
    )
    return sizes


def row_weights(values: Floats) -> Floats:
    """Under which no row counts for more than a usual one."""
    weights: Floats = row_sizes(standard_scores(values)) ** -2.0
    return weights


def unit_columns(values: Floats) -> Floats:
    """Centred, with zeros in the gaps and a length of 1, so that products are correlations."""
    centred = filled(values - mean(values))
    lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
    units: Floats = centred / np.where(lengths > 0, lengths, 1.0)
    return units


def _half_normal(share: float) -> float:
    return float(special.ndtri((1 + share) / 2))

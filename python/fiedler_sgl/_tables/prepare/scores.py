"""Robust standard scores, and the sizes of whole rows. NaN always marks a missing value."""

import math

import numpy as np
from scipy import special

from ..._types import Floats, Integers, Mask
from .parts import columnwise, some_nodes, some_rows

Rows = Integers | Mask | slice

# The scale is this quantile of the absolute deviations. It is nearly twice as efficient as their
# median and tolerates more ties, and one cell in seven may still be an outlier.
_SCALE_QUANTILE = 0.85
_SIZE_QUANTILE = 0.7  # within a row, where three cells of eight must not set the size
CLIP = 3.0  # deviations; it leaves 99.7% of normal values as they are


def sorted_columns(values: Floats) -> Floats:
    """Sort each column, with its gaps last, and return the columns as rows."""
    ordered = values.T.copy()
    ordered.sort()
    return ordered


@columnwise
def quantile(values: Floats, share: float) -> Floats:
    """Return each column's quantile. NumPy's nanquantile loops over columns, and is far slower."""
    return quantile_of_sorted(sorted_columns(values), share)


def quantile_of_sorted(ordered: Floats, share: float) -> Floats:
    """Return the quantile of each sorted row, whose gaps must be last."""
    if not np.isnan(ordered[:, -1]).any():
        place = share * (ordered.shape[1] - 1)
        below, above = ordered[:, math.floor(place)], ordered[:, math.ceil(place)]
        return np.asarray(below + (place % 1) * (above - below))
    places = share * np.maximum(np.count_nonzero(~np.isnan(ordered), axis=1) - 1, 0)
    columns = np.arange(len(ordered))
    below, above = (ordered[columns, end(places).astype(np.int64)] for end in (np.floor, np.ceil))
    return np.asarray(below + (places % 1) * (above - below))


def mean(values: Floats) -> Floats:
    """Return each column's mean, which is 0 for an empty column."""
    sums: Floats = values.sum(axis=0)
    if not np.isnan(sums).any():
        return sums / len(values)
    seen = ~np.isnan(values)
    found: Floats = np.where(seen, values, 0.0).sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    return found


def weighted_mean(values: Floats, weights: Floats) -> Floats:
    sums: Floats = weights @ values
    if not np.isnan(sums).any():
        return sums / float(weights.sum())
    total = weights @ ~np.isnan(values)
    found: Floats = weights @ filled(values) / np.where(total > 0, total, 1.0)
    return found


def rows_with_values(values: Floats) -> Mask:
    found = ~np.isnan(values[:, 0])
    if not found.all():
        found[~found] = ~np.isnan(values[~found]).all(axis=1)
    return found


def filled(values: Floats) -> Floats:
    """Replace NaN by zero. If there is no NaN, no copy is made."""
    gaps = np.isnan(values)
    return np.where(gaps, 0.0, values) if gaps.any() else values


@columnwise
def scale_of(values: Floats) -> Floats:
    """Return two rows: the columns' medians, and robust estimates of their deviations.

    If most values are tied, the scale is the largest deviation, so that no value looks outlying.
    """
    sizes = sorted_columns(values)
    median = quantile_of_sorted(sizes, 0.5)
    np.abs(sizes - median[:, None], out=sizes).sort()
    scale = quantile_of_sorted(sizes, _SCALE_QUANTILE) / _half_normal(_SCALE_QUANTILE)
    if not (scale > 0).all():
        scale = np.where(scale > 0, scale, np.fmax.reduce(sizes, axis=1))
    return np.array([median, np.where(scale > 0, scale, np.inf)])


def standard_scores(values: Floats) -> Floats:
    median, scale = scale_of(some_rows(values))
    return np.asarray((values - median) / scale)


def row_sizes(scores: Floats) -> Floats:
    """Return the spread of each row of scores relative to a typical row, but at least 1."""
    sizes: Floats = np.fmax(
        quantile(np.abs(scores).T, _SIZE_QUANTILE) / _half_normal(_SIZE_QUANTILE), 1.0
    )
    return sizes


def row_weights(values: Floats) -> Floats:
    """Return weights under which no row contributes more variance than a typical row."""
    weights: Floats = row_sizes(standard_scores(some_nodes(values))) ** -2.0
    return weights


def unit_columns(values: Floats) -> Floats:
    """Centre the columns, fill gaps with 0 and scale to length 1, so products are correlations."""
    centred = filled(values - mean(values))
    return centred / lengths(centred)


def lengths(table: Floats) -> Floats:
    """Return the columns' Euclidean lengths, with 1 in place of 0."""
    found = np.sqrt(np.einsum("ij,ij->j", table, table))
    return np.where(found > 0, found, 1.0)


def _half_normal(share: float) -> float:
    return float(special.ndtri((1 + share) / 2))

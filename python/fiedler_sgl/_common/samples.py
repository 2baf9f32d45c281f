"""Properties of a matrix of numeric samples that both the tables and the model need."""

import numpy as np

from .._types import Floats, Mask

# A row is left out when its squared distance is this many times the median distance.
GROSS_OUTLIER = 300.0
_AT_REST = 0.75  # the share of rows in which a column of rare events has its usual value
_BLOCK = 256  # columns that are sorted at a time


def varying_nodes(values: Floats) -> Mask:
    """Find the columns that have enough values and are not constant."""
    varying: Mask = ~np.logical_or.reduce([*faults_of(values, *spread_and_size(values)).values()])
    return varying


def rare_events(values: Floats) -> Mask:
    """Find the columns that hold one value in most rows, such as flags and daily rainfall."""
    # Most columns have no ties, which is cheaper to see in consecutive rows than by sorting.
    found: Mask = (values[1:] == values[:-1]).any(axis=0)
    found[found] = mostly_tied(values[:, found], _AT_REST)
    return found


def mostly_tied(values: Floats, share: float) -> Mask:
    """Find the columns in which at least this share of the values equals the median."""
    tied = np.zeros(values.shape[1], bool)
    for first in range(0, len(tied), _BLOCK):
        ordered = np.sort(values[:, first : first + _BLOCK].T)  # with the gaps last
        counts = np.count_nonzero(~np.isnan(ordered), axis=1)
        medians = ordered[np.arange(len(ordered)), counts // 2 % len(values), None]
        tied[first : first + _BLOCK] = np.sum(ordered == medians, axis=1) >= share * counts
    return tied


def faults_of(values: Floats, spread: Floats, size: Floats) -> dict[str, Mask]:
    gaps = np.isnan(values)
    seen = len(values) - (gaps.sum(axis=0) if gaps.any() else np.zeros(len(spread)))
    least = min(3, len(values))
    return {
        "wholly missing": seen == 0,
        f"too few values (under {least})": (seen < least) & (seen > 0),
        # A spread in the last bits alone is the rounding of a constant.
        "constant": (seen >= least) & (spread <= 4 * np.finfo(float).eps * size),
    }


def spread_and_size(values: Floats) -> tuple[Floats, Floats]:
    least, greatest = np.fmin.reduce(values), np.fmax.reduce(values)
    with np.errstate(over="ignore"):
        return greatest - least, np.maximum(greatest, -least)

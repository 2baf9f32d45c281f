"""What both the tables and the model must know about a matrix of numeric samples."""

import numpy as np

from .._types import Floats, Mask

# A row is left out when its squared distance is this many times the median distance.
GROSS_OUTLIER = 300.0


def varying_nodes(values: Floats) -> Mask:
    """The columns that have enough values and are not constant."""
    varying: Mask = ~np.logical_or.reduce([*faults_of(values, *spread_and_size(values)).values()])
    return varying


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

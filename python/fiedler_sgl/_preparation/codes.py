"""Codes for "no value", such as −99.99: one number that repeats far outside the data."""

import numpy as np

from .._types import Floats, Mask
from .scores import mean, quantile, some_nodes, some_rows

_LEAST_REPEATS = 3
_LEAST_OTHERS = 8  # values of a node, or "far outside" means nothing
_GAP = 6.0  # mean absolute deviations between a code and the nearest of the node's other values
_LEAST_FAR = 0.75  # of a code's cells; a count that is extreme in one node is usual in others
_MOST_CODES = 3  # "refused", "not asked" and "does not know"


def find_codes(values: Floats) -> tuple[float, ...]:
    codes: tuple[float, ...] = ()
    while len(codes) < _MOST_CODES:
        # The nodes that end in a value are few, and mostly enough to see that it is no code.
        found = tuple(
            value
            for value, nodes in _repeated_extremes(values)
            if _is_code(value, some_nodes(values[:, nodes])) and _is_code(value, values)
        )
        if not found:
            break
        codes, values = codes + found, without_codes(values, found)
    return codes


def without_codes(values: Floats, codes: tuple[float, ...]) -> Floats:
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def _repeated_extremes(values: Floats) -> list[tuple[float, Mask]]:
    """Least and greatest values that repeat, with the nodes that end in them.

    Zero is never among them: it is the usual floor of counts and amounts.
    """
    ends, rows = np.stack([np.fmin.reduce(values), np.fmax.reduce(values)]), some_rows(values)
    repeats = np.concatenate([np.maximum(np.sum(rows == end, axis=0), 1) for end in ends])
    distinct, which = np.unique(ends.ravel(), return_inverse=True)
    repeated = distinct[(np.bincount(which, repeats) >= _LEAST_REPEATS) & (distinct != 0)]
    # A table of counts has hundreds, and a code lies beyond them.
    outermost = np.union1d(repeated[:_MOST_CODES], repeated[-_MOST_CODES:])
    return [(float(value), (ends == value).any(axis=0)) for value in outermost]


def _is_code(value: float, values: Floats) -> bool:
    hits = values == value
    nodes = hits.any(axis=0)
    hits = hits[:, nodes]
    others = np.where(hits, np.nan, values[:, nodes])
    known = some_rows(others)
    deviations = np.abs(known - quantile(known, 0.5))
    # Capped, so that a second code or an outlier does not pass for the node's spread.
    typical = quantile(np.where(deviations > 0, deviations, np.nan), 0.5)
    spread = np.fmax(mean(np.minimum(deviations, _GAP * typical)), typical)
    judged = (np.count_nonzero(~np.isnan(others), axis=0) >= _LEAST_OTHERS) & (spread > 0)
    far = judged & (np.fmin.reduce(np.abs(others - value)) > _GAP * spread)
    repeats = hits.sum(axis=0)
    return bool(repeats[far].sum() >= max(_LEAST_REPEATS, _LEAST_FAR * repeats[judged].sum()))

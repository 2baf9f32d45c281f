"""Codes for "no value", such as −99.99: one number that repeats far outside the data."""

import numpy as np

from .._types import Floats
from .scores import mean, quantile

_LEAST_REPEATS = 3
_LEAST_OTHERS = 8  # values of a node, or "far outside" means nothing
_GAP = 6.0  # mean absolute deviations between a code and the nearest of the node's other values
_LEAST_FAR = 0.75  # of a code's cells; a count that is extreme in one node is usual in others
_MOST_CODES = 3  # "refused", "not asked" and "does not know"


def find_codes(values: Floats) -> tuple[float, ...]:
    """Zero is never one: it is the usual floor of counts and amounts."""
    codes: list[float] = []
    tried = {0.0}
    while len(codes) < _MOST_CODES:
        fresh = [value for value in _repeated_extremes(values) if value not in tried]
        found = [value for value in fresh if _is_code(value, values)]
        if not found:
            break
        tried.update(found)
        codes += found
        values = without_codes(values, tuple(found))
    return tuple(codes)


def without_codes(values: Floats, codes: tuple[float, ...]) -> Floats:
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def _repeated_extremes(values: Floats) -> list[float]:
    """The least and the greatest values of nodes that repeat, the farthest from zero first."""
    ends = np.stack([np.fmin.reduce(values), np.fmax.reduce(values)])
    repeats = np.concatenate([np.count_nonzero(values == end, axis=0) for end in ends])
    distinct, which = np.unique(ends.ravel(), return_inverse=True)
    repeated = distinct[np.bincount(which, repeats) >= _LEAST_REPEATS]
    # Each try reads the whole table, and a table of counts has hundreds of repeated maxima.
    return [float(value) for value in repeated[np.argsort(-np.abs(repeated))][: 2 * _MOST_CODES]]


def _is_code(value: float, values: Floats) -> bool:
    hits = values == value
    nodes = hits.any(axis=0)
    hits = hits[:, nodes]
    others = np.where(hits, np.nan, values[:, nodes])
    deviations = np.abs(others - quantile(others, 0.5))
    # Capped, so that a second code or an outlier does not pass for the node's spread.
    typical = quantile(np.where(deviations > 0, deviations, np.nan), 0.5)
    spread = np.fmax(mean(np.fmin(deviations, _GAP * typical) + 0 * deviations), typical)
    judged = (np.count_nonzero(~np.isnan(others), axis=0) >= _LEAST_OTHERS) & (spread > 0)
    far = judged & (np.fmin.reduce(np.abs(others - value)) > _GAP * spread)
    repeats = hits.sum(axis=0)
    return bool(repeats[far].sum() >= max(_LEAST_REPEATS, _LEAST_FAR * repeats[judged].sum()))

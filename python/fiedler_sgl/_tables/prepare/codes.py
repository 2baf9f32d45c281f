"""Missing-value codes: −99.99 far outside the data, 9 on a scale of 1 to 5, or an isolated 0."""

import re
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers, Mask
from .parts import columns_of, node_sample, some_rows
from .scores import filled, mean, quantile, rows_with_values, unit_columns
from .shapes import STEPS_APART, Margins, margins_of, whole_numbers
from .transforms import normal_scores

Codes = tuple[tuple[float, Integers], ...]  # each code, with the nodes that use it

_LEAST_REPEATS = 3  # two equal values may be chance, or a row entered twice
_ALONE = 0.01  # of the rows must hold a code that few other nodes use
_LEAST_OTHERS = 8  # other values are needed to estimate a node's spread
_GAP = 6.0  # mean absolute deviations between a code and the nearest of the node's other values
_LEAST_FAR = 0.75  # of a code's cells must lie far from their node's other values
_CLOSE = 0.1  # the relative distance within which two extremes count as close
_MOST_CODES = 3  # "refused", "not asked" and "does not know"
_OF_SURVEYS = (-99, -98, -97, -88, -77, -9, -8, -7, -3, -2, -1, 7, 8, 9, 77, 88, 97, 98, 99)
_TRIED = 12  # nodes are tested for a code before all nodes are searched
_CUSTOMARY_GAP = 0.5  # the same as `_GAP`, for a value that is a customary code
_NINES = re.compile(r"-?99[9.]*9")
_LEAST_NEAR = 10  # cells of a code near the scale, for each cell with the value that it skips
_BEYOND = 0.2  # of a column's cells; with more beyond a scale, the column has a longer one
_TOP = 10  # the highest value of a rating scale

_LEAST_ZEROS = 3
_MOST_MISSING = 0.5  # of the cells; a table with more zeros is sparse, and not incomplete
_CERTAIN = 1.5  # standard errors from halfway between the two readings
_MOST_PARTNERS = 2000


def find_codes(values: Floats) -> Codes:
    codes = _off_the_scale(values)
    values = without_codes(values, codes)
    for _ in range(_MOST_CODES):
        found = tuple(
            (value, nodes)
            for value, ends in _repeated_extremes(values)
            if len(_coded(value, values.take(ends[node_sample(len(ends), _TRIED)], axis=1)))
            and len(nodes := _coded(value, values))
        )
        if not found:
            break
        codes, values = codes + found, without_codes(values, found)
    return codes


def without_codes(values: Floats, codes: Codes) -> Floats:
    values = values.copy() if codes else values
    for code, nodes in codes:
        values[:, nodes] = np.where(values[:, nodes] == code, np.nan, values[:, nodes])
    return values


def _off_the_scale(values: Floats) -> Codes:
    """Find the usual codes of surveys, where an unused value separates them from the scale."""
    nodes = np.flatnonzero(whole_numbers(values))
    nodes = nodes[np.fmax.reduce(columns_of(values, nodes)) <= max(_OF_SURVEYS)]
    if not len(nodes):
        return ()
    ratings, levels = columns_of(values, nodes), np.arange(_TOP + 1)[:, None]
    counts = np.array([np.sum(ratings == level, axis=0) for level in range(_TOP + 1)])
    first = (counts > 0).argmax(axis=0)
    last = np.where((counts == 0) & (levels > first), levels, _TOP + 1).min(axis=0) - 1
    off = (ratings < first) | (ratings > last)
    # The tail of a count is thin and may skip a value, but the top of a scale is well used.
    crowded = counts[last, np.arange(len(nodes))] >= _LEAST_REPEATS
    usual = ~(off & ~np.isin(ratings, _OF_SURVEYS)).any(axis=0) & (first <= 1) & (last > first)
    # A scale may continue below 0, but it is then about as long on that side.
    signed = (first == 0) & (ratings == -1).any(axis=0) & ((last < 3) | (ratings == -2).any(axis=0))
    found = []
    for code in np.unique(ratings[:, usual][off[:, usual]]):
        apart = usual & ((code > last) | ~signed)
        repeats = np.sum((ratings == code) & off, axis=0) * apart
        shared = np.sum(repeats > 0) > len(
            nodes
        ) / 4 or repeats.max() >= _LEAST_REPEATS + _ALONE * len(values)
        near = 0 < code <= _TOP
        if near and repeats.any() and not _skips_a_value(counts, repeats, last):
            continue
        if repeats[crowded].sum() >= _LEAST_REPEATS and shared:
            found.append((float(code), nodes[repeats > 0]))
    return tuple(found)


def _skips_a_value(counts: Integers, repeats: Integers, last: Integers) -> bool:
    """Test whether the value just above the scale is far rarer than a code such as 7, 8 or 9.

    The tail of a count or of a skewed rating skips a value in some columns by chance. So the test
    pools all columns that are mostly within the same scale, whether they skip the value or not.
    `counts` has a row for each value from 0, and `repeats` counts the code in each column.
    """
    top = int(np.median(np.repeat(last, repeats)))
    alike = (repeats > 0) | (counts[top + 1 :].sum(axis=0) < _BEYOND * counts.sum(axis=0))
    n_skipped, n_codes = counts[top + 1, alike].sum(), repeats.sum()
    return bool(n_codes >= _LEAST_NEAR * (1 + n_skipped))


def _repeated_extremes(values: Floats) -> list[tuple[float, Integers]]:
    """Find the repeated minima and maxima, each with the nodes in which it is one.

    Zero is excluded, because it is the usual minimum of counts and amounts.
    """
    ends, rows = np.stack([np.fmin.reduce(values), np.fmax.reduce(values)]), some_rows(values)
    repeats = np.concatenate([np.maximum(np.sum(rows == end, axis=0), 1) for end in ends])
    distinct, which = np.unique(ends.ravel(), return_inverse=True)
    counts = np.bincount(which, repeats)
    # Some extremes of many counts coincide by chance, but then many others lie close by.
    reach, below = _CLOSE * np.abs(distinct), np.append(0, np.cumsum(counts))
    around = np.diff(below[np.searchsorted(distinct, [distinct - reach, distinct + reach])], axis=0)
    repeated = distinct[counts >= np.maximum(_LEAST_REPEATS, around[0] / _MOST_CODES)]
    repeated = repeated[repeated != 0]
    # A table of counts has hundreds of repeated extremes, and a code would be outermost.
    outermost = np.union1d(repeated[:_MOST_CODES], repeated[-_MOST_CODES:])
    return [(float(value), np.flatnonzero((ends == value).any(axis=0))) for value in outermost]


def _coded(value: float, values: Floats) -> Integers:
    """Return the nodes in which the value is a code, provided it is one in most of its cells."""
    hits = values == value
    nodes = hits.any(axis=0)
    hits = hits[:, nodes]
    others = np.where(hits, np.nan, values[:, nodes])
    known = some_rows(others)
    deviations = np.abs(known - quantile(known, 0.5))
    # The deviations are capped, so that another code or an outlier cannot inflate the spread.
    typical = quantile(np.where(deviations > 0, deviations, np.nan), 0.5)
    spread = np.fmax(mean(np.minimum(deviations, _GAP * typical)), typical)
    judged = (np.count_nonzero(~np.isnan(others), axis=0) >= _LEAST_OTHERS) & (spread > 0)
    gaps = np.fmin.reduce(np.abs(others - value))
    # A run of nines, or a negative whole number among amounts, is a code at a smaller distance.
    negative = value < 0 and value.is_integer()
    customary = bool(_NINES.fullmatch(f"{value:g}")) | (negative & (np.fmin.reduce(others) >= 0))
    apart = (gaps > _CUSTOMARY_GAP * spread) & (gaps > STEPS_APART * margins_of(known).step)
    far = judged & ((gaps > _GAP * spread) | (customary & apart))
    repeats = hits.sum(axis=0)
    is_code = repeats[far].sum() >= max(_LEAST_REPEATS, _LEAST_FAR * repeats[judged].sum())
    inside = (np.fmin.reduce(others) < value) & (value < np.fmax.reduce(others))
    return np.flatnonzero(nodes).compress(is_code & (far | ~inside))


class Verdict(NamedTuple):
    missing: bool
    certain: bool


def zeros_apart(values: Floats, margins: Margins, whole: Mask, among: Mask) -> Integers:
    """Find the columns with isolated zeros. Columns of whole numbers are judged together."""
    nodes = np.flatnonzero(among & ~margins.few)
    nodes = nodes[np.fmin.reduce(columns_of(values, nodes)) == 0]
    own, whole = columns_of(values, nodes), whole[nodes]
    steps = own.min(axis=0, where=own > 0, initial=np.inf) / margins.step[nodes]
    if whole.any():
        steps[whole] = np.median(steps[whole])
    apart = steps > STEPS_APART
    return np.asarray(nodes[apart & ((own == 0).sum(axis=0)[apart] >= _LEAST_ZEROS).any()])


def judge_zeros(values: Floats, nodes: Integers) -> Verdict:
    """Decide whether zeros are missing, from each column's most correlated partner.

    If the zeros are low values, the partner is as extreme in those rows as a regression predicts.
    If they are missing, it is not. The ratio of observed to predicted is pooled over the columns.
    """
    values = values[rows_with_values(values)]
    if np.mean(values[:, nodes] == 0) > _MOST_MISSING:
        return Verdict(missing=False, certain=True)
    nodes = nodes[node_sample(len(nodes))]
    others = np.union1d(nodes, np.arange(0, values.shape[1], values.shape[1] // _MOST_PARTNERS + 1))
    scores, zero = normal_scores(values[:, others]), values[:, nodes] == 0
    places = np.searchsorted(others, nodes)
    above = np.where(zero, np.nan, scores[:, places])
    seen = ~np.isnan(above)
    likeness = np.abs(unit_columns(above).T @ unit_columns(scores))
    likeness[np.arange(len(nodes)), places] = 0
    real = likeness.max(axis=1) ** 2 * len(values) > 2 * np.log(len(others)) + 4
    if not real.any():
        return Verdict(missing=False, certain=False)

    partner = filled(scores[:, likeness.argmax(axis=1)])
    partner -= mean(np.where(seen, partner, np.nan))
    own = above - mean(above)
    slopes = mean(own * partner) / np.maximum(mean(own**2), np.finfo(float).tiny)
    expected = (real * slopes * filled(scores[:, places] - mean(above)))[zero]
    ratio, error = expected @ partner[zero] / (expected @ expected), 1 / np.linalg.norm(expected)
    certain = bool(abs(abs(ratio) - 0.5) > _CERTAIN * error)
    return Verdict(missing=certain and bool(abs(ratio) < 0.5), certain=certain)

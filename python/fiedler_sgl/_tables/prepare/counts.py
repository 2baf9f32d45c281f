"""Counts that share a sequencing depth, and blocks of counts with separate depths."""

import re

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._types import Floats, Integers, Mask
from .algebra import leading_components
from .parts import columns_of, columnwise, node_sample, some_nodes
from .scores import filled, mean, quantile, rows_with_values, standard_scores, unit_columns
from .shapes import LONGEST_SCALE, roughness, skewness

LEAST_PARTS = 5  # nodes; with fewer, the row's mean is mostly signal
_CEILING = 0.85  # of the table's maximum; most columns of a bounded scale reach this
_SHARED = 0.5  # the least correlation between the depths of two halves of the columns
_SLOW = 0.3  # roughness; a season is smoother than this, and a depth is not
_STEP = 0.7  # of the squared loadings of a pattern, which a step between blocks must explain
_APART = 0.5  # the variance between two blocks' depths, over that of a node's own ratio
_DISPERSED = 2.0  # variance over squared mean; above this, the slope on depth is unreliable
_SKEWED = 0.6  # the share of columns whose mean must exceed their median
_THIN_TAIL = 2  # cells at the greatest value; the last answer of a rating scale has more
_DECAY = 3.0  # the ratio of successive frequencies in the far tail of a low count, at least
_FLAT = 0.25  # the slope on the depth, which is 1 for a count, and 0 for an age
_BY_CHANCE = 1e-3  # the probability that any true count is left out of its block
_PREFIX = re.compile(r"^[^\W\d_]*")


def count_blocks(
    values: Floats, names: NDArray[np.object_], measured: Floats, least_skew: float
) -> list[Integers]:
    """Find the blocks of counts among columns of non-negative whole numbers.

    `measured` holds the table's columns that have fractions.
    """
    if not _are_counts(values, least_skew):
        return []
    # If the common level also moves the measurements, these columns are rounded measurements.
    logs = _logs(values)
    likeness = unit_columns(mean(logs.T)[:, None]).T @ unit_columns(measured)
    if np.sum(likeness > _SHARED) >= values.shape[1] / 2:
        return []
    found = []
    for block in _split(logs, names):
        depth = mean(columns_of(logs, block).T)
        found.append(block[_follow_depth(columns_of(values, block), depth)])
    return [block for block in found if len(block) > 1]


def _are_counts(values: Floats, least_skew: float) -> bool:
    """Test whether the columns are distributed as counts are, and rise and fall with one depth.

    Ratings share a common level too. So the test uses the columns that exceed any rating scale,
    or else all columns if they are low counts.
    """
    tops = np.fmax.reduce(values)
    wide = tops >= LONGEST_SCALE
    low = wide.sum() < LEAST_PARTS
    nodes = np.flatnonzero(wide | low)
    if np.median(tops[nodes]) > _CEILING * tops.max():
        return False
    values = columns_of(values, nodes[node_sample(len(nodes))])
    if not (_are_low_counts(values) if low else _are_skewed(values, least_skew)):
        return False
    logs = _logs(values)
    mixed = np.random.default_rng(0).permutation(logs.shape[1])
    halves = np.column_stack([mean(logs[:, half].T) for half in np.array_split(mixed, 2)])
    depth = np.where(rows_with_values(logs), halves.mean(axis=1), np.nan)[:, None]
    # Counts of events over time rise and fall together too, but each also has its own memory.
    events = roughness(depth)[0] < _SLOW and np.median(roughness(logs - depth)) < 1 - _SLOW / 2
    return bool(np.prod(unit_columns(halves), axis=1).sum() > _SHARED and not events)


def _are_skewed(values: Floats, least_skew: float) -> bool:
    skewed = np.mean(mean(values) > quantile(values, 0.5)) > _SKEWED
    return bool(skewed and skewness(standard_scores(values), least_skew))


def _are_low_counts(values: Floats) -> bool:
    """A count's variance is at least its mean, and few cells reach its greatest value."""
    means = mean(values)
    overdispersed = np.median(mean(values**2) - means**2 - means) > 0
    tops = np.fmax.reduce(values)
    n_at_top, n_below = (np.sum(values == tops.max() - step) for step in (0, 1))
    no_ceiling = n_at_top <= max(_THIN_TAIL, n_below / _DECAY)
    thin = np.median(np.sum(values == tops, axis=0)) <= _THIN_TAIL
    return bool(overdispersed and no_ceiling and thin)


def _follow_depth(values: Floats, depth: Floats) -> Mask:
    """Exclude the columns, such as an age, that are clearly not proportional to the depth."""
    depth = depth / max(float(depth @ depth), np.finfo(float).tiny)
    slopes, variances = _slopes(values, depth)
    errors = np.sqrt(variances * (depth @ depth))
    highest = slopes - special.ndtri(_BY_CHANCE / len(slopes)) * errors
    return np.asarray(~((slopes < _FLAT) & (highest < 1) & (variances < _DISPERSED)))


@columnwise
def _slopes(values: Floats, depth: Floats) -> Floats:
    relative = values / np.maximum(mean(values), np.finfo(float).tiny) - 1
    return np.array([depth @ filled(relative), mean(relative**2)])


def split(values: Floats, names: NDArray[np.object_]) -> list[Integers]:
    """Split counts into blocks that each have their own depth."""
    return _split(_logs(values), names)


def _split(logs: Floats, names: NDArray[np.object_]) -> list[Integers]:
    """Split the columns where the loadings of the log-ratios' first component have a step.

    Joined tables stand side by side or differ in their names' prefixes, so both orders are tried.
    """
    places = np.arange(logs.shape[1])
    if len(places) < 2 * LEAST_PARTS:
        return [places]
    logs = filled(logs if (used := rows_with_values(logs)).all() else logs[used])
    depth = logs.mean(axis=1)
    pattern = leading_components(some_nodes(logs) - depth[:, None], 1).patterns[:, 0]
    loadings = pattern @ logs - pattern @ depth
    prefixes = [_PREFIX.findall(name)[0] if isinstance(name, str) else "" for name in names]
    sizes = places[1:] * (len(places) - places[1:]) / len(places)
    for order in (places, np.argsort(prefixes, kind="stable")):
        explained = np.cumsum(loadings[order])[:-1] ** 2 / sizes
        sides = [np.sort(side) for side in np.split(order, [explained.argmax() + 1])]
        if explained.max() <= _STEP * (loadings @ loadings) or min(map(len, sides)) < LEAST_PARTS:
            continue
        depths = [logs[:, side].mean(axis=1, keepdims=True) for side in sides]
        own = np.hstack([logs[:, side] - depth for side, depth in zip(sides, depths, strict=True)])
        if np.var(depths[0] - depths[1]) > _APART * np.median(own.var(axis=0)):
            return [s[part] for s in sides for part in _split(logs[:, s], names[s])]
    return [places]


def _logs(values: Floats) -> Floats:
    logs = np.log1p(values)
    logs -= mean(logs)
    return np.asarray(logs)

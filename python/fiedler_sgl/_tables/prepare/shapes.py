"""Statistics of single columns: ties, skew, tails, roughness and proportional growth."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Floats, Mask
from .parts import columns_of, columnwise
from .scores import (
    CLIP,
    filled,
    mean,
    quantile,
    quantile_of_sorted,
    row_sizes,
    rows_with_values,
    sorted_columns,
)

LONGEST_SCALE = 11  # distinct values, as on a scale from 0 to 10
STEPS_APART = 10  # steps of a column's resolution; a value across a wider gap is isolated
_PILE = 0.05  # of a column's cells; a smaller pile hardly distorts the column
_LEAST_PILE = 3  # times the mean number of cells that share a value
_BY_CHANCE = 1e-4  # the probability of so large a pile in a rounded column

_CORE = 0.7  # deviations from the median, which hold half of normal values
_SIGNIFICANT = 5.0  # standard errors; the statistic has a long tail if all nodes move as one
_UNIFORM, _ONE_IN_TEN = 1.8, 8.1  # the kurtosis of a flat density, and of a rare second point
_LEAST_ROWS = 20  # to tell the shape of a distribution
SLOW = 0.5  # the roughness below which a column may have the kind "level"
_OUTER = 0.85  # the quantile that represents the tails, and ignores a few outliers
_NORMAL_RATIO = 2.134  # of that quantile and the median, for normal values


class Margins(NamedTuple):
    """Summaries of each column's distribution.

    Attributes:
        few: Whether the column has no more distinct values than a rating scale, and repeats them.
        piled: Whether far more cells are tied at one end than elsewhere.
        step: The least difference between its values.
        low, median, high: The quantiles 0.05, 0.5 and 0.95.
        roughness: The roughness of the values after clipping to `low` and `high`.
    """

    n_levels: Floats
    few: Mask
    piled: Mask
    step: Floats
    low: Floats
    median: Floats
    high: Floats
    roughness: Floats


def margins_of(values: Floats) -> Margins:
    seen, n_levels, at_ends, *others = _summaries(values)
    few = (n_levels <= LONGEST_SCALE) & (2 * n_levels <= seen)
    piled = (at_ends >= _PILE * seen) & (at_ends >= _LEAST_PILE * seen / n_levels)
    # Rounding alone ties a few cells at an end, in about as many as at any other value.
    piled &= special.pdtrc(at_ends - 1, seen / n_levels) < _BY_CHANCE
    return Margins(n_levels, few, piled, *others)


@columnwise
def _summaries(values: Floats) -> Floats:
    ordered = sorted_columns(values)
    steps = np.diff(ordered)
    rises = steps > 0
    seen, n_levels = np.sum(~np.isnan(ordered), axis=1), rises.sum(axis=1) + 1
    at_ends = np.maximum(
        rises.argmax(axis=1) + 1, seen - len(values) + rises[:, ::-1].argmax(axis=1) + 1
    )
    step = np.where(rises, steps, np.inf).min(axis=1)
    low, median, high = (quantile_of_sorted(ordered, share) for share in (0.05, 0.5, 0.95))
    rough = roughness(np.minimum(np.maximum(values, low), high))
    return np.array([seen, n_levels, at_ends, step, low, median, high, rough])


def whole_numbers(values: Floats) -> Mask:
    """Find the columns of whole numbers. The first row already rules out most other columns."""
    whole: Mask = ~(np.abs(values[0] - np.round(values[0])) > 0)
    nodes = np.flatnonzero(whole)
    whole[nodes] = ~(_greatest_fraction(columns_of(values, nodes)) > 0)
    return whole


@columnwise
def _greatest_fraction(values: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(np.abs(values - np.round(values))))


def odd_part(scores: Floats) -> Floats:
    """Apply a bounded odd function, whose mean is insensitive to the error of the median."""
    scores = scores[rows_with_values(scores)]
    sizes = np.abs(scores)
    slope = (sizes < CLIP).sum(axis=0) / np.maximum((sizes < _CORE).sum(axis=0), 1)
    return filled(scores.clip(-CLIP, CLIP) - slope * scores.clip(-_CORE, _CORE))


def skewness(scores: Floats, least: float) -> float:
    """Return the mean squared skew of the nodes, or 0 if it is insignificant or below `least`.

    A node's skew is the mean of its `odd_part`. Products of different rows estimate its square
    without bias, and their own scatter gives the standard error, whatever the tails and
    correlations. A log-normal has 0.02 at σ = 0.2, and 0.1 at σ = 0.5.
    """
    odd = odd_part(scores)
    own = np.einsum("ij,ij->i", odd, odd)
    excess = np.sum(odd.sum(axis=0) ** 2) - own.sum()
    if excess <= own.sum() * max(least * (len(odd) - 1), 0.5):
        return 0.0
    gram = odd @ odd.T if len(odd) <= odd.shape[1] else odd.T @ odd
    if excess**2 <= _SIGNIFICANT**2 * 2 * (np.sum(gram**2) - own @ own):
        return 0.0
    return float(excess / own.sum() / (len(odd) - 1))


def peakedness(scores: Floats) -> float:
    """Return the ratio of an outer quantile to the median of |score|, which is 1 if normal.

    Each row is first divided by its own size, because the sample weights deal with heavy tails that
    all nodes share.
    """
    sizes = np.abs(scores[rows_with_values(scores)])
    if len(sizes) < _LEAST_ROWS:
        return 1.0
    of_rows = mean(np.minimum(sizes, CLIP * row_sizes(sizes)[:, None]).T)
    sizes /= np.where(of_rows > 0, of_rows, np.nan)[:, None]
    # Cells that are tied with the median carry no information on the shape.
    ordered = np.sort(sizes[sizes > 0])
    if not len(ordered):
        return 1.0
    return float(ordered[int(_OUTER * len(ordered))] / ordered[len(ordered) // 2] / _NORMAL_RATIO)


def has_two_humps(values: Floats) -> Mask:
    """Find bimodal columns. Kurtosis minus squared skew is 3 if normal, and 1 for two points."""
    skew, kurtosis = _skew_and_kurtosis(values)
    return np.asarray((kurtosis - skew**2 < _UNIFORM) & (kurtosis < _ONE_IN_TEN))


@columnwise
def _skew_and_kurtosis(values: Floats) -> Floats:
    units = values - mean(values)
    squares = units * units
    variance = np.maximum(mean(squares), np.finfo(float).tiny)
    squares /= variance
    return np.array([mean(squares * units) / np.sqrt(variance), mean(squares * squares)])


@columnwise
def roughness(values: Floats) -> Floats:
    """Return 1 minus each column's lag-one autocorrelation (half of von Neumann's ratio)."""
    variance = mean((values - mean(values)) ** 2)
    return np.asarray(
        mean(np.diff(values, axis=0) ** 2) / np.where(variance > 0, 2 * variance, np.nan)
    )


def moves_in_proportion(values: Floats, memory: float) -> bool:
    """Test whether the steps of positive series are more homogeneous after taking logarithms.

    This is the Box-Cox likelihood for Laplace steps, with a log-normal scale for each node. So
    differences in size between nodes count as evidence, even if no node moves far.
    """
    logs = np.log(values)
    steps = [series[1:] - memory * series[:-1] for series in (values, logs)]
    plain, relative = (mean(np.abs(step - quantile(step, 0.5))) for step in steps)
    moving = (plain > 0) & (relative > 0)
    if not moving.any():
        return False
    plain, relative = np.log(plain[moving]), np.log(relative[moving])
    within = np.sum(rows_with_values(steps[0])) * np.mean(plain - relative - mean(logs[1:])[moving])
    chance = 1 / len(values)
    return bool(within + np.log((plain.var() + chance) / (relative.var() + chance)) / 2 > 0)

"""Serial correlation of the rows ("memory"), and the autoregressive filter that removes it.

The filter replaces row t by x(t) − a·x(t − 1). The coefficient a is the estimated lag-one
autocorrelation times a strength between 0 and 1. The strength is a continuous function of the
data, so that adding or removing one row cannot switch the filter on or off.
"""

import numpy as np

from ..._types import Floats, Integers
from .algebra import nearest_neighbours
from .scores import CLIP, filled, mean, rows_with_values, standard_scores, unit_columns

_LEAST_STEPS = 11  # pairs of consecutive rows
_FAR_STEP = CLIP * np.sqrt(np.pi / 2)  # mean absolute deviations
_LONG_LAG = 12  # the long lag of the variogram is the number of rows divided by this

# Each pair gives the values of a statistic at which the strength is 0 and at which it is 1.
_SIGNIFICANT = (3.5, 5.0)  # the z-score of the lag-one autocorrelation
_COSTLY = (0.3, 0.42)  # the autocorrelation; at 0.3 it costs under a sixth of the samples
_FORGETS_FASTER = (1.7, 1.3)  # 1 − autocorrelation of the contrasts, over that of the nodes
_SMOOTHER = (1.35, 1.1)  # the estimate from the differences, over that from the values
_ROUGHER = (0.3, 0.6)  # the same ratio, where it is below 1
_NEAR_UNIT_ROOT = (0.84, 0.92)  # the autocorrelation of the contrasts
_UNBOUNDED = (0.75, 0.6)  # the variogram at the long lag, which is 1 for a stationary series
_INDEPENDENT_STEPS = (13.0, 18.0)  # the effective number of independent steps
_SMOOTHEST = 0.8  # a cap on the autocorrelation of the steps, so that long tables have enough
# Coefficients from 0.9 to 0.95 are stretched to reach 1, which gives plain differences.
_TOWARDS_DIFFERENCES = ((0.0, 0.9, 0.95), (0.0, 0.9, 1.0))


def filtered(values: Floats, coefficient: float, previous: Integers) -> Floats:
    """Subtract a multiple of the previous row from each row. A row without one becomes NaN."""
    if not coefficient:
        return values
    rest = values[previous]
    rest *= -coefficient
    rest += values
    rest[previous < 0] = np.nan
    return rest


def find_memory(values: Floats, sample: Floats) -> float:
    """Return the filter's coefficient. `sample` holds the standard scores of some nodes.

    A graph is learned from the contrasts between neighbouring nodes. The filter helps if nodes
    and contrasts follow one first-order autoregression, or if the contrasts are random walks.
    It does harm in two other cases. In weather and traffic the contrasts decorrelate much faster
    than the nodes, because neighbours share the slow part that the filter would remove. In
    band-limited signals, such as EEG and fMRI, the filter would amplify only noise.
    """
    z_score, n_steps = _lag_one_test(sample)
    if not (significant := _ramp(z_score, _SIGNIFICANT)):
        return 0.0
    own, contrasts = _with_contrasts(values, sample)
    (of_nodes, of_own_steps), (of_contrasts, of_steps) = _estimates(own), _estimates(contrasts)
    if not (costly := _ramp(of_contrasts, _COSTLY)):
        return 0.0

    error = 2 / np.sqrt(n_steps * min(own.shape[1], n_steps) / 2)
    autoregressive = min(
        _ramp((1 - of_contrasts - error) / (max(1 - of_nodes, 0) + error), _FORGETS_FASTER),
        _ramp((max(of_steps, of_own_steps) - error) / of_contrasts, _SMOOTHER),
        # Batches that follow each other, and slow trends under noise, leave no trace in the steps.
        _ramp((of_steps + error) / of_contrasts, _ROUGHER),
    )
    wandering = min(
        _ramp(of_contrasts, _NEAR_UNIT_ROOT),
        _ramp(_variogram(contrasts), _UNBOUNDED),
        # A short piece of a smooth series looks like a random walk.
        _ramp(n_steps * independent_share(own), _INDEPENDENT_STEPS),
    )
    strength = significant * costly * max(autoregressive, wandering)
    coefficient = strength * min(max(of_contrasts, of_nodes), 1.0)
    return round(float(np.interp(coefficient, *_TOWARDS_DIFFERENCES)), 2)


def has_memory(scores: Floats) -> bool:
    """Test whether consecutive rows are more alike than they would be by chance."""
    return _lag_one_test(scores)[0] > _SIGNIFICANT[0]


def independent_share(series: Floats) -> float:
    """Return the effective share of independent steps, which is below 1 for smooth series."""
    # White noise hides the smoothness of single steps more than that of double steps.
    ratio = max(_estimates(rows)[1] for rows in (series, series[::2]))
    correlation = np.clip((ratio - 1) / 2, 0, _SMOOTHEST)
    return float((1 - correlation) / (1 + correlation))


def _ramp(statistic: float, ends: tuple[float, float]) -> float:
    return float(np.clip((statistic - ends[0]) / (ends[1] - ends[0]), 0, 1))


def _lag_one_test(scores: Floats) -> tuple[float, int]:
    """Return the z-score of the products of consecutive rows, and the number of products."""
    scores = _bounded(scores)
    products = scores[1:] * scores[:-1]
    products = filled(products[rows_with_values(products)]).sum(axis=1)
    if len(products) < _LEAST_STEPS:
        return 0.0, len(products)
    error = max(products.std() / len(products) ** 0.5, np.finfo(float).eps)
    return float(products.mean() / error), len(products)


def _variogram(series: Floats) -> float:
    """Return the median over the columns of E(x(t + lag) − x(t))² / (2 var x) at the long lag."""
    lag = max(len(series) // _LONG_LAG, 1)
    variance = np.maximum(mean((series - mean(series)) ** 2), np.finfo(float).tiny)
    return float(np.median(mean((series[lag:] - series[:-lag]) ** 2) / variance) / 2)


def _bounded(scores: Floats) -> Floats:
    scores = scores.clip(-CLIP, CLIP)
    scores -= mean(scores)
    return scores


def _unit_steps(values: Floats) -> Floats:
    steps = np.diff(values, axis=0)
    steps -= mean(steps)
    reach = _FAR_STEP * mean(np.abs(steps))
    return unit_columns(np.clip(steps, -reach, reach, out=steps))


def _with_contrasts(values: Floats, sample: Floats) -> tuple[Floats, Floats]:
    """Return some nodes, and their residuals after regression on their nearest neighbours."""
    if values.shape[1] == 1:
        return _bounded(sample), _bounded(sample)
    # Neighbours are sought in the steps, since any two slow series may correlate by chance.
    ends = nearest_neighbours(values, _unit_steps).ends
    if sample.shape != values.shape:
        sample = standard_scores(values.take(ends.ravel(), axis=1))
        ends = np.arange(ends.size).reshape(2, -1)
    own, other = _bounded(sample).T[ends].transpose(0, 2, 1)
    slopes = mean(own * other) / np.maximum(mean(other**2 + 0 * own), np.finfo(float).tiny)
    return own, own - slopes * other


def _estimates(series: Floats) -> tuple[float, float]:
    """Estimate the coefficient ρ of an AR(1) process in two ways, as medians over the columns.

    The first is the lag-one autocorrelation, corrected for bias (Kendall 1954, Biometrika 41:403).
    The second uses that steps over two rows have 1 + ρ times the variance of steps over one.
    """
    variance = mean((series - mean(series)) ** 2)
    # Steps over two rows are sums of single steps, so that none spans the gap between two runs.
    steps = np.diff(series, axis=0)
    steps -= mean(steps)
    one, two = mean(steps**2), mean((steps[1:] + steps[:-1]) ** 2)
    moving = (one > 1e-12) & (variance > 0)
    if not moving.any():
        return 0.0, 0.0
    coefficient = 1 - np.median(one[moving] / variance[moving]) / 2
    return float(coefficient + 4 * coefficient / len(series)), float(
        np.median(two[moving] / one[moving]) - 1
    )

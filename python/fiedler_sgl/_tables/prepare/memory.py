"""Memory from row to row, and the one autoregressive filter that takes it out."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers
from .neighbours import nearest_neighbours
from .scores import CLIP, filled, mean, rows_with_values, standard_scores, unit_columns

_LEAST_MEMORY = 0.3  # below, memory costs under a sixth of the samples
_LEAST_STEPS = 11
_SIGNIFICANT = 4.0  # standard errors
_FAR_STEP = CLIP * np.sqrt(np.pi / 2)  # mean absolute deviations
_DIFFERENCES = 0.95  # from here the coefficient is taken to be 1
_WEAK = 0.5  # memory below this costs too little for the benefit of the doubt
_DOUBT = 1.5  # standard errors
_STRONG = 0.8  # memory that costs four fifths of the samples is worth filtering in any case
_FASTER = 1.5  # how many times as fast as the nodes their contrasts may forget
_SMOOTHER = 1.25  # how many times the memory of the values that of their steps may be


class Memory(NamedTuple):
    """The filter's coefficient, and whether the steps alone show it, as in an autoregression."""

    coefficient: float = 0.0
    in_steps: bool = True


def filtered(values: Floats, coefficient: float, previous: Integers) -> Floats:
    """Each row less a multiple of the one before. One that has none is used up."""
    if not coefficient:
        return values
    rest = values[previous]
    rest *= -coefficient
    rest += values
    rest[previous < 0] = np.nan
    return rest


def find_memory(values: Floats, sample: Floats) -> Memory:
    """The coefficient of the filter, or 0 if there is no memory or the filter would do harm.

    `sample` has the standard scores of some nodes, which is enough to see that there is none.

    A graph is learned from the contrasts between neighbours, so their memory is what counts.
    Where they forget much faster than the nodes, as with weather and traffic, what neighbours
    share lies in the slow part, and the filter would leave mostly noise.
    """
    if not (n_steps := steps_with_memory(sample)):
        return Memory()
    own, contrasts = _with_contrasts(values, sample)
    (of_nodes, of_own_steps), (coefficient, of_steps) = _estimates(own), _estimates(contrasts)

    error = 2 / np.sqrt(n_steps * min(own.shape[1], n_steps) / 2)
    if coefficient < _STRONG:
        forgets_faster = 1 - coefficient > _FASTER * (1 - of_nodes) + error
        # Band-limited signals, as in fMRI, have only noise where the filter would amplify them.
        doubt = 0.0 if coefficient < _WEAK else _DOUBT * error
        band_limited = max(of_steps, of_own_steps) > _SMOOTHER * coefficient + doubt
        if coefficient < _LEAST_MEMORY or forgets_faster or band_limited:
            return Memory()
    coefficient = max(coefficient, of_nodes)
    return Memory(
        1.0 if coefficient >= _DIFFERENCES else round(coefficient, 2), of_steps > coefficient / 2
    )


def steps_with_memory(scores: Floats) -> int:
    """How many rows follow another, or 0 if they are no more alike than by chance."""
    scores = _bounded(scores)
    products = scores[1:] * scores[:-1]
    products = filled(products[rows_with_values(products)]).sum(axis=1)
    n_steps = len(products)
    enough = n_steps >= _LEAST_STEPS
    return n_steps * bool(enough and products.mean() > _SIGNIFICANT * products.std() / n_steps**0.5)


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
    """Some nodes, and what their nearest neighbours leave of them."""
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
    """Two estimates of an autoregression's coefficient, as medians over the columns.

    One is from the variance, less its bias (Kendall 1954, Biometrika 41:403). The other is from
    the steps alone: those over two rows have 1 + ρ times the variance of those over one.
    """
    variance = mean((series - mean(series)) ** 2)
    one, two = (mean((series[lag:] - series[:-lag]) ** 2) for lag in (1, 2))
    moving = (one > 1e-12) & (variance > 0)
    if not moving.any():
        return 0.0, 0.0
    coefficient = 1 - np.median(one[moving] / variance[moving]) / 2
    return float(coefficient + 4 * coefficient / len(series)), float(
        np.median(two[moving] / one[moving]) - 1
    )

"""What each column's own values show, from one sort."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Mask
from .parts import columns_of, columnwise
from .scores import quantile_of_sorted, sorted_columns
from .shapes import roughness

LONGEST_SCALE = 11  # levels, as from 0 to 10
_PILE = 0.05  # of a column's cells; fewer at one end hardly bend it
_LEAST_PILE = 3


class Margins(NamedTuple):
    """One entry for each column.

    Attributes:
        few: Whether it has no more levels than a rating scale, and repeats them.
        piled: Whether far more cells are tied at one end than elsewhere.
        step: The least difference between its values.
        low, median, high: The quantiles 0.05, 0.5 and 0.95.
        roughness: That of the values, held between `low` and `high`.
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
    """The columns that hold nothing else. The first row rules out most of those that do."""
    whole: Mask = ~(np.abs(values[0] - np.round(values[0])) > 0)
    nodes = np.flatnonzero(whole)
    whole[nodes] = ~(_greatest_fraction(columns_of(values, nodes)) > 0)
    return whole


@columnwise
def _greatest_fraction(values: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(np.abs(values - np.round(values))))

"""The components that stand out of a pilot graph's contrasts."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats
from .components import leading_components
from .contrasts import Cut, Pilot, pilot_of, trimming

MOST_FACTORS = 10  # more would be hard to tell from groups of nodes
_ROOM = 5  # samples and nodes that a factor needs


class Spikes(NamedTuple):
    """The leading components of the contrasts.

    Attributes:
        patterns: Over the rows, one column a component.
        harms: Each one's variance, over the greatest that white contrasts show by chance.
        kept: The share of each that would leave it as strong as a usual direction.
    """

    pilot: Pilot
    patterns: Floats
    variances: Floats
    harms: Floats
    kept: Floats


def room_for_factors(n_samples: int, n_nodes: int) -> int:
    return max(min(MOST_FACTORS, min(n_samples, n_nodes) // _ROOM), 1)


def first_spikes(table: Floats, most: int) -> Spikes:
    """On a pilot without the `most` strongest components, whatever they are."""
    return _spikes(table, pilot_of(table, trimming(table, most)), most + 1)


def refined(table: Floats, spikes: Spikes, count: int) -> Spikes:
    """On a better pilot: that of the table with just `count` spikes shrunk."""
    cut = Cut(spikes.patterns[:, :count], 1 - spikes.kept[:count])
    return _spikes(table, pilot_of(table, cut), len(spikes.harms))


def _spikes(table: Floats, pilot: Pilot, count: int) -> Spikes:
    contrasts = pilot.contrasts(table)
    patterns, strengths = leading_components(contrasts, count)
    variances = np.maximum(strengths**2, 1e-100)
    remaining = np.maximum(np.sum(contrasts**2) - np.cumsum(variances), 1e-12 * variances[0])
    # The edge of Marchenko and Pastur's law, as a share of the whole variance.
    chance = sum(size**-0.5 for size in contrasts.shape) ** 2
    n_others = min(contrasts.shape) - len(variances)
    usual = max(remaining[-1] / max(n_others, 1), variances[-1] * (n_others < 2))
    kept = np.sqrt(np.minimum(usual, variances) / variances)
    return Spikes(pilot, patterns, variances, variances / remaining / chance, kept)

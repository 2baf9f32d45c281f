"""The removal of hidden common factors, which stand out in the contrasts of a pilot graph.

A contrast is the difference between the two ends of an edge. The graph's own low frequencies, and
groups such as market sectors, load equally on both ends and cancel in it. A hidden factor does
not cancel. So the contrasts of a clean signal are nearly white, and a factor is a spike in their
spectrum. The height of the spike also measures the harm that the factor does to the graph.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from .algebra import Neighbours, coefficients, leading_components, nearest_neighbours
from .parts import some_nodes
from .scores import Rows, lengths, row_weights, unit_columns, weighted_mean

_NEIGHBOURS = 3  # of each node are candidates for the pilot graph's edges
_DOMINANT = 0.3  # of the total variance; a stronger component also distorts the nodes' scales
ENOUGH_PARTNERS = 2000  # nodes are enough to show every component that stands out
_GAPS_A_FILL, _MOST_FILLS = 0.025, 5  # the more cells are missing, the slower filling converges

MOST_FACTORS = 10  # more would be hard to tell from groups of nodes
ROOM = 5  # samples and nodes that a factor needs


class Cut(NamedTuple):
    """Components over the rows, with the fraction of each that is subtracted from a column."""

    patterns: Floats
    fractions: Floats

    def rest_of(self, columns: Floats) -> Floats:
        return columns - (self.patterns * self.fractions) @ (self.patterns.T @ columns)


class Pilot(NamedTuple):
    """A rough graph with about one edge for each node.

    Attributes:
        noise: The scale of both ends of each edge, without the strong components.
        weights: The ends' weights in each contrast, which has length 1 without those components.
        memory: The correlation of consecutive rows without those components.
    """

    edges: Neighbours
    n_nodes: int
    noise: Floats
    weights: Floats
    memory: float

    def contrasts(self, rows: Floats) -> Floats:
        return _combined(rows.T[self.edges.ends], self.weights).T


def trimming(table: Floats, n_strong: int) -> Cut:
    """Shrink the `n_strong` leading components to the strength of the next one.

    Projecting them out would leave directions without variance, which look like negative edges.
    This is the trim transform of Ćevid, Bühlmann and Meinshausen (2020, JMLR 21:232).
    """
    rest = table = some_nodes(table, ENOUGH_PARTNERS)
    for _ in range(2):
        patterns, strengths = leading_components(table / lengths(rest), n_strong + 1)
        cut = Cut(patterns, 1 - np.maximum(strengths[-1], 1.0) / np.maximum(strengths, 1.0))
        if strengths[0] ** 2 < _DOMINANT * table.shape[1]:
            break
        rest = cut.rest_of(table)
    return cut


def pilot_of(table: Floats, cut: Cut) -> Pilot:
    """Build the pilot of a centred, complete table, in the unit that gives smaller contrasts."""
    units = cut.rest_of(some_nodes(table, ENOUGH_PARTNERS))
    units /= lengths(units)
    sizes = lengths(units.T)[:, None]
    sizes = np.maximum(sizes, np.median(sizes) / 2)
    units /= sizes
    memory = float(np.vdot(units[1:], units[:-1]) / len(units))
    found = nearest_neighbours(
        table, lambda own: unit_columns(cut.rest_of(own) / sizes), _NEIGHBOURS
    )
    n_edges = len(found.closest)
    edges = Neighbours(found.ends[:, :n_edges], found.correlations[:n_edges], found.closest)

    ends = table.T[edges.ends]
    rest = ends - ends @ cut.patterns * cut.fractions @ cut.patterns.T
    noise = lengths(rest.reshape(-1, len(table)).T).reshape(2, -1)
    signs = np.array([np.ones(noise.shape[1]), np.where(edges.correlations < 0, 1.0, -1.0)])
    # The contrast of two equal nodes is zero, and its rounding error must not be scaled up.
    choices = [
        own / np.maximum(np.linalg.norm(_combined(rest, own), axis=1), 1e-6 * own[0] * noise[0])
        for own in (signs, signs / noise)
    ]
    weights = min(choices, key=lambda own: float(np.linalg.norm(_combined(ends, own))))
    return Pilot(edges, table.shape[1], noise, weights, memory)


def completed(values: Floats, weights: Floats, n_strong: int, *, center: bool = True) -> Floats:
    """Centre and weight the table, and fill its gaps from the leading components."""
    table = values - center * weighted_mean(values, weights)
    table *= np.sqrt(weights)[:, None]
    gaps = np.isnan(table)
    table[gaps] = 0.0
    for _ in range(min(math.ceil(np.count_nonzero(gaps) / gaps.size / _GAPS_A_FILL), _MOST_FILLS)):
        sample = some_nodes(table, ENOUGH_PARTNERS)
        patterns, strengths = leading_components(sample / lengths(sample), n_strong + 1)
        fractions = 1 - (np.maximum(strengths[-1], 1.0) / np.maximum(strengths, 1.0)) ** 2
        np.copyto(table, (patterns * fractions) @ (patterns.T @ table), where=gaps)
    return table


def _combined(ends: Floats, weights: Floats) -> Floats:
    return np.asarray(np.einsum("eik,ei->ik", ends, weights))


class Spikes(NamedTuple):
    """The leading principal components of the contrasts.

    Attributes:
        patterns: The left singular vectors, one in each column.
        harms: Each variance divided by the largest that white contrasts would show by chance.
        kept: The multiplier that would shrink each component to the strength of a typical one.
    """

    pilot: Pilot
    patterns: Floats
    variances: Floats
    harms: Floats
    kept: Floats


def room_for_factors(n_samples: int, n_nodes: int) -> int:
    return max(min(MOST_FACTORS, min(n_samples, n_nodes) // ROOM), 1)


def first_spikes(table: Floats, most: int) -> Spikes:
    """Find the spikes of a pilot graph that is built without the `most` strongest components."""
    return _spikes(table, pilot_of(table, trimming(table, most)), most + 1)


def refined(table: Floats, spikes: Spikes, count: int) -> Spikes:
    """Find the spikes again, with a pilot graph for which only `count` spikes are shrunk."""
    cut = Cut(spikes.patterns[:, :count], 1 - spikes.kept[:count])
    return _spikes(table, pilot_of(table, cut), len(spikes.harms))


def _spikes(table: Floats, pilot: Pilot, count: int) -> Spikes:
    contrasts = pilot.contrasts(table)
    patterns, strengths = leading_components(contrasts, count)
    variances = np.maximum(strengths**2, 1e-100)
    remaining = np.maximum(np.sum(contrasts**2) - np.cumsum(variances), 1e-12 * variances[0])
    # This is the upper edge of the Marchenko-Pastur law, as a share of the total variance.
    chance = sum(size**-0.5 for size in contrasts.shape) ** 2
    n_others = min(contrasts.shape) - len(variances)
    usual = max(remaining[-1] / max(n_others, 1), variances[-1] * (n_others < 2))
    kept = np.sqrt(np.minimum(usual, variances) / variances)
    return Spikes(pilot, patterns, variances, variances / remaining / chance, kept)


def without_factors(values: Floats, count: int, usual: Rows, *, center: bool) -> Floats:
    """Shrink the `count` most harmful components to the strength of a usual direction."""
    weights = row_weights(values[usual])
    most = max(room_for_factors(len(weights), values.shape[1]), count)
    table = completed(values[usual], weights, most, center=center)
    spikes = refined(table, first_spikes(table, most), count)
    directions = spikes.pilot.contrasts(table).T @ spikes.patterns[:, :count]
    directions /= np.sqrt(spikes.variances[:count])
    del table

    # Each row's factor scores are estimated from its own observed contrasts.
    deviations = values - center * weighted_mean(values[usual], weights)
    scores = coefficients(directions, spikes.pilot.contrasts(deviations).T).T
    scores /= np.sqrt(spikes.variances[:count] / len(weights))
    design = np.column_stack([scores, np.ones((len(scores), int(center)))])
    loadings = coefficients(design[usual], deviations[usual], weights)[: scores.shape[1]]
    causes = np.matmul(scores * (1 - spikes.kept[:count]), loadings, out=deviations)
    return np.asarray(np.subtract(values, causes, out=causes))

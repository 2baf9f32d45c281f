"""Differences across the edges of a pilot graph, in which hidden causes stand out.

A graph's own low frequencies, and groups such as sectors, load alike on both ends of an edge and
cancel in its contrast. A hidden cause does not. So the contrasts of a graph's own signals are
nearly white, and a cause is a spike in their spectrum, which is also the harm that it does.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from .components import leading_components
from .neighbours import Neighbours, nearest_neighbours
from .parts import some_nodes
from .scores import lengths, unit_columns, weighted_mean

_NEIGHBOURS = 3  # of each node, among which the strongest pairs are the pilot's edges
_DOMINANT = 0.3  # of all variance: a component that also sets the nodes' scales
_ENOUGH_NODES = 2000  # show every component that stands out of the rest
_GAPS_A_FILL, _MOST_FILLS = 0.025, 5  # the more cells are missing, the slower filling converges


class Cut(NamedTuple):
    """Patterns over the rows, and the fraction of each that is taken from a column."""

    patterns: Floats
    fractions: Floats

    def rest_of(self, columns: Floats) -> Floats:
        return columns - (self.patterns * self.fractions) @ (self.patterns.T @ columns)


class Pilot(NamedTuple):
    """A graph of about one edge a node.

    Attributes:
        noise: The scale of each edge's ends without the strong components.
        weights: Of the ends in each contrast, which then has length 1 without those components.
        memory: The correlation of successive rows without them.
    """

    edges: Neighbours
    n_nodes: int
    noise: Floats
    weights: Floats
    memory: float

    def contrasts(self, rows: Floats) -> Floats:
        return _combined(rows.T[self.edges.ends], self.weights).T


def trimming(table: Floats, n_strong: int) -> Cut:
    """Cuts the `n_strong` leading components to the strength of the next one.

    Projecting them out would leave directions without variance, which pass for negative edges.
    The cut is the trim transform of Ćevid, Bühlmann and Meinshausen (2020, JMLR 21:232).
    """
    rest = table = some_nodes(table, _ENOUGH_NODES)
    for _ in range(2):
        patterns, strengths = leading_components(table / lengths(rest), n_strong + 1)
        cut = Cut(patterns, 1 - np.maximum(strengths[-1], 1.0) / np.maximum(strengths, 1.0))
        if strengths[0] ** 2 < _DOMINANT * table.shape[1]:
            break
        rest = cut.rest_of(table)
    return cut


def pilot_of(table: Floats, cut: Cut) -> Pilot:
    """Of a centred table without gaps, in the data's unit or each node's, as suits it better."""
    units = cut.rest_of(some_nodes(table, _ENOUGH_NODES))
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
    # Equal nodes have no contrast, and their rounding must not count as one.
    choices = [
        own / np.maximum(np.linalg.norm(_combined(rest, own), axis=1), 1e-6 * own[0] * noise[0])
        for own in (signs, signs / noise)
    ]
    weights = min(choices, key=lambda own: float(np.linalg.norm(_combined(ends, own))))
    return Pilot(edges, table.shape[1], noise, weights, memory)


def completed(values: Floats, weights: Floats, n_strong: int, *, center: bool = True) -> Floats:
    """Centred and weighted. Leading components fill the gaps, so that a cause has no holes."""
    table = values - center * weighted_mean(values, weights)
    table *= np.sqrt(weights)[:, None]
    gaps = np.isnan(table)
    table[gaps] = 0.0
    for _ in range(min(math.ceil(np.count_nonzero(gaps) / gaps.size / _GAPS_A_FILL), _MOST_FILLS)):
        sample = some_nodes(table, _ENOUGH_NODES)
        patterns, strengths = leading_components(sample / lengths(sample), n_strong + 1)
        fractions = 1 - (np.maximum(strengths[-1], 1.0) / np.maximum(strengths, 1.0)) ** 2
        np.copyto(table, (patterns * fractions) @ (patterns.T @ table), where=gaps)
    return table


def _combined(ends: Floats, weights: Floats) -> Floats:
    return np.asarray(np.einsum("eik,ei->ik", ends, weights))

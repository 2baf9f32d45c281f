"""Differences across the edges of a pilot graph, in which hidden causes stand out.

A graph's own low frequencies, and groups such as sectors, load alike on both ends of an edge and
cancel in its contrast. A hidden cause does not. So the contrasts of a graph's own signals are
nearly white, and a cause is a spike in their spectrum, which is also the harm that it does.
"""

import math
from typing import NamedTuple

import numpy as np

from .._types import Floats
from .components import leading_components
from .neighbours import Neighbours, nearest_neighbours
from .scores import filled, unit_columns

_NEIGHBOURS = 3  # of each node, among which the strongest pairs are the pilot's edges
_DOMINANT = 0.3  # of all variance: a component that also sets the nodes' scales
_GAPS_A_FILL, _MOST_FILLS = 0.025, 5  # the more cells are missing, the slower filling converges


class Pilot(NamedTuple):
    """A graph of about one edge a node.

    Attributes:
        closest: Each sampled node's strongest correlation.
        noise: Each node's scale without the strong components.
        unit: What nodes are divided by before they are compared: `noise`, or 1.
        costs: The length of each edge's contrast without the strong components.
        memory: The correlation of successive rows without them.
    """

    edges: Neighbours
    closest: Floats
    noise: Floats
    unit: Floats
    costs: Floats
    memory: float

    def contrasts(self, rows: Floats) -> Floats:
        return _differences(rows, self.edges, self.unit) / self.costs


def trimmed(table: Floats, n_strong: int) -> Floats:
    """With its `n_strong` leading components cut to the strength of the next one.

    Projecting them out would leave directions without variance, which pass for negative edges.
    The cut is the trim transform of Ćevid, Bühlmann and Meinshausen (2020, JMLR 21:232).
    """
    rest = table
    for _ in range(2):
        patterns, strengths = leading_components(table / _lengths(rest), n_strong + 1)
        cuts = 1 - np.maximum(strengths[-1], 1.0) / np.maximum(strengths, 1.0)
        rest = table - (patterns * cuts) @ (patterns.T @ table)
        if strengths[0] ** 2 < _DOMINANT * table.shape[1]:
            break
    return rest


def pilot_of(table: Floats, rest: Floats) -> Pilot:
    """From the `rest` of a centred table without gaps, in the unit that suits the whole better."""
    noise = _lengths(rest)
    units = rest / noise
    sizes = _lengths(units.T)[:, None]
    units = unit_columns(units / np.maximum(sizes, np.median(sizes) / 2))
    pairs, closest = nearest_neighbours(units, _NEIGHBOURS)
    edges = pairs.strongest(len(closest))
    memory = float(np.einsum("ij,ij->", units[1:], units[:-1]) / len(noise))

    def in_unit(unit: Floats) -> Pilot:
        # Equal nodes have no contrast, and their rounding must not count as one.
        least = 1e-6 * (noise / unit)[edges.nodes]
        costs = np.maximum(np.linalg.norm(_differences(rest, edges, unit), axis=0), least)
        return Pilot(edges, closest, noise, unit, costs, memory)

    pilots = in_unit(np.ones_like(noise)), in_unit(noise)
    return min(pilots, key=lambda pilot: float(np.sum(pilot.contrasts(table) ** 2)))


def completed(deviations: Floats, n_strong: int) -> Floats:
    """With gaps filled from the leading components, so that a strong cause has no holes."""
    gaps, table = np.isnan(deviations), filled(deviations)
    for _ in range(min(math.ceil(gaps.mean() / _GAPS_A_FILL), _MOST_FILLS)):
        patterns, strengths = leading_components(table / _lengths(table), n_strong + 1)
        shares = 1 - (np.maximum(strengths[-1], 1.0) / np.maximum(strengths, 1.0)) ** 2
        table = np.where(gaps, (patterns * shares) @ (patterns.T @ table), table)
    return table


def _differences(rows: Floats, edges: Neighbours, unit: Floats) -> Floats:
    first, second = (rows[:, ends] / unit[ends] for ends in (edges.nodes, edges.partners))
    return first - np.where(edges.correlations < 0, -1.0, 1.0) * second


def _lengths(table: Floats) -> Floats:
    """Of the columns; 1 for one of zeros."""
    lengths = np.sqrt(np.einsum("ij,ij->j", table, table))
    return np.where(lengths > 0, lengths, 1.0)

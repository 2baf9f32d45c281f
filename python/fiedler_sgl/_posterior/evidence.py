"""The prepared table as the sampler takes it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from .._common.edge_lists import laplacian_of
from .._graph import Graph
from .._moments.table import root_of
from .._pipeline.learn import Learned
from .._solving.solver import Moments
from .._types import Floats
from .inflation import Inflation

# Noise for each node, as a share of the typical variance given the others. Without it, the weight
# between two copies of a node would grow without end.
_JITTER = 1e-4


class Evidence(NamedTuple):
    """What the samples say.

    Attributes:
        moments: Of the standard scores.
        deviation: Of each node.
        seen: Each node's share of cells that were not filled.
        freedom: The samples that are left after preparation and the location.
    """

    moments: Moments
    deviation: Floats
    seen: Floats
    freedom: int

    def n_effective(self, inflation: Inflation) -> float:
        return self.freedom * float(self.seen.mean()) / inflation.total

    @property
    def looks_standardised(self) -> bool:
        """Whether the variances differ by less than half of what chance alone would give."""
        return bool(np.log(self.deviation**2).var() < special.polygamma(1, self.freedom / 2) / 2)


def evidence_of(learned: Learned) -> Evidence:
    graph, table, weights = learned.graph, learned.table, learned.weights
    factor = root_of(table.rows - table.location(weights), weights)
    squares = np.einsum("ij,ij->i", factor, factor)
    unexplained = np.median(graph.scale**2 / fitted_precision(graph).diagonal() / squares)
    noise = table.noise + _JITTER * min(unexplained, 1.0) * squares
    deviation = np.sqrt(squares + noise)
    moments = Moments(factor / deviation[:, None], noise / deviation**2)
    seen = np.ones(len(factor)) if table.seen is None else table.seen
    return Evidence(moments, deviation, seen, table.freedom)


def fitted_precision(graph: Graph) -> sparse.csr_array:
    """Of the prepared table, in the graph's units."""
    return laplacian_of(graph.signed_adjacency, graph.params["alpha"])


def weighted_rows(learned: Learned) -> Floats:
    """Centred, and in the graph's units."""
    table, weights = learned.table, learned.weights
    return (table.rows - table.location(weights)) / learned.graph.scale * np.sqrt(weights)[:, None]

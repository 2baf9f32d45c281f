"""A table as the chain takes it, and the fixed part of the prior."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Floats, Integers
from ..moments.table import Shape, Table, sampling_spread

_JITTER = 1e-6  # of a node's variance; without it, the weight between two copies has no bound
# The log scales' deviation where the data's units are trusted, and where they say nothing.
_OWN_UNITS, _FREE_SCALES = 0.1, 0.5
_PRIOR_EDGES = 2.0  # a node: about as many as few samples show, so that neither side prevails
_TYPICAL_WEIGHT = 0.5  # over the cost: an edge alone has 1, and a node's edges divide that
_WEIGHT_DEVIATION = 0.6  # nine weights in ten then lie within a factor of three of the typical
_CLOSURE = 1 / 24  # of the core's 24 tries; triangles then add about as many edges as there are
_UNRELATED_COST = 2.0  # the mean squared difference of two independent standardised nodes
_N_ASKED = 64  # nodes, which are enough for a median


class Hyperprior(NamedTuple):
    """Where the prior's parameters start. The chain learns them from the edges that it holds.

    Attributes:
        n_edges: As how many edges these values count. Many edges too weak to be seen fit as well
            as few strong ones, so no amount of nodes alone would settle them.
        weight_mean, weight_deviation: Of the log weights.
        closure: The chance that one try of a common neighbour joins two nodes.
        scale_deviation: Of the log scales, which is not learned.
    """

    n_edges: float
    weight_mean: float
    weight_deviation: float
    closure: float
    scale_deviation: float
    signed: bool
    least_edges: float


class Model(NamedTuple):
    """The standardised nodes, in an order that depends on their correlations alone.

    Attributes:
        nodes: The table's column for each node of the chain.
        factor: F, with one row a node. The correlations are FFᵀ, off the diagonal.
        deviation: What each node was divided by.
        scale_centres: The log of each node's deviation in the units that are trusted.
        seen: Each node's share of cells that were not filled.
    """

    nodes: Integers
    factor: Floats
    deviation: Floats
    scale_centres: Floats
    scale_deviation: float
    seen: Floats
    freedom: int

    def reordered(self, order: Integers) -> "Model":
        of_nodes = ("nodes", "factor", "deviation", "scale_centres", "seen")
        return self._replace(**{name: getattr(self, name)[order] for name in of_nodes})


def model_of(table: Table, shape: Shape, nodes: Integers) -> Model:
    deviation = np.sqrt(table.spread(student=shape.student).variance * (1 + _JITTER))
    factor = table.root(student=shape.student) / deviation[:, None]
    active = factor if len(nodes) == len(factor) else factor[nodes]
    nodes = nodes[np.argsort(-_squared_correlations(active), kind="stable")]
    # Sums in single precision depend on the order of their terms, which must not be the rows'.
    factor = factor[np.ix_(nodes, np.argsort(np.einsum("ij,ij->j", active, active)))]

    logs = np.log(deviation[nodes])
    # Variances that agree better than samples do were standardised, and have lost their units.
    has_units = np.log(table.variance()[nodes]).std() / 2 > sampling_spread(table.freedom) / 2
    trust = (1 - shape.power) * has_units
    return Model(
        nodes,
        factor,
        deviation[nodes],
        trust * (logs - logs.mean()),
        trust * _OWN_UNITS + (1 - trust) * _FREE_SCALES,
        np.ones(len(nodes)) if table.seen is None else table.seen[nodes],
        table.freedom,
    )


def _squared_correlations(factor: Floats) -> Floats:
    """Each node's sum of them, which no order or sign of the columns changes."""
    if len(factor) <= 3 * factor.shape[1]:
        factor = weighted = factor @ factor.T
    else:
        weighted = factor @ (factor.T @ factor)
    sums: Floats = np.einsum("ij,ij->i", weighted, factor)
    return sums


def hyperprior_of(model: Model, *, signed: bool) -> Hyperprior:
    n_nodes, freedom = len(model.nodes), model.freedom
    # The nearest of N nodes looks nearer than it is, by this quantile of χ².
    nearness = special.gammaincinv(freedom / 2, 0.5 / n_nodes) / (freedom / 2)
    cost = min(_nearest_cost(model.factor) / nearness, _UNRELATED_COST)
    return Hyperprior(
        n_edges=_PRIOR_EDGES * n_nodes,
        weight_mean=float(np.log(_TYPICAL_WEIGHT / cost)),
        weight_deviation=_WEIGHT_DEVIATION,
        closure=_CLOSURE,
        scale_deviation=model.scale_deviation,
        signed=signed,
        least_edges=n_nodes - 1.0,
    )


def _nearest_cost(factor: Floats) -> float:
    """The median, over some nodes, of the mean squared difference from the nearest other node."""
    asked = np.arange(0, len(factor), -(-len(factor) // _N_ASKED))
    sizes = abs(factor[asked] @ factor.T)
    sizes[np.arange(len(asked)), asked] = 0
    return float(np.median(2 * (1 - sizes.max(axis=1))))

"""The quantities that the sampler takes from a table, and the fixed part of the prior."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Floats, Integers
from ..moments.table import Shape, Table, sampling_spread
from . import settings

_JITTER = 1e-6  # of a node's variance; without it, the weight between two copies has no bound

# The standard deviation of the log scales if the data's units are trusted, and if they are not.
_OWN_UNITS, _FREE_SCALES = 0.1, 0.5

_PRIOR_EDGES = 2.0  # for each node: about as many as few samples show, so that both count equally
_TYPICAL_WEIGHT = 0.5  # times the cost; a single edge has 1, and a node's edges share that
_WEIGHT_DEVIATION = 0.6  # nine weights in ten then lie within a factor of three of the typical one
_CLOSURE = 1 / 24  # with the core's 24 tries, triangles then about double the number of edges
_UNRELATED_COST = 2.0  # the mean squared difference of two independent standardised nodes


class Hyperprior(NamedTuple):
    """The prior of the prior's parameters, which the chains sample together with the graph.

    Attributes:
        n_edges: The next three values count as much as this many observed edges. The count grows
            with N, because many edges that are too weak to see fit as well as a few strong ones.
        weight_mean, weight_deviation: The mean and the standard deviation of the log weights.
        closure: The probability that one try of a common neighbour joins two nodes.
        scale_deviation: The standard deviation of the log scales, which is not sampled.
        least_edges: The smallest number of edges that the prior expects by chance.
        clear_correlation, clear_boost: The prior odds of a pair whose absolute correlation exceeds
            the first are multiplied by the second.
    """

    n_edges: float
    weight_mean: float
    weight_deviation: float
    closure: float
    scale_deviation: float
    least_edges: float
    clear_correlation: float = 1.0
    clear_boost: float = 1.0


class Scaling(NamedTuple):
    """How the columns of a table are standardised. Each array has an entry for every column.

    Attributes:
        deviation: The number by which each column is divided.
        centres: The prior's centre of each log scale, which is 0 if the units are not trusted.
        spread: The prior's standard deviation of the log scales.
    """

    deviation: Floats
    centres: Floats
    spread: float


def scaling_of(table: Table, shape: Shape, nodes: Integers) -> Scaling:
    deviation = np.sqrt(table.spread(student=shape.student).variance * (1 + _JITTER))
    logs = np.log(deviation[nodes])
    # Variances that agree better than chance allows were standardised, and have lost their units.
    has_units = np.log(table.variance()[nodes]).std() / 2 > sampling_spread(table.freedom) / 2
    trust = (1 - shape.power) * has_units
    centres = np.zeros(len(deviation))
    centres[nodes] = trust * (logs - logs.mean())
    return Scaling(deviation, centres, trust * _OWN_UNITS + (1 - trust) * _FREE_SCALES)


def hyperprior_of(
    n_nodes: int, freedom: int, nearest_cost: float, scale_deviation: float
) -> Hyperprior:
    """`nearest_cost` is the typical mean squared difference of a node from its nearest one."""
    # By chance, the nearest of N nodes looks nearer than it is by this quantile of χ².
    nearness = special.gammaincinv(freedom / 2, 0.5 / n_nodes) / (freedom / 2)
    cost = min(nearest_cost / nearness, _UNRELATED_COST)
    return Hyperprior(
        n_edges=_PRIOR_EDGES * n_nodes,
        weight_mean=float(np.log(_TYPICAL_WEIGHT / cost)),
        weight_deviation=_WEIGHT_DEVIATION,
        closure=_CLOSURE,
        scale_deviation=scale_deviation,
        least_edges=n_nodes - 1.0,
    )


def least_edges_of(probable: Integers, n_nodes: int) -> float:
    """An empirical Bayes estimate of `least_edges`, from the pairs that are probably edges.

    A connected graph has at least N − 1 edges, and the prior expects that many if at least half of
    the nodes have a probable edge. The limit falls in proportion for fewer such nodes, so that the
    model can conclude that noise has no edges.
    """
    n_joined = np.count_nonzero(np.bincount(probable.ravel()))
    return float(np.clip(2 * n_joined, 1, n_nodes - 1))


def clear_correlation(counts: Floats, n_pairs: int, n_samples: float) -> float:
    """The least absolute correlation that the Benjamini-Hochberg procedure selects among all pairs.

    `counts` is a histogram from 0 to 1 of the largest absolute correlations.
    """
    limits = np.arange(len(counts)) / len(counts)
    p_values = special.betainc(max(n_samples - 1, 1) / 2, 0.5, 1 - limits**2)
    selected = p_values * n_pairs <= settings.CLEAR_RATE * np.cumsum(counts[::-1])[::-1]
    return float(limits[selected].min(initial=1.0))

"""Three simple ways to learn a graph from smooth signals, as peers for operators.py."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, optimize
from scipy.sparse import csgraph
from scipy.spatial import distance

from fiedler_sgl._types import Floats, Integers

_NEIGHBOURS = 5
_CANDIDATES = 25  # for each node; the optimum seldom has an edge to a more distant node
_ITERATIONS = 200
_NEGLIGIBLE = 1e-4  # a weight, in the unit that the optimiser uses, that counts as zero

Loss = Callable[[Floats], tuple[float, Floats]]


def nearest_neighbours(X: Floats) -> Floats:
    """Joins each node to its five nearest nodes, with the weights of a Gaussian kernel."""
    costs = _pair_costs(X)
    nodes, nearest = np.arange(len(costs))[:, None], _nearest(costs, _NEIGHBOURS)
    weights = np.zeros_like(costs)
    weights[nodes, nearest] = np.exp(-costs[nodes, nearest] / costs[nodes, nearest].mean())
    symmetric: Floats = np.maximum(weights, weights.T)
    return symmetric


def log_degree_model(X: Floats) -> Floats:
    """Minimises 2θ Σ cw − Σ log(degree) + Σ w² (Kalofolias 2016).

    θ is set for five neighbours a node, by the rule of Kalofolias and Perraudin (2019).
    """
    costs, k = _pair_costs(X), _NEIGHBOURS
    ranked = np.sort(costs, axis=1)[:, 1 : k + 2]
    sums = ranked[:, :k].sum(axis=1)
    bounds = [np.mean((k * c**2 - sums * c) ** -0.5) for c in (ranked[:, k - 1], ranked[:, k])]
    pairs = _candidates(costs)
    prices = 2 * np.sqrt(np.prod(bounds)) * costs[tuple(pairs.T)]

    def loss(weights: Floats) -> tuple[float, Floats]:
        degrees = np.bincount(pairs.ravel(), np.repeat(weights, 2), len(costs)) + 1e-12
        value = prices @ weights - np.log(degrees).sum() + weights @ weights
        return float(value), prices - (1 / degrees)[pairs].sum(axis=1) + 2 * weights

    return _dense(len(costs), pairs, _minimise(loss, len(costs), len(pairs)))


def cgl(X: Floats) -> Floats:
    """The maximum-likelihood combinatorial Laplacian (Egilmez, Pavez and Ortega 2017)."""
    costs = _pair_costs(X)
    n_nodes, pairs = len(costs), _candidates(costs)
    own = costs[tuple(pairs.T)]
    shift = (1 / n_nodes + 1e-9 * np.eye(n_nodes)) / own.mean()

    def loss(products: Floats) -> tuple[float, Floats]:
        """The unknowns are the products cw, which all have the same scale."""
        factor = linalg.cho_factor(
            csgraph.laplacian(_dense(n_nodes, pairs, products / own)) + shift
        )
        inverse = linalg.cho_solve(factor, np.eye(n_nodes))
        resistances = inverse.diagonal()[pairs].sum(axis=1) - 2 * inverse[tuple(pairs.T)]
        return float(products.sum() - 2 * np.log(factor[0].diagonal()).sum()), 1 - resistances / own

    return _dense(n_nodes, pairs, _minimise(loss, n_nodes, len(pairs)) / own)


def _pair_costs(X: Floats) -> Floats:
    """The sample variance of the difference between each two nodes."""
    squares: Floats = distance.squareform(distance.pdist((X - X.mean(axis=0)).T, "sqeuclidean"))
    return squares / (len(X) - 1)


def _nearest(costs: Floats, count: int) -> Integers:
    return np.argsort(costs, axis=1)[:, 1 : count + 1]


def _candidates(costs: Floats) -> Integers:
    """Each node's nearest pairs, and a spanning tree so that the graph can be connected."""
    marked = csgraph.minimum_spanning_tree(costs).toarray() > 0
    np.put_along_axis(marked, _nearest(costs, _CANDIDATES), True, axis=1)
    return np.argwhere(np.triu(marked | marked.T, 1))


def _minimise(loss: Loss, n_nodes: int, n_pairs: int) -> Floats:
    start, bounds = np.full(n_pairs, n_nodes / n_pairs), optimize.Bounds(0, np.inf)
    found = optimize.minimize(
        loss, start, jac=True, bounds=bounds, options={"maxiter": _ITERATIONS}
    )
    return np.where(found.x > _NEGLIGIBLE, found.x, 0.0)


def _dense(n_nodes: int, pairs: Integers, weights: Floats) -> Floats:
    upper = np.zeros((n_nodes, n_nodes))
    upper[tuple(pairs.T)] = weights
    return upper + upper.T

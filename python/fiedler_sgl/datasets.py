"""Graphs and signals with a known truth, and one real data set.

Every generator takes a seed, and none builds a dense N × N array. A graph is returned as a
symmetric sparse adjacency matrix.
"""

import math
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg, splu
from scipy.spatial import KDTree

from ._common.arguments import check_choice, check_count, check_flag, check_number, check_share
from ._common.edge_lists import adjacency_of, edges_of, laplacian_of
from ._graph import Graph
from ._networks.convert import as_edge_list
from ._types import Floats, Integers

__all__ = [
    "Stations",
    "erdos_renyi_graph",
    "geometric_graph",
    "grid_graph",
    "ring_graph",
    "signals",
    "us_weather",
]

_GRAPH_STREAM, _SIGNAL_STREAM, _SIGN_STREAM = 0, 1, 2
# The largest size at which a sparse factorisation of a random graph is still cheap.
_MOST_FACTORISED = 2500
# Our stand-in for the paper's graphs. Beyond their size, the kernel narrows to keep the degree.
_PAPER_NODES, _KERNEL_WIDTH, _LEAST_WEIGHT, _EDGE_CHANCE = 30, 0.5, 0.75, 0.6
_REDRAWN_UP_TO = 100  # nodes; a larger one is too seldom connected
_WEIGHTS = (0.1, 3)  # uniform between these, so that some edges are plain and some are faint


def geometric_graph(
    n_nodes: int, *, negative_share: float = 0, random_state: int = 0
) -> sparse.csr_array:
    """Points in the unit square, with w = exp(−d²·max(N/30, 1)/0.5).

    A pair with w ≥ 0.75 is kept with chance 0.6. Up to 100 nodes the graph is redrawn until it is
    connected; a larger one may have stray nodes.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    negative_share : float
        The fraction of the edges, drawn at random, whose weight is negated. The edges and their
        sizes do not depend on it.
    random_state : int
        The seed.

    Returns
    -------
    scipy.sparse.csr_array
        The adjacency.

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> datasets.geometric_graph(30).shape
    (30, 30)
    """
    n_nodes = check_count("n_nodes", n_nodes, least=2)
    random = _generator(random_state, _GRAPH_STREAM)
    decay = max(n_nodes / _PAPER_NODES, 1) / _KERNEL_WIDTH
    while True:
        points = random.random((n_nodes, 2))
        pairs = KDTree(points).query_pairs(
            math.sqrt(-math.log(_LEAST_WEIGHT) / decay), output_type="ndarray"
        )
        # The tree's order is not specified, and the same seed must give the same graph.
        pairs = pairs[np.lexsort(pairs.T)][random.random(len(pairs)) < _EDGE_CHANCE]
        squares = ((points[pairs[:, 0]] - points[pairs[:, 1]]) ** 2).sum(axis=1)
        graph = adjacency_of(n_nodes, pairs, np.exp(-decay * squares))
        if n_nodes > _REDRAWN_UP_TO or connected_components(graph, directed=False)[0] == 1:
            return _with_signs(graph, negative_share, random_state)


def grid_graph(
    n_nodes: int, *, negative_share: float = 0, random_state: int = 0
) -> sparse.csr_array:
    """A square grid, filled row by row, with weights uniform between 0.1 and 3.

    Parameters
    ----------
    n_nodes, negative_share, random_state
        As for `geometric_graph`.

    Returns
    -------
    scipy.sparse.csr_array
        The adjacency.

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> datasets.grid_graph(9).nnz // 2
    12
    """
    n_nodes = check_count("n_nodes", n_nodes, least=2)
    width = math.isqrt(n_nodes - 1) + 1
    nodes = np.arange(n_nodes)
    across = np.column_stack([nodes, nodes + 1])[(nodes + 1) % width > 0]
    pairs = np.vstack([across, np.column_stack([nodes, nodes + width])])
    random = _generator(random_state, _GRAPH_STREAM)
    graph = _with_uniform_weights(n_nodes, pairs[pairs[:, 1] < n_nodes], random)
    return _with_signs(graph, negative_share, random_state)


def erdos_renyi_graph(
    n_nodes: int, *, mean_degree: float = 5, negative_share: float = 0, random_state: int = 0
) -> sparse.csr_array:
    """Each pair an edge with equal chance, with weights uniform between 0.1 and 3.

    Parameters
    ----------
    n_nodes, negative_share, random_state
        As for `geometric_graph`.
    mean_degree : float
        The expected number of edges at a node.

    Returns
    -------
    scipy.sparse.csr_array
        The adjacency.

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> round(datasets.erdos_renyi_graph(1000, mean_degree=4).nnz / 1000)
    4
    """
    n_nodes = check_count("n_nodes", n_nodes, least=2)
    check_number("mean_degree", mean_degree, positive=True)
    random = _generator(random_state, _GRAPH_STREAM)
    n_pairs = n_nodes * (n_nodes - 1) // 2
    n_edges = random.binomial(n_pairs, min(float(mean_degree) / (n_nodes - 1), 1))
    # Pair number k is (k − j(j − 1)/2, j), for the last j at which that is not negative.
    numbers = random.choice(n_pairs, n_edges, replace=False)
    firsts = np.arange(n_nodes) * np.arange(-1, n_nodes - 1) // 2
    upper = np.searchsorted(firsts, numbers, side="right") - 1
    pairs = np.column_stack([numbers - firsts[upper], upper])
    return _with_signs(_with_uniform_weights(n_nodes, pairs, random), negative_share, random_state)


def ring_graph(
    n_nodes: int, *, neighbours: int = 2, negative_share: float = 0, random_state: int = 0
) -> sparse.csr_array:
    """A ring with unit weights.

    Parameters
    ----------
    n_nodes, negative_share, random_state
        As for `geometric_graph`.
    neighbours : int
        How many nodes on either side each node meets.

    Returns
    -------
    scipy.sparse.csr_array
        The adjacency.

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> datasets.ring_graph(5, neighbours=1).toarray()[0].tolist()
    [0.0, 1.0, 0.0, 0.0, 1.0]
    """
    neighbours = check_count("neighbours", neighbours)
    n_nodes = check_count("n_nodes", n_nodes, least=2 * neighbours + 1)
    nodes = np.repeat(np.arange(n_nodes), neighbours)
    steps = np.tile(np.arange(1, neighbours + 1), n_nodes)
    pairs = np.column_stack([nodes, (nodes + steps) % n_nodes])
    return _with_signs(
        adjacency_of(n_nodes, pairs, np.ones(len(pairs))), negative_share, random_state
    )


def signals(
    adjacency: Any,
    n_samples: int,
    *,
    distribution: Literal["gaussian", "mixture", "t"] = "gaussian",
    alpha: float = 0.5,
    random_state: int = 0,
) -> Floats:
    """Samples with the covariance (L + αI)⁻¹, where L is the graph's Laplacian.

    Parameters
    ----------
    adjacency : matrix, graph or frame
        The graph, in any form that `sparsify` accepts. Its weights W may be negative, and L is
        ``diag(|W|·1) − W``. The columns of the result follow the order of the graph's nodes.
    n_samples : int
        The number of samples.
    distribution : {"gaussian", "mixture", "t"}
        "t" is Student's t with 4 degrees of freedom, scaled to that covariance. "mixture" has three
        equally likely Gaussian components with that covariance and means drawn from N(0, 0.25²·I).
    alpha : float
        The shift α, which is added to the diagonal of L.
    random_state : int
        The seed.

    Returns
    -------
    numpy.ndarray
        Samples by nodes.

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> datasets.signals(datasets.grid_graph(9), 200).shape
    (200, 9)
    """
    n_samples = check_count("n_samples", n_samples)
    check_choice("distribution", distribution, ("gaussian", "mixture", "t"))
    check_number("alpha", alpha, positive=True)
    given = adjacency.adjacency if isinstance(adjacency, Graph) else adjacency
    adjacency = as_edge_list(given, "adjacency", weights="signed").adjacency()
    random = _generator(random_state, _SIGNAL_STREAM)
    n_nodes = adjacency.shape[0]

    # Σ_e √|w_e|·z_e·b_e + √α·z has the covariance Θ = L + αI, so Θ⁻¹ times it has Θ⁻¹.
    pairs, weights = edges_of(adjacency)
    sources = math.sqrt(alpha) * random.standard_normal((n_samples, n_nodes))
    for source in sources:
        flows = np.sqrt(abs(weights)) * random.standard_normal(len(weights))
        inflows = np.bincount(pairs[:, 1], np.sign(weights) * flows, n_nodes)
        source += np.bincount(pairs[:, 0], flows, n_nodes) - inflows
    samples = _solve(laplacian_of(adjacency, float(alpha)), sources)

    if distribution == "t":
        samples *= np.sqrt(2 / random.chisquare(4, size=(n_samples, 1)))
    if distribution == "mixture":
        samples += random.normal(0, 0.25, (3, n_nodes))[random.integers(3, size=n_samples)]
    return samples


@dataclass(frozen=True, eq=False)
class Stations:
    """The result of `us_weather`.

    Attributes
    ----------
    X : numpy.ndarray
        Daily temperatures in °C, days by stations.
    names : list of str
        The stations.
    coords : numpy.ndarray
        Each station's latitude and longitude.

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> datasets.us_weather().coords.shape
    (140, 2)
    """

    X: Floats
    names: list[str]
    coords: Floats


def us_weather(*, gaps: bool = False) -> Stations:
    """The temperatures of the 365 days of 2025 at 140 US weather stations.

    From NOAA's Global Historical Climatology Network – Daily, version 3 (Menne et al. 2012,
    doi:10.7289/V5D21VHZ). NOAA gives no warranty for these data.

    Parameters
    ----------
    gaps : bool
        Whether to give 144 stations instead, with some values missing.

    Returns
    -------
    Stations

    Examples
    --------
    >>> from fiedler_sgl import datasets
    >>> datasets.us_weather().X.shape
    (365, 140)
    """
    check_flag("gaps", gaps)
    suffix = "_gaps" if gaps else ""
    with (files(__package__) / "data" / "us_weather.npz").open("rb") as file, np.load(file) as data:
        return Stations(
            data["X" + suffix].astype(np.float64),
            data["names" + suffix].tolist(),
            data["coords" + suffix].astype(np.float64),
        )


def _solve(precision: sparse.csr_array, rows: Floats) -> Floats:
    """A large random graph would fill a factorisation, so it gets conjugate gradients."""
    if precision.shape[0] <= _MOST_FACTORISED:
        return np.ascontiguousarray(splu(precision.tocsc()).solve(rows.T).T)
    jacobi = sparse.diags_array(1 / precision.diagonal(), format="csr")
    for row in rows:
        row[:], failed = cg(precision, row, rtol=1e-8, M=jacobi)
        if failed:
            raise ValueError("alpha is too small for signals to be drawn on this graph")
    return rows


def _generator(random_state: int, stream: int) -> np.random.Generator:
    """Streams keep a graph and its signals independent when they share a seed."""
    random_state = check_count("random_state", random_state, least=0)
    return np.random.default_rng([random_state, stream])


def _with_uniform_weights(
    n_nodes: int, pairs: Integers, random: np.random.Generator
) -> sparse.csr_array:
    return adjacency_of(n_nodes, pairs, random.uniform(_WEIGHTS[0], _WEIGHTS[1], len(pairs)))


def _with_signs(graph: sparse.csr_array, share: float, random_state: int) -> sparse.csr_array:
    check_share("negative_share", share)
    random = _generator(random_state, _SIGN_STREAM)
    if share == 0:
        return graph
    pairs, weights = edges_of(graph)
    negative = random.permutation(len(weights)) < round(float(share) * len(weights))
    return adjacency_of(graph.shape[0], pairs, np.where(negative, -weights, weights))

"""The layout of a graph whose nodes have no given coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from .._types import Floats

# More pivots would not change the picture visibly.
_PIVOTS = 50
# Stress majorisation holds several N × N arrays, of 72 MB each at this size.
_MOST_REFINED = 3000
# The steps of stress majorisation visit about this many pairs in total, which takes a second or
# two.
_PAIR_VISITS = 2e8
# This is the fixed cost of a step, expressed as a number of pair visits.
_VISITS_A_STEP = 2000


def layout(adjacency: sparse.csr_array, effort: float = 1.0) -> Floats:
    """Return N × 2 positions whose distances approximate the shortest paths in the graph.

    A stronger edge is shorter. `effort` is the fraction of the whole picture's time that this graph
    may use.
    """
    n_nodes = adjacency.shape[0]
    if n_nodes == 1:
        return np.zeros((1, 2))
    # In older SciPy, dijkstra accepts only 32-bit indices.
    indices = adjacency.indices.astype(np.int32), adjacency.indptr.astype(np.int32)
    lengths = sparse.csr_array((adjacency.data, *indices), shape=adjacency.shape)
    if lengths.nnz:
        strong = np.quantile(lengths.data, 0.75)
        lengths.data = np.clip(strong / lengths.data, 0.5, 16) ** 0.5
    rng = np.random.default_rng(0)
    pivots = rng.permutation(n_nodes)[:_PIVOTS]
    places = _pivot_scaling(_distances(lengths, pivots))
    # Jitter separates nodes that have the same distances to all pivots and would otherwise
    # coincide.
    places += rng.normal(scale=0.1, size=places.shape)
    if n_nodes <= _MOST_REFINED:
        places = _lower_stress(places, _distances(lengths, np.arange(n_nodes)), effort)
    places -= places.mean(axis=0)
    widest_first: Floats = places @ np.linalg.svd(places, full_matrices=False)[2].T
    return widest_first


def _distances(lengths: sparse.csr_array, sources: np.ndarray) -> Floats:
    distances: Floats = dijkstra(lengths, indices=sources)
    # The paper's algorithm can return several components.
    apart = np.isinf(distances)
    distances[apart] = 1.2 * distances[~apart].max() + 1
    return distances


def _pivot_scaling(distances: Floats) -> Floats:
    """Apply classical scaling to a few rows of the distances (Brandes and Pich, 2006)."""
    products = distances**2 - (distances**2).mean(axis=0)
    products -= products.mean(axis=1, keepdims=True)
    _, strengths, directions = np.linalg.svd(products, full_matrices=False)
    places: Floats = directions[:2].T * np.sqrt(strengths[:2])
    return places * float(distances.mean() / np.linalg.norm(places, axis=1).mean() / 1.4)


def _lower_stress(places: Floats, distances: Floats, effort: float) -> Floats:
    """Apply stress majorisation (Gansner, Koren and North, 2004), weighting near pairs most.

    All nodes move at once, so the steps are damped to keep neighbours from oscillating.
    """
    np.fill_diagonal(distances, np.inf)
    weights = distances**-3.0
    weights /= weights.sum(axis=1, keepdims=True)
    np.fill_diagonal(distances, 0)
    targets = weights * distances
    for _ in range(int(np.clip(effort * _PAIR_VISITS / (weights.size + _VISITS_A_STEP), 30, 300))):
        ratios = cdist(places, places)
        np.divide(targets, np.maximum(ratios, 1e-9, out=ratios), out=ratios)
        wanted = weights @ places + ratios.sum(axis=1, keepdims=True) * places - ratios @ places
        places = 0.1 * places + 0.9 * wanted
    return places

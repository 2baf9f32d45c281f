"""Places for the nodes of a graph that has no coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from .._types import Floats

_PIVOTS = 50
_MOST_REFINED = 3000


def layout(adjacency: sparse.csr_array) -> Floats:
    """N × 2 places whose distances follow those along the graph, strong edges being short."""
    n_nodes = adjacency.shape[0]
    lengths = adjacency.copy()
    if lengths.nnz:
        strong = np.quantile(lengths.data, 0.75)
        lengths.data = np.clip(strong / lengths.data, 0.5, 16) ** 0.5
    rng = np.random.default_rng(0)
    pivots = rng.permutation(n_nodes)[:_PIVOTS]
    places = _pivot_scaling(_distances(lengths, pivots))
    # Nodes that the pivots cannot tell apart would never part.
    places += rng.normal(scale=0.1, size=places.shape)
    if n_nodes <= _MOST_REFINED:
        places = _lower_stress(places, _distances(lengths, np.arange(n_nodes)))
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
    """Classical scaling from a few rows of the distances (Brandes and Pich, 2006)."""
    products = distances**2 - (distances**2).mean(axis=0)
    products -= products.mean(axis=1, keepdims=True)
    _, strengths, directions = np.linalg.svd(products, full_matrices=False)
    places: Floats = directions[:2].T * np.sqrt(strengths[:2])
    return places * float(distances.mean() / np.linalg.norm(places, axis=1).mean() / 1.4)


def _lower_stress(places: Floats, distances: Floats) -> Floats:
    """Move each node to where the others would have it, near ones counting most."""
    np.fill_diagonal(distances, np.inf)
    say = distances**-3.0
    say /= say.sum(axis=1, keepdims=True)
    np.fill_diagonal(distances, 0)
    reach = say * distances
    for _ in range(int(np.clip(2e8 / say.size, 30, 300))):
        push = cdist(places, places)
        np.divide(reach, np.maximum(push, 1e-9, out=push), out=push)
        wanted = say @ places + push.sum(axis=1, keepdims=True) * places - push @ places
        places = 0.1 * places + 0.9 * wanted
    return places

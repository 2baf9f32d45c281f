"""Related graphs with a known answer."""

import numpy as np
from scipy import sparse

from fiedler_sgl import datasets
from fiedler_sgl._common.edge_lists import adjacency_of, edges_of
from fiedler_sgl._types import Floats

GENERATORS = {
    "Erdős–Rényi": datasets.erdos_renyi_graph,
    "grid": datasets.grid_graph,
    "geometric": datasets.geometric_graph,
}


def rewired(graph: sparse.csr_array, share: float, rng: np.random.Generator) -> sparse.csr_array:
    """That share of the edges, with their weights, moved to pairs that had none."""
    pairs, weights = edges_of(graph)
    free = np.argwhere(np.triu(graph.toarray() == 0, 1))
    moved = rng.choice(len(pairs), round(share * len(pairs)), replace=False)
    pairs[moved] = rng.choice(free, len(moved), replace=False)
    return adjacency_of(graph.shape[0], pairs, weights)


def group(kind: str, share: float, seed: int, n_graphs: int = 6) -> list[sparse.csr_array]:
    """Each graph moves its own share of the edges of one graph of 50 nodes."""
    base, rng = GENERATORS[kind](50, random_state=seed), np.random.default_rng(seed)
    return [rewired(base, share, rng) for _ in range(n_graphs)]


def tables_of(graphs: list[sparse.csr_array], n_samples: int, seed: int) -> list[Floats]:
    return [
        datasets.signals(graph, n_samples, random_state=1000 * seed + k)
        for k, graph in enumerate(graphs)
    ]

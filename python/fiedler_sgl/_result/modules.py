"""Modules, which are groups of nodes with stronger links to each other than to the rest."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .._common.arguments import check_count
from .._common.edge_lists import adjacency_of, edges_of, entries_at
from .._types import Integers, Mask
from .partition import STEP, leiden, merged, steadiest
from .record import GraphRecord

# Without edge probabilities, an edge is uncertain if its partial correlation is within this many
# standard errors of zero.
_STANDARD_ERRORS = 2


def modules_of(graph: GraphRecord, n_modules: int | None = None) -> Integers:
    """Return the module of each node. Modules are numbered from 0 in order of decreasing size."""
    if n_modules is not None and check_count("n_modules", n_modules) > graph.n_nodes:
        raise ValueError(f"n_modules is {n_modules}, but the graph has {graph.n_nodes} nodes")
    pairs, sizes = edges_of(abs(graph.partial_correlation))
    if graph.probability is None:
        in_doubt = sizes * np.sqrt(graph.n_samples) < _STANDARD_ERRORS
    else:
        in_doubt = entries_at(graph.probability, pairs) < 0.5
    counts = ~(in_doubt & bridges(graph.n_nodes, pairs))
    weights = adjacency_of(graph.n_nodes, pairs[counts], sizes[counts])
    modules, resolution = steadiest(weights)
    if n_modules is None:
        return modules
    while modules.max() + 1 < n_modules:
        resolution *= STEP
        modules = leiden(weights, resolution)
    return merged(adjacency_of(graph.n_nodes, pairs, sizes), modules, int(n_modules))


def bridges(n_nodes: int, pairs: Integers) -> Mask:
    """Return a mask of the bridges, which are the edges that lie on no cycle.

    Each edge outside a spanning tree marks both of its ends with the same random number. The
    exclusive or of the marks in a subtree is zero unless such an edge leaves the subtree, so a zero
    shows that the tree edge above the subtree is a bridge.
    """
    components = connected_components(adjacency_of(n_nodes, pairs, np.ones(len(pairs))))[1]
    # An extra root node is joined to each component, so that one tree spans all of them.
    tops = np.unique(components, return_index=True)[1]
    tied = np.vstack([pairs, np.column_stack([tops, np.full(len(tops), n_nodes)])])
    rooted = sparse.csr_matrix(adjacency_of(n_nodes + 1, tied, np.ones(len(tied))))
    order, parents = breadth_first_order(rooted, n_nodes)
    first, second = pairs.T
    in_tree = (parents[first] == second) | (parents[second] == first)
    marks = np.zeros(n_nodes + 1, dtype=np.int64)
    numbers = np.random.default_rng(0).integers(1, 2**63, np.count_nonzero(~in_tree))
    np.bitwise_xor.at(marks, pairs[~in_tree], numbers[:, None])
    for node in order[:0:-1]:
        marks[parents[node]] ^= marks[node]
    is_bridge: Mask = in_tree & (marks[np.where(parents[first] == second, first, second)] == 0)
    return is_bridge

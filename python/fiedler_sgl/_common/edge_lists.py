"""Conversions between edge lists and sparse matrices."""

from typing import Any

import numpy as np
from scipy import sparse

from .._types import Floats, Integers


def adjacency_of(n_nodes: int, pairs: Integers, weights: Floats) -> sparse.csr_array:
    """Return the symmetric matrix with weights[e] at pairs[e]. Pairs are distinct and not loops."""
    # scikit-learn accepts only 32-bit indices.
    rows, columns = pairs.astype(np.int32).T
    half = sparse.coo_array((weights, (rows, columns)), shape=(n_nodes, n_nodes))
    return sparse.csr_array(half + half.T)


def marks_at(n_nodes: int, pairs: Integers) -> sparse.csr_array | None:
    """Return a symmetric matrix with ones at the pairs, or None if there are no pairs."""
    return adjacency_of(n_nodes, pairs, np.ones(len(pairs))) if len(pairs) else None


def edges_of(adjacency: sparse.csr_array) -> tuple[Integers, Floats]:
    """Return the pairs i < j of a symmetric matrix, and their weights."""
    upper = sparse.triu(adjacency, k=1, format="coo")
    return np.column_stack([upper.row, upper.col]).astype(np.int64), upper.data


def entries_at(matrix: sparse.csr_array, pairs: Integers) -> Floats:
    return np.ravel(matrix[pairs[:, 0], pairs[:, 1]]) if len(pairs) else np.zeros(0)


def laplacian_of(adjacency: sparse.csr_array, shift: float = 0.0) -> sparse.csr_array:
    """Return L + shift·I, where L = Σ |w| b bᵀ over the edges, and b = eᵢ − sign(w) eⱼ."""
    degrees = np.asarray(abs(adjacency).sum(axis=1)).ravel()
    return sparse.csr_array(sparse.diags_array(degrees + shift) - adjacency)


def precision_of(adjacency: sparse.csr_array, alpha: float, scale: Floats) -> sparse.csr_array:
    """Return L + αI in the units that the nodes had before they were divided by `scale`."""
    unscale = sparse.diags_array(1 / scale)
    return sparse.csr_array(unscale @ laplacian_of(adjacency, alpha) @ unscale)


def as_adjacency(graph: Any, argument: str) -> sparse.csr_array:
    """Return a checked copy of a result's adjacency, or of a sparse or dense matrix."""
    matrix = getattr(graph, "adjacency", graph)
    shape = np.shape(matrix)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{argument} must be a square adjacency matrix, but its shape is {shape}")
    if np.ma.is_masked(matrix):
        raise ValueError(f"{argument} has masked entries; fill them with weights or zeros")
    adjacency = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    adjacency.sum_duplicates()
    adjacency.eliminate_zeros()
    if not np.isfinite(adjacency.data).all():
        raise ValueError(f"{argument} must hold finite weights")
    if abs(adjacency - adjacency.T).max() > 1e-6 * abs(adjacency).max():
        raise ValueError(f"{argument} must be symmetric, since edges have no direction")
    return adjacency

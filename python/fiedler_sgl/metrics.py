"""How good a learned graph is.

An `estimate` or a `truth` is a result of `fit` or of a baseline, or an adjacency, sparse or dense.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ._common.edge_lists import as_adjacency
from ._input.samples import as_samples
from ._types import Floats, Mask

__all__ = [
    "average_precision",
    "edge_f1",
    "edge_precision",
    "edge_recall",
    "prediction_error",
    "relative_error",
]


def relative_error(estimate: Any, truth: Any) -> float:
    """‖Ŵ − W‖_F / ‖W‖_F. The empty graph scores 1."""
    found, true = _upper_triangles(estimate, truth)
    return float(np.linalg.norm((found - true).data) / np.linalg.norm(true.data))


def edge_precision(estimate: Any, truth: Any) -> float:
    """The share of the estimate's edges that are true; 0 if it has none."""
    _, hits, _ = _hits(estimate, truth)
    return float(hits.sum() / max(len(hits), 1))


def edge_recall(estimate: Any, truth: Any) -> float:
    """The share of the true edges that the estimate has."""
    _, hits, true = _hits(estimate, truth)
    return float(hits.sum() / true.nnz)


def edge_f1(estimate: Any, truth: Any) -> float:
    """The harmonic mean of edge precision and recall."""
    _, hits, true = _hits(estimate, truth)
    return float(2 * hits.sum() / (len(hits) + true.nnz))


def average_precision(estimate: Any, truth: Any) -> float:
    """The area under the precision-recall steps when all pairs are ranked by estimated weight.

    Equal weights count as one step, and the pairs without an edge make the last.
    """
    weights, hits, true = _hits(estimate, truth)
    _, step = np.unique(-weights, return_inverse=True)
    n_nodes = true.shape[0]
    retrieved = np.append(np.bincount(step).cumsum(), n_nodes * (n_nodes - 1) // 2)
    recalled = np.append(np.bincount(step, hits).cumsum(), true.nnz)
    return float(np.diff(recalled, prepend=0) @ (recalled / retrieved) / true.nnz)


def prediction_error(model: Any, X_test: Any, *, mean: Floats | None = None) -> float:
    """The RMS error of predicting each node from the others, over that of predicting its mean.

    `model` is a result of `fit` or of a baseline, or a precision matrix whose training `mean` is
    given. The columns of `X_test` are the model's nodes, in order.
    """
    precision = sparse.csr_array(getattr(model, "precision", model))
    mean = getattr(model, "location", None) if mean is None else mean
    if mean is None:
        raise ValueError("a bare precision matrix needs the training mean: pass mean=")
    samples = as_samples(X_test, argument="X_test")
    if samples.values.shape[1] != precision.shape[0] or np.isnan(samples.values).any():
        raise ValueError(f"X_test must have the model's {precision.shape[0]} nodes, with no NaN")
    names = getattr(model, "names", samples.names)
    if samples.labelled and isinstance(names[0], str) and samples.names != names:
        raise ValueError("the columns of X_test must be the model's nodes, in the same order")
    centred = samples.values - mean
    residuals = (precision @ centred.T).T / precision.diagonal()
    return float(np.linalg.norm(residuals) / np.linalg.norm(centred))


def _upper_triangles(estimate: Any, truth: Any) -> tuple[sparse.csr_array, sparse.csr_array]:
    found = sparse.triu(as_adjacency(estimate, "estimate"), k=1, format="csr")
    true = sparse.triu(as_adjacency(truth, "truth"), k=1, format="csr")
    if found.shape != true.shape:
        raise ValueError(f"estimate has {found.shape[0]} nodes, but truth has {true.shape[0]}")
    if true.nnz == 0:
        raise ValueError("truth has no edges, so there is nothing to compare with")
    return found, true


def _hits(estimate: Any, truth: Any) -> tuple[Floats, Mask, sparse.csr_array]:
    """The estimate's weights, which of its edges are true, and the truth."""
    found, true = _upper_triangles(estimate, truth)
    codes = [
        np.ravel_multi_index((part.row, part.col), part.shape)
        for part in (found.tocoo(), true.tocoo())
    ]
    return found.data, np.isin(*codes), true

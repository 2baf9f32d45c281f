"""Measures of how well a learned graph matches the true graph or predicts new samples.

Edges may have negative weights, and they are ranked by absolute weight. As in the paper, only the
positive edges of a baseline are counted, unless the true graph has negative edges.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ._common.arguments import check_flag
from ._common.edge_lists import as_adjacency
from ._result.record import GraphRecord
from ._tables.columns.samples import as_samples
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
    """Return ‖Ŵ − W‖ / ‖W‖, the relative error of the signed weights in the Frobenius norm.

    Parameters
    ----------
    estimate, truth : Graph, baseline or adjacency
        The estimated graph Ŵ and the true graph W. An adjacency matrix may be sparse or dense.

    Returns
    -------
    float
        The error, which is 1 for an estimate without edges.

    Examples
    --------
    >>> from fiedler_sgl import datasets, metrics
    >>> found, truth = datasets.ring_graph(9, neighbours=1), datasets.ring_graph(9, neighbours=2)
    >>> round(metrics.relative_error(found, truth), 2)
    0.71
    """
    found, true = _upper_triangles(estimate, truth)
    return float(np.linalg.norm((found - true).data) / np.linalg.norm(true.data))


def edge_precision(estimate: Any, truth: Any, *, match_signs: bool = False) -> float:
    """Return the fraction of the estimated edges that are in the true graph.

    Parameters
    ----------
    estimate, truth : Graph, baseline or adjacency
        The estimated and the true graph. An adjacency matrix may be sparse or dense.
    match_signs : bool
        Whether an estimated edge counts as correct only if it has the true sign.

    Returns
    -------
    float
        The fraction, which is 0 for an estimate without edges.

    Examples
    --------
    >>> from fiedler_sgl import datasets, metrics
    >>> found, truth = datasets.ring_graph(9, neighbours=1), datasets.ring_graph(9, neighbours=2)
    >>> round(metrics.edge_precision(found, truth), 2)
    1.0
    """
    _, hits, _ = _hits(estimate, truth, match_signs)
    return float(hits.sum() / max(len(hits), 1))


def edge_recall(estimate: Any, truth: Any, *, match_signs: bool = False) -> float:
    """Return the fraction of the true edges that are in the estimated graph.

    Parameters
    ----------
    estimate, truth : Graph, baseline or adjacency
        The estimated and the true graph. An adjacency matrix may be sparse or dense.
    match_signs : bool
        Whether an estimated edge counts as correct only if it has the true sign.

    Returns
    -------
    float

    Examples
    --------
    >>> from fiedler_sgl import datasets, metrics
    >>> found, truth = datasets.ring_graph(9, neighbours=1), datasets.ring_graph(9, neighbours=2)
    >>> round(metrics.edge_recall(found, truth), 2)
    0.5
    """
    _, hits, true = _hits(estimate, truth, match_signs)
    return float(hits.sum() / true.nnz)


def edge_f1(estimate: Any, truth: Any, *, match_signs: bool = False) -> float:
    """Return the F1 score, which is the harmonic mean of edge precision and edge recall.

    Parameters
    ----------
    estimate, truth : Graph, baseline or adjacency
        The estimated and the true graph. An adjacency matrix may be sparse or dense.
    match_signs : bool
        Whether an estimated edge counts as correct only if it has the true sign.

    Returns
    -------
    float

    Examples
    --------
    >>> from fiedler_sgl import datasets, metrics
    >>> found, truth = datasets.ring_graph(9, neighbours=1), datasets.ring_graph(9, neighbours=2)
    >>> round(metrics.edge_f1(found, truth), 2)
    0.67
    """
    _, hits, true = _hits(estimate, truth, match_signs)
    return float(2 * hits.sum() / (len(hits) + true.nnz))


def average_precision(estimate: Any, truth: Any, *, match_signs: bool = False) -> float:
    """Return the area under the precision-recall curve of all pairs, ranked by absolute weight.

    The curve is a step function. Pairs with equal weights form one step, and the pairs without an
    edge form the last step. To rank by probability, pass ``graph.probability`` as the estimate.

    Parameters
    ----------
    estimate, truth : Graph, baseline or adjacency
        The estimated and the true graph. An adjacency matrix may be sparse or dense.
    match_signs : bool
        Whether an estimated edge counts as correct only if it has the true sign.

    Returns
    -------
    float

    Examples
    --------
    >>> from fiedler_sgl import datasets, metrics
    >>> found, truth = datasets.ring_graph(9, neighbours=1), datasets.ring_graph(9, neighbours=2)
    >>> round(metrics.average_precision(found, truth), 2)
    0.75
    """
    weights, hits, true = _hits(estimate, truth, match_signs)
    _, step = np.unique(-weights, return_inverse=True)
    n_nodes = true.shape[0]
    retrieved = np.append(np.bincount(step).cumsum(), n_nodes * (n_nodes - 1) // 2)
    recalled = np.append(np.bincount(step, hits).cumsum(), true.nnz)
    return float(np.diff(recalled, prepend=0) @ (recalled / retrieved) / true.nnz)


def prediction_error(model: Any, X_test: Any, *, mean: Floats | None = None) -> float:
    """Return the relative error of predicting each node from the other nodes.

    The root mean square error of the predictions is divided by that of predicting each node by its
    training mean.

    Parameters
    ----------
    model : Graph, baseline or precision matrix
        The model, whose `precision` gives the predictions.
    X_test : array or frame
        Samples without missing values. The columns must be the model's nodes, in the same order.
    mean : numpy.ndarray, optional
        The mean of the training samples. It is required if the model is a precision matrix.

    Returns
    -------
    float
        The ratio, which is below 1 if the model predicts better than the mean does.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit, metrics
    >>> X = datasets.signals(datasets.grid_graph(9), 400)
    >>> metrics.prediction_error(fit(X[:200]), X[200:]) < 0.8
    True
    """
    precision = sparse.csr_array(getattr(model, "precision", model))
    mean = getattr(model, "location", None) if mean is None else mean
    if mean is None:
        raise ValueError("the model is only a precision matrix, so pass the training mean as mean=")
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
    true = _upper_triangle(truth, "truth", signed=isinstance(truth, GraphRecord))
    signed = isinstance(estimate, GraphRecord) or bool((true.data < 0).any())
    found = _upper_triangle(estimate, "estimate", signed=signed)
    if found.shape != true.shape:
        raise ValueError(f"estimate has {found.shape[0]} nodes, but truth has {true.shape[0]}")
    if true.nnz == 0:
        raise ValueError("truth has no edges, so there is nothing to compare with")
    return found, true


def _upper_triangle(graph: Any, argument: str, *, signed: bool) -> sparse.csr_array:
    matrix = getattr(graph, "signed_adjacency", graph) if signed else graph
    return sparse.triu(as_adjacency(matrix, argument), k=1, format="csr")


def _hits(estimate: Any, truth: Any, match_signs: bool) -> tuple[Floats, Mask, sparse.csr_array]:
    """Return the estimate's absolute weights, a mask of its correct edges, and the true graph."""
    check_flag("match_signs", match_signs)
    found, true = _upper_triangles(estimate, truth)
    codes = [
        np.ravel_multi_index((part.row, part.col, match_signs & (part.data < 0)), (*part.shape, 2))
        for part in (found.tocoo(), true.tocoo())
    ]
    return abs(found.data), np.isin(*codes), true

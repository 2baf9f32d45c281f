"""How much each node varies over the samples, from the entries that are not zero."""

import numpy as np

from ..._types import Floats
from .entries import Entries
from .repeats import are_counts

_N_BINS = 20  # Scanpy's default


def depths_of(table: Entries) -> Floats | None:
    """Each sample's total, or None if the table is not one of counts."""
    depths = np.zeros(table.shape[0])
    for samples, _, values in table.blocks():
        if not are_counts(values):
            return None
        depths += np.bincount(samples, values, len(depths))
    return depths


def variances(table: Entries) -> Floats:
    return _moments(table, np.ones(table.shape[0]))[1]


def dispersions(counts: Entries, depths: Floats) -> Floats:
    """The log of variance over mean at a common depth, as a z-score among nodes of a like mean.

    This is the flavour "seurat" of Scanpy's `highly_variable_genes` (Satija et al., 2015).
    """
    usual = np.median(depths[depths > 0]) if depths.any() else 1.0
    means, spreads = _moments(counts, usual / np.maximum(depths, 1))
    levels = np.log1p(means)
    edges = np.linspace(levels.min(), levels.max(), _N_BINS + 1)[1:-1]
    bins, scores = np.searchsorted(edges, levels), np.full(len(means), np.nan)
    for level in range(_N_BINS):
        nodes = np.flatnonzero((bins == level) & (spreads > 0))
        logs = np.log(spreads[nodes] / means[nodes])
        if len(nodes) > 1 and np.ptp(logs) > 0:
            scores[nodes] = (logs - logs.mean()) / logs.std(ddof=1)
        else:
            # A node that has its bin to itself gets 1, as in Scanpy.
            scores[nodes] = float(len(nodes) == 1)
    return scores


def _moments(table: Entries, scales: Floats) -> tuple[Floats, Floats]:
    """Each node's mean and variance, after scaling each sample. Gaps do not count."""
    n_samples, n_nodes = table.shape
    n_gaps, n_listed, means, squares = np.zeros((4, n_nodes))
    # Blocks are merged by their own means, since sums of squares cancel far from zero.
    for samples, nodes, values in table.blocks():
        values = values * scales[samples]
        if not (known := np.isfinite(values)).all():
            n_gaps += np.bincount(nodes[~known], minlength=n_nodes)
            nodes, values = nodes[known], values[known]
        nodes = nodes.astype(np.intp)
        n_new = np.bincount(nodes, minlength=n_nodes)
        new_means = np.bincount(nodes, values, n_nodes) / np.maximum(n_new, 1)
        share = n_new / np.maximum(n_listed + n_new, 1)
        squares += np.bincount(nodes, (values - new_means[nodes]) ** 2, n_nodes)
        squares += (new_means - means) ** 2 * n_listed * share
        means += (new_means - means) * share
        n_listed += n_new
    n_known = np.maximum(n_samples - n_gaps, 1)
    squares += means**2 * n_listed * (1 - n_listed / n_known)
    return means * n_listed / n_known, squares / np.maximum(n_known - 1, 1)

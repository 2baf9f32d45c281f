"""How much evidence an edge needs.

The statistic of an edge is twice the log of the likelihood ratio for keeping it, ridge included.
"""

import math

import numpy as np

from .._common.inverse import positive_inverse
from .._moments.dependence import inflation
from .._moments.table import Table
from .candidate import Candidate
from .folds import PATCH, Fold
from .held_out import dense_precision
from .scoring import Fit, Scores

# Of a typical node's best edge, by the number of nodes. The generators' edge F1 is nearly flat
# about these. Beyond a patch they lean to recall, as a patch overstates its nodes' best edges.
# It does so the more edges its border cuts: a quarter at 100,000 nodes, and over 40% at a million.
_SHARES = {30: 0.22, 100: 0.52, PATCH: 0.52, 600: 0.25, 100_000: 0.25, 1_000_000: 0.18}
_CROWDED = 7.0  # a mean degree that doubtful edges reach only if many of them are false


def with_edge_count(scores: Scores, candidate: Candidate, table: Table) -> Candidate:
    threshold, doubtful = evidence_threshold(scores, candidate, table)
    counted = candidate._replace(threshold=threshold)
    degree = scores.of(counted)[0].degree
    if doubtful and degree > _CROWDED and len(table.noise) > PATCH:
        # All nodes together offer more false pairs than a patch, so the degree carries over better.
        return candidate._replace(degree=degree)
    return counted


def evidence_threshold(scores: Scores, candidate: Candidate, table: Table) -> tuple[float, bool]:
    """The statistic from which an edge is expected to raise the edge F1, and if edges are weak.

    Where edges stand out, that is Bayes's rule for a sparse graph, much like the extended BIC
    (Foygel and Drton 2010, NIPS 23). It grows with the log of the samples, so the graph tends to
    the true one. Where even the best edges are in doubt, that rule would keep none. An edge then
    needs a share of what a node's best edge has, and the default degree is not exceeded.
    """
    strength, n_nodes = edge_strength(scores, candidate), len(table.noise)
    dependence = 1.0 if table.n_samples else inflation(table.rows)
    bayes = dependence * (2 * math.log1p(n_nodes / 2) + math.log1p(strength / dependence))
    share = math.exp(np.interp(math.log(n_nodes), np.log([*_SHARES]), np.log([*_SHARES.values()])))
    # A smooth minimum of the two rules.
    threshold = share * strength * bayes / math.hypot(share * strength, bayes)
    at_default_degree = scores.mean(candidate, lambda fit, fold: fit.mu * fold.table.freedom)
    return max(threshold, min(at_default_degree, bayes)), share * strength < bayes


def edge_strength(scores: Scores, candidate: Candidate) -> float:
    """The median over the nodes of the statistic of the node's best edge."""
    return scores.mean(candidate, _strength)


def _strength(fit: Fit, fold: Fold) -> float:
    (pairs, signed_weights), n_nodes = fit.model.edges, len(fold.nodes)
    covariance = positive_inverse(dense_precision(fit.model, n_nodes))
    first, second = pairs.T
    shared = np.sign(signed_weights) * covariance[first, second]
    resistances = covariance[first, first] + covariance[second, second] - 2 * shared
    leverages = np.minimum(abs(signed_weights) * resistances, 1 - 1e-9)
    # The rise of h if the edge went alone, with its cost taken from the optimality condition.
    losses = -np.log1p(-leverages) - leverages + fit.beta / 2 * signed_weights**2
    best = np.zeros(n_nodes)
    np.maximum.at(best, pairs.ravel(), losses.repeat(2))
    return fold.table.freedom * float(np.median(best))

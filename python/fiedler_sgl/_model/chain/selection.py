"""The choice of a connected graph from the probabilities of the pairs."""

from typing import NamedTuple

import numpy as np

from ... import _core
from ..._types import Floats, Integers
from .model import least_edges_of
from .settings import MOST_RIVALS

# An edge needs data that multiply its prior odds by at least this factor. Without the condition,
# equal probabilities would make the complete graph the one with the highest expected F1.
_LEAST_BAYES_FACTOR = 2.0
# The prior odds are at most those of this mean degree. The prior favours sparse graphs, so a higher
# fitted density is itself evidence from the data.
_SPARSE_DEGREE = 3.0


class Selection(NamedTuple):
    """The pairs in the order in which they become edges, and the expected quality of each graph.

    Attributes:
        least: The number of edges of the spanning tree.
        order: Indices of the pairs. The tree comes first, and the others follow by probability.
        f1, false_rate: The expected values for the first `least`, `least` + 1, ... pairs.
    """

    least: int
    order: Integers
    f1: Floats
    false_rate: Floats

    @property
    def best(self) -> int:
        """The number of pairs with the highest expected F1."""
        return self.least + int(self.f1.argmax())


def select_edges(
    pairs: Integers,
    probability: Floats,
    n_nodes: int,
    run: _core.Run,
    *,
    n_possible: int | None = None,
) -> Selection:
    """Take the most probable spanning tree, and add pairs while the expected F1 rises.

    The expected F1 of a set E of edges is approximately 2 Σ_E p / (|E| + T), where T is the number
    of true edges. A pair outside the tree adds to the numerator only if it has evidence.
    `n_possible` counts the pairs that were allowed to be edges, and is all pairs by default.
    """
    tree = _core.spanning_pairs(n_nodes, pairs, probability, run=run)
    others = np.flatnonzero(~tree)
    others = others[np.argsort(-probability[others])]
    order, least = np.concatenate([np.flatnonzero(tree), others]), int(tree.sum())
    found = np.cumsum(probability[order])[least - 1 :]
    counts = np.arange(least, len(order) + 1)

    n_prior_edges = min(found[-1], _SPARSE_DEGREE * n_nodes / 2)
    density = n_prior_edges / (n_possible or n_nodes * (n_nodes - 1) // 2)
    n_supported = np.count_nonzero(probability[others] >= _least_probability(density))
    n_true = max(found[-1], _least_true_edges(pairs[probability > 0.5], n_nodes))
    f1 = 2 * np.minimum(found, found[n_supported]) / (counts + n_true)
    return Selection(least, order, f1, 1 - found / counts)


def _least_true_edges(probable: Integers, n_nodes: int) -> float:
    """A lower limit for T, since few samples cannot show how many edges they miss.

    A random graph is connected from (N log N)/2 edges on (Erdős and Rényi 1959). Like the prior's
    own limit, this one falls in proportion if few nodes have a probable edge. As in the prior, a
    node of a large graph competes with at most MOST_RIVALS others.
    """
    share = least_edges_of(probable, n_nodes) / max(n_nodes - 1, 1)
    return float(share * n_nodes * np.log(min(n_nodes, MOST_RIVALS)) / 2)


def _least_probability(density: float) -> float:
    """The probability that shows evidence, where `density` is the prior probability of an edge.

    A pair that is more likely to be an edge than not always qualifies, however dense the graph.
    """
    raised = _LEAST_BAYES_FACTOR * density
    return min(raised / (raised + 1 - density), 0.5)

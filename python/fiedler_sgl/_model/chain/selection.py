"""The choice of a connected graph from the probabilities of the pairs."""

from typing import NamedTuple

import numpy as np

from ... import _core
from ..._types import Floats, Integers

# An edge needs data that multiply its prior odds by at least this factor. Without the condition,
# equal probabilities would make the complete graph the one with the highest expected F1.
_LEAST_BAYES_FACTOR = 2.0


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

    The expected F1 of a set E of edges is approximately 2 Σ_E p / (|E| + Σ p). A pair outside the
    tree adds to the numerator only if it has evidence. `n_possible` counts the pairs that were
    allowed to be edges, and is all pairs by default.
    """
    tree = _core.spanning_pairs(n_nodes, pairs, probability, run=run)
    others = np.flatnonzero(~tree)
    others = others[np.argsort(-probability[others])]
    order, least = np.concatenate([np.flatnonzero(tree), others]), int(tree.sum())
    found = np.cumsum(probability[order])[least - 1 :]
    counts = np.arange(least, len(order) + 1)

    density = found[-1] / (n_possible or n_nodes * (n_nodes - 1) // 2)
    n_supported = np.count_nonzero(probability[others] >= _least_probability(density))
    f1 = 2 * np.minimum(found, found[n_supported]) / (counts + found[-1])
    return Selection(least, order, f1, 1 - found / counts)


def _least_probability(density: float) -> float:
    """The probability that shows evidence, where `density` is the prior probability of an edge.

    A pair that is more likely to be an edge than not always qualifies, however dense the graph.
    """
    raised = _LEAST_BAYES_FACTOR * density
    return min(raised / (raised + 1 - density), 0.5)

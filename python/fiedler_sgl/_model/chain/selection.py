"""From probabilities to a graph: the edges with the highest expected F1, and links to join them."""

from typing import NamedTuple

import numpy as np

from ... import _core
from ..._types import Floats, Integers


class Selection(NamedTuple):
    """Places among the pairs, and for each count of edges from `least` on, what is expected.

    Attributes:
        least: The number of edges of the spanning tree, which come first.
        order: The tree's pairs, then the others, most probable first.
        f1, false_rate: Expected of the first `least`, `least` + 1, and so on.
    """

    least: int
    order: Integers
    f1: Floats
    false_rate: Floats

    @property
    def best(self) -> int:
        return self.least + int(self.f1.argmax())


def select_edges(pairs: Integers, probability: Floats, n_nodes: int, run: _core.Run) -> Selection:
    """F1 is twice the true edges found, over the edges found plus the true ones.

    Few samples cannot show how many edges they miss. A random graph is connected from a mean degree
    of log N on (Erdős and Rényi 1959), so at least that many count as true.
    """
    tree = _core.spanning_pairs(n_nodes, pairs, probability, run=run)
    others = np.flatnonzero(~tree)
    others = others[np.argsort(-probability[others])]
    order, least = np.concatenate([np.flatnonzero(tree), others]), int(tree.sum())
    found = np.cumsum(probability[order])[least - 1 :]
    counts = np.arange(least, len(order) + 1)
    n_true = max(found[-1], n_nodes * np.log(n_nodes) / 2)
    return Selection(least, order, 2 * found / (counts + n_true), 1 - found / counts)

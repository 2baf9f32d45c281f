"""The `warm_start` argument."""

import numpy as np

from .._common.edge_lists import edges_of
from .._graph import Graph
from .._types import Floats, Integers, Name


def start_edges(
    warm_start: Graph | None, names: list[Name], allowed: Integers | None
) -> tuple[Integers, Floats] | None:
    """The edges of an earlier result that are still allowed."""
    if warm_start is None:
        return None
    if not isinstance(warm_start, Graph) or warm_start.names != names:
        raise ValueError("warm_start must be a Graph on the same nodes, in the same order")
    pairs, weights = edges_of(warm_start.adjacency)
    if allowed is None:
        return pairs, weights
    code = np.array([len(names), 1])
    permitted = np.isin(pairs @ code, allowed @ code)
    return pairs[permitted], weights[permitted]

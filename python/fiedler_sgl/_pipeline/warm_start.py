"""The `warm_start` argument."""

import numpy as np

from .._common.edge_lists import edges_of
from .._graph import Graph
from .._model.weights.solver import Edges, Start
from .._types import Integers, Name


def start_from(
    warm_start: Graph | None, names: list[Name], allowed: Integers | None
) -> Start | None:
    """The edges of an earlier result that are still allowed."""
    if warm_start is None:
        return None
    if not isinstance(warm_start, Graph) or warm_start.names != names:
        raise ValueError("warm_start must be a Graph on the same nodes, in the same order")
    pairs, weights = edges_of(warm_start.signed_adjacency)
    if allowed is not None:
        code = np.array([len(names), 1])
        permitted = np.isin(pairs @ code, allowed @ code)
        pairs, weights = pairs[permitted], weights[permitted]
    return Start(Edges(pairs, weights), warm_start.params["alpha"])

"""The `prior` argument, as edges among the nodes of the data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._common.messages import listing
from .._model.weights.solver import Edges
from .._networks.convert import as_edge_list, is_gap
from .._networks.edge_list import EdgeList, positions_among
from .._types import Mask, Name

__all__ = ["is_gap", "prior_edges"]


def prior_edges(
    prior: Any, names: list[Name], kept: Mask, columns: Sequence[Name] = ()
) -> tuple[Edges | None, list[str]]:
    """Return the edges among the `kept` nodes, and a note on any nodes that the data lack.

    `columns` are all the columns of the table. An edge is skipped if it names one that is no node.
    """
    if prior is None:
        return None, []
    edges = _each_pair_once(as_edge_list(prior, "prior", weights="signed"))
    # A graph that was fitted to an array has its positions as names.
    is_numbered = edges.names == list(range(edges.n_nodes)) and hasattr(prior, "signed_adjacency")
    if is_numbered and not set(map(str, edges.names)) <= set(map(str, [*names, *columns])):
        edges = replace(edges, naming="rows")
    places, unknown = positions_among(edges, names, "prior", columns)
    if not edges.n_edges:
        return None, ["The prior has no edges, and was ignored."]
    pairs = places[edges.pairs]
    inside = ((pairs >= 0) & kept[pairs]).all(axis=1)
    if not inside.any():
        raise ValueError(
            f"no edge of prior joins two nodes of the data: it has the nodes "
            f"{listing(edges.names, 4)}, and the data have {listing(names, 4)}"
        )
    pairs = np.sort((np.cumsum(kept) - 1)[pairs[inside]], axis=1)
    notes = [f"The data lack the prior's nodes {listing(unknown)}, which were left out."]
    return Edges(pairs, edges.weights[inside]), notes * bool(unknown)


def _each_pair_once(edges: EdgeList) -> EdgeList:
    """A prior may list a pair more than once, but only with the same weight."""
    _, first, same = np.unique(edges.keys(), return_index=True, return_inverse=True)
    if (clashes := np.flatnonzero(edges.weights != edges.weights[first][same])).size:
        raise ValueError(
            f"prior has more than one weight for the pair {listing(edges.ends(clashes[0]))}; edges "
            "have no direction, so give each pair once"
        )
    return edges.take(first)

"""The `allowed` argument, as pairs of node positions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._common.edge_lists import adjacency_of, edges_of
from .._common.messages import listing
from .._networks.convert import as_edge_list
from .._networks.edge_list import positions_among
from .._types import Integers, Mask, Name


def allowed_pairs(
    allowed: Any, names: list[Name], kept: Mask, columns: Sequence[Name] = ()
) -> Integers | None:
    """Return the pairs i < j, numbered among the `kept` nodes, which they must be able to connect.

    `columns` are all the columns of the table. A pair is skipped if it names one that is no node.
    """
    if allowed is None:
        return None
    edges = as_edge_list(allowed, "allowed", weights="ignored", among=names)
    places, unknown = positions_among(edges, names, "allowed", columns)
    if unknown:
        raise ValueError(f"allowed names nodes that the data do not have: {listing(unknown)}")
    pairs = places[edges.pairs]
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & ((pairs >= 0) & kept[pairs]).all(axis=1)]
    pairs = (np.cumsum(kept) - 1)[pairs]

    links = adjacency_of(int(kept.sum()), pairs, np.ones(len(pairs)))
    n_groups, groups = connected_components(links, directed=False)
    if n_groups > 1:
        apart = np.flatnonzero(kept)[groups != np.bincount(groups).argmax()]
        raise ValueError(
            f"allowed cannot connect the nodes: it leaves {n_groups} groups, and no allowed path "
            f"joins {listing(names[i] for i in apart)} to the largest"
        )
    return edges_of(links)[0]

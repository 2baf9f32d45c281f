"""The `prior` argument, as edges among the nodes of the data."""

from typing import Any

import numpy as np
from scipy import sparse

from .._common.edge_lists import adjacency_of, as_adjacency, edges_of
from .._common.messages import listing
from .._graph import Graph
from .._model.weights.solver import Edges
from .._tables.columns.samples import as_names, as_samples
from .._types import Mask, Name

_FORMS = "prior must be a Graph, a symmetric matrix or frame of weights, or a table of edges"


def prior_edges(prior: Any, names: list[Name], kept: Mask) -> tuple[Edges | None, list[str]]:
    """The edges among the `kept` nodes, and a note of the nodes that only one side has."""
    if prior is None:
        return None, []
    weights, labels = _weights_and_labels(prior)
    numbered = labels is None or labels == list(range(len(labels)))
    if labels is None or (numbered and not set(map(str, labels)) <= set(map(str, names))):
        if weights.shape[0] != len(names):
            raise ValueError(
                f"prior has {weights.shape[0]} nodes and no names, but the data have {len(names)}"
            )
        labels = names
    used = [name for name, keep in zip(names, kept, strict=True) if keep]
    position = {str(name): i for i, name in enumerate(used)}
    places = np.array([position.get(str(label), -1) for label in labels], dtype=np.int64)
    pairs, values = edges_of(weights)
    inside = (places[pairs] >= 0).all(axis=1)
    if len(values) and not inside.any():
        raise ValueError(
            f"no edge of prior joins two nodes of the data: it has the nodes {listing(labels, 4)}, "
            f"and the data have {listing(names, 4)}"
        )
    if not len(values):
        return None, ["The prior has no edges, and was ignored."]
    known = set(map(str, names))
    unknown = [label for label in labels if str(label) not in known]
    notes = [f"The data lack the prior's nodes {listing(unknown)}, which were left out."]
    return Edges(np.sort(places[pairs[inside]], axis=1), values[inside]), notes * bool(unknown)


def _weights_and_labels(prior: Any) -> tuple[sparse.csr_array, list[Name] | None]:
    if isinstance(prior, Graph):
        return prior.signed_adjacency, prior.names
    if {"source", "target"} <= set(getattr(prior, "columns", ())):
        return _from_edge_table(prior)
    if sparse.issparse(prior):
        return as_adjacency(prior, "prior"), None
    try:
        matrix = as_samples(prior, argument="prior")
    except ValueError as error:
        raise ValueError(f"{_FORMS}: {error}") from None
    values, labels = matrix.values, matrix.names if matrix.labelled else None
    if labels and hasattr(prior, "index"):
        rows = as_names(list(prior.index))
        if set(rows) == set(labels):
            place = {label: i for i, label in enumerate(rows)}
            values = values[[place[label] for label in labels]]
        elif rows != list(range(len(rows))):
            raise ValueError("prior must have the same labels on its rows and its columns")
    return as_adjacency(values, "prior"), labels


def _from_edge_table(table: Any) -> tuple[sparse.csr_array, list[Name]]:
    """The columns of `graph.table()`, of which weight and sign may be absent."""
    ends = list(zip(table["source"].to_list(), table["target"].to_list(), strict=True))
    if not ends:
        return sparse.csr_array((0, 0)), []
    labels = list(dict.fromkeys(name for pair in ends for name in pair))
    if any(map(is_gap, labels)):
        raise ValueError("a row of prior lacks a source or a target")
    weights = np.ones(len(ends))
    if "weight" in table.columns:
        weights = as_samples(table[["weight"]], argument="prior").values[:, 0]
    if "sign" in table.columns:
        weights = np.copysign(weights, as_samples(table[["sign"]], argument="prior").values[:, 0])

    place = {label: i for i, label in enumerate(labels)}
    pairs = np.sort([(place[source], place[target]) for source, target in ends], axis=1)
    pairs, first, same = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
    if (clashes := np.flatnonzero(abs(weights - weights[first][same.ravel()]) > 0)).size:
        raise ValueError(
            f"prior has more than one weight for the pair {listing(ends[clashes[0]])}; edges have "
            "no direction, so give each pair once"
        )
    matrix = adjacency_of(len(labels), pairs, weights[first])
    return as_adjacency(matrix, "prior"), as_names(labels)


def is_gap(label: object) -> bool:
    import pandas as pd

    return label is None or label is pd.NA or label != label

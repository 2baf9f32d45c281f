"""Exports to NetworkX and igraph. The columns of the edge and node tables become attributes."""

from typing import Any

from .._common.extras import require
from .._result.edge_table import pairs_of
from .._result.node_table import node_table
from .._result.record import GraphRecord


def to_networkx(graph: GraphRecord) -> Any:
    network, table = require("networkx", "networkx").Graph(), graph.table()
    entries = node_table(graph).drop(columns="node").to_dict("records")
    network.add_nodes_from(zip(graph.names, entries, strict=True))
    ends = table.pop("source").tolist(), table.pop("target").tolist()
    network.add_edges_from(zip(*ends, table.to_dict("records"), strict=True))
    return network


def to_igraph(graph: GraphRecord) -> Any:
    igraph, table = require("igraph", "igraph"), graph.table()
    # igraph looks a vertex up by name only if that is text; a number is a position.
    names = [str(name) for name in graph.names]
    return igraph.Graph(
        n=graph.n_nodes,
        edges=pairs_of(table, graph.names).tolist(),
        vertex_attrs={"name": names, **node_table(graph).drop(columns="node").to_dict("list")},
        edge_attrs=table.drop(columns=["source", "target"]).to_dict("list"),
    )

"""Saving a graph that was given by the user, in the formats in which a learned graph is saved."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from .._common.streams import FilePath, replacing
from .._networks.edge_list import EdgeList
from .._types import Name
from .archive import Extras, write_edge_archive
from .delimited import write_table
from .export import check_coords, write_matrix_market, writer_for
from .graphml import write_graphml

if TYPE_CHECKING:
    import pandas as pd

SEPARATORS = {".csv": ",", ".tsv": "\t"}


def edge_frame(edges: EdgeList) -> "pd.DataFrame":
    import pandas as pd

    names = pd.Index(edges.names, tupleize_cols=False)
    sources, targets = (names[ends] for ends in edges.pairs.T)
    return pd.DataFrame({"source": sources, "target": targets, "weight": edges.weights})


def with_storable_names(edges: EdgeList) -> EdgeList:
    """Files hold names that are all whole numbers or all text."""
    if all(type(name) is int for name in edges.names):
        return edges
    names: list[Name] = [str(name) for name in edges.names]
    if len(set(names)) < len(names):
        raise ValueError("the graph cannot be saved, because two nodes' names have the same text")
    return replace(edges, names=names)


def save_network(
    edges: EdgeList,
    path: FilePath,
    extras: Extras,
    *,
    title: str,
    coords: Any = None,
    node_columns: Mapping[str, Any] | None = None,
) -> None:
    """Write the graph in the format that the extension names.

    Args:
        extras: What an .npz archive holds beside the edges.
        title: The heading of a page.
        node_columns: The nodes' attributes. A page colours the nodes by "side", if there is one.
    """
    import pandas as pd

    writer_for(path)
    check_coords(coords, path)
    edges, suffix = with_storable_names(edges), Path(path).suffix.lower()
    nodes = pd.DataFrame({"node": edges.names})
    nodes["degree"] = np.bincount(edges.pairs.ravel(), minlength=edges.n_nodes)
    nodes = nodes.assign(**(node_columns or {}))
    with replacing(path) as stream:
        if suffix in SEPARATORS:
            write_table(edge_frame(edges), stream, SEPARATORS[suffix])
        elif suffix == ".graphml":
            write_graphml(nodes, edge_frame(edges), stream)
        elif suffix == ".mtx":
            write_matrix_market(edges.adjacency(), edges.names, stream)
        elif suffix == ".npz":
            write_edge_archive(edges, stream, extras)
        else:
            _write_page(edges, nodes, title, coords, stream)


def _write_page(
    edges: EdgeList, nodes: "pd.DataFrame", title: str, coords: Any, stream: IO[bytes]
) -> None:
    from .._pictures.page import Page
    from .network_picture import as_record, places_for

    nodes = nodes.assign(strength=edges.adjacency().sum(axis=1), module=nodes.get("side", 0))
    page = Page(as_record(edges), places_for(edges, coords), edge_frame(edges), nodes, title=title)
    stream.write(page.html.encode())

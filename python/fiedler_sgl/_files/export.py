"""Saving a learned graph, in the format that the file's extension names."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from .._common.streams import FilePath, replacing
from .._result.node_table import node_table
from .._result.record import GraphRecord
from .._types import Name
from .archive import Extras, write_archive
from .delimited import write_edges, write_table
from .graphml import write_graphml

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Extras", "save", "write_edges", "write_table", "writer_for"]


@dataclass(frozen=True)
class Content:
    """The content to be saved. Each format writes the parts that it can represent.

    Attributes:
        table: Edges to write in place of the graph's own, with the columns of `graph.table()`.
        extras: The other parts of a result that holds more than one graph.
        coords: The coordinates of the nodes on an HTML page.
        make_nodes: Makes a table of nodes in place of the graph's own, if the format has one.
        least: The least probability of the edges that a page shows when it opens.
    """

    graph: GraphRecord
    table: "pd.DataFrame | None" = None
    extras: Extras = field(default_factory=Extras)
    coords: Any = None
    make_nodes: "Callable[[], pd.DataFrame] | None" = None
    least: float = 0.0

    @property
    def nodes(self) -> "pd.DataFrame":
        return self.make_nodes() if self.make_nodes else node_table(self.graph)

    @property
    def edges(self) -> "pd.DataFrame":
        return self.graph.table() if self.table is None else self.table


Writer = Callable[[Content, IO[bytes]], None]


def save(graph: GraphRecord, path: FilePath, **content: Any) -> None:
    """The keywords are the fields of `Content`."""
    write = writer_for(path)
    check_coords(content.get("coords"), path)
    with replacing(path) as stream:
        write(Content(graph, **content), stream)


def check_coords(coords: Any, path: FilePath) -> None:
    if coords is not None and Path(path).suffix.lower() != ".html":
        raise ValueError("coords apply only to a page, whose name ends in .html")


def writer_for(path: FilePath) -> Writer:
    writers: dict[str, Writer] = {
        ".npz": lambda content, stream: write_archive(content.graph, stream, content.extras),
        ".csv": lambda content, stream: _write_delimited(content, stream, ","),
        ".tsv": lambda content, stream: _write_delimited(content, stream, "\t"),
        ".graphml": lambda content, stream: write_graphml(content.nodes, content.edges, stream),
        ".html": _write_page,
        ".mtx": lambda content, stream: write_matrix_market(
            content.graph.adjacency, content.graph.names, stream
        ),
    }
    suffix = Path(path).suffix.lower()
    if suffix not in writers:
        raise ValueError(
            f"the extension chooses the format, so {os.fspath(path)!r} must end in one of "
            + ", ".join(writers)
        )
    return writers[suffix]


def _write_delimited(content: Content, stream: IO[bytes], separator: str) -> None:
    if content.table is None:
        write_edges(content.graph, stream, separator)
    else:
        write_table(content.table, stream, separator)


def _write_page(content: Content, stream: IO[bytes]) -> None:
    from .._pictures.page import Page

    page = Page(content.graph, content.coords, content.table, content.nodes, content.least)
    stream.write(page.html.encode())


def write_matrix_market(adjacency: Any, names: list[Name], stream: IO[bytes]) -> None:
    from scipy.io import mmwrite

    # A line for each name, since readers in C expect lines of at most 1,024 characters.
    lines = (f" node {row} {json.dumps(name)}" for row, name in enumerate(names, 1))
    mmwrite(stream, adjacency.tocoo(), "\n".join(lines), precision=17, symmetry="symmetric")

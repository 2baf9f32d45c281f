"""A graph in the forms that other programs read."""

import json
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

from ..._common.extras import require
from ..._common.messages import listing
from ..._result.record import GraphRecord
from ..._types import Name, warn
from ..streams import FilePath, replacing
from .archive import write_archive

Writer = Callable[[GraphRecord, IO[bytes]], None]

_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.]*$))")
_PLAIN_WORD = re.compile(r"(?!(?:na|nan|null|none|inf|true|false)$)[^\W\d][\w.-]*", re.IGNORECASE)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save(graph: GraphRecord, path: FilePath) -> None:
    write = writer_for(path)
    with replacing(path) as stream:
        write(graph, stream)


def writer_for(path: FilePath) -> Writer:
    writers: dict[str, Writer] = {
        ".npz": write_archive,
        ".csv": write_edges,
        ".tsv": lambda graph, stream: write_edges(graph, stream, "\t"),
        ".graphml": _write_graphml,
        ".mtx": _write_matrix_market,
    }
    suffix = Path(path).suffix.lower()
    if suffix not in writers:
        raise ValueError(
            f"the extension chooses the format, so {os.fspath(path)!r} must end in one of "
            + ", ".join(writers)
        )
    return writers[suffix]


def write_edges(graph: GraphRecord, stream: IO[bytes], separator: str = ",") -> None:
    """The table source, target, weight, strongest first."""
    if formulas := [name for name in graph.names if _FORMULA.match(str(name))]:
        warn(
            f"a spreadsheet would run the names {listing(formulas)} as formulas, so the table has "
            "an apostrophe before them; .graphml and .npz keep them as they are"
        )
    cells = {name: _cell(name) for name in graph.names}
    rows = ((cells[source], cells[target], repr(w)) for source, target, w in graph.edges())
    _write_lines(stream, map(separator.join, [("source", "target", "weight"), *rows]))


def _cell(name: Name) -> str:
    """Quote all but plain words, so that 007 and NA are marked as text."""
    if isinstance(name, int) or _PLAIN_WORD.fullmatch(name):
        return str(name)
    guard = "'" if _FORMULA.match(name) else ""
    return '"' + guard + name.replace('"', '""') + '"'


def _write_graphml(graph: GraphRecord, stream: IO[bytes]) -> None:
    if unfit := [name for name in graph.names if _NOT_XML.search(str(name))]:
        raise ValueError(f"GraphML cannot hold the control characters in {listing(unfit)}")
    ids = {name: quoteattr(str(name)) for name in graph.names}
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        # Gephi shows "label" and Cytoscape shows "name".
        '<key id="label" for="node" attr.name="label" attr.type="string"/>',
        '<key id="name" for="node" attr.name="name" attr.type="string"/>',
        '<key id="fiedler" for="node" attr.name="fiedler" attr.type="double"/>',
        '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>',
        '<graph edgedefault="undirected">',
    ]
    for name, entry in zip(graph.names, graph.fiedler_vector.tolist(), strict=True):
        text = escape(str(name), {"\r": "&#13;"})
        data = _data(label=text, name=text, fiedler=entry)
        lines.append(f"<node id={ids[name]}>{data}</node>")
    for source, target, weight in graph.edges():
        lines.append(
            f"<edge source={ids[source]} target={ids[target]}>{_data(weight=weight)}</edge>"
        )
    _write_lines(stream, [*lines, "</graph>", "</graphml>"])


def _data(**values: object) -> str:
    return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())


def _write_matrix_market(graph: GraphRecord, stream: IO[bytes]) -> None:
    from scipy.io import mmwrite

    # A line for each name, since readers in C expect lines of at most 1,024 characters.
    names = (f" node {row} {json.dumps(name)}" for row, name in enumerate(graph.names, 1))
    mmwrite(stream, graph.adjacency.tocoo(), "\n".join(names), precision=17, symmetry="symmetric")


def _write_lines(stream: IO[bytes], lines: Iterable[str]) -> None:
    stream.writelines(f"{line}\n".encode() for line in lines)


def to_networkx(graph: GraphRecord) -> Any:
    network = require("networkx", "networkx").Graph()
    entries = ({"fiedler": entry} for entry in graph.fiedler_vector.tolist())
    network.add_nodes_from(zip(graph.names, entries, strict=True))
    network.add_weighted_edges_from(graph.edges())
    return network

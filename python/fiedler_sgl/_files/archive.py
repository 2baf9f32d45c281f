"""The saved form of a result: an .npz archive without pickle, described in docs/saving.md."""

import json
import os
import zipfile
from collections.abc import Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from .._common.streams import HEADER, FilePath, parsing, read_member
from .._networks.edge_list import EdgeList
from .._result.record import GraphRecord
from .graph_fields import graph_from_members, members_of_graph
from .members import Members, flatten

VERSION = 3
# These results have a list of edges in the place of a learned graph.
EDGE_KINDS = ("network", "cut")


class Extras(NamedTuple):
    """What a result holds beside its first graph.

    Attributes:
        kind: Which class of result this is.
        graphs: Its other graphs.
        fields: Any values that JSON can represent.
        arrays: NumPy arrays, and symmetric sparse matrices on the first graph's nodes.
    """

    kind: str = "graph"
    graphs: Sequence[GraphRecord] = ()
    fields: Mapping[str, Any] = {}
    arrays: Mapping[str, Any] = {}


class Saved(NamedTuple):
    """A saved result. The fields of each graph have been checked, and the extras have not.

    `what` names the file, for messages.
    """

    kind: str
    graphs: list[dict[str, Any]]
    fields: dict[str, Any]
    arrays: dict[str, Any]
    what: str
    edges: EdgeList | None = None


def write_archive(graph: GraphRecord, stream: IO[bytes], extras: Extras | None = None) -> None:
    extras = extras or Extras()
    headers, arrays = [], flatten(extras.arrays, "extras/")
    for number, record in enumerate([graph, *extras.graphs]):
        header, members = members_of_graph(record)
        headers.append(header)
        arrays |= flatten(members, _folder(number))
    _write(stream, headers[0] | {"graphs": headers[1:]}, arrays, extras)


def write_edge_archive(edges: EdgeList, stream: IO[bytes], extras: Extras) -> None:
    header = {"names": edges.names, "notes": list(edges.notes), "graphs": [], "optional": []}
    arrays = flatten(extras.arrays, "extras/") | {"pairs": edges.pairs, "weights": edges.weights}
    _write(stream, header, arrays, extras)


def _write(
    stream: IO[bytes], header: dict[str, Any], arrays: dict[str, Any], extras: Extras
) -> None:
    header = {"version": VERSION, "kind": extras.kind, **header}
    header |= {"fields": dict(extras.fields), "arrays": [*extras.arrays]}
    arrays[HEADER] = np.array(json.dumps(header, default=lambda value: value.tolist()).encode())
    np.savez_compressed(stream, **arrays)


def read_saved(path: FilePath) -> Saved:
    what = repr(os.fspath(path))
    with open(path, "rb") as stream:
        if not b"PK".startswith(stream.read(2)):
            raise ValueError(f"{what} is not a saved graph: only the .npz form can be loaded")
        with parsing(what):
            archive = zipfile.ZipFile(stream)
        header = _read_header(archive, what)
        has_edges = header["kind"] in EDGE_KINDS
        edges = _read_edges(header, Members(archive, "", what)) if has_edges else None
        graphs = [
            graph_from_members(part, Members(archive, _folder(number), what))
            for number, part in enumerate([] if has_edges else [header, *header["graphs"]])
        ]
        extras, n_nodes = Members(archive, "extras/", what), len(header["names"])
        arrays = {
            name: extras.array(name) if name in extras else extras.matrix(name, n_nodes)
            for name in header["arrays"]
        }
    return Saved(header["kind"], graphs, header["fields"], arrays, what, edges)


def _read_edges(header: dict[str, Any], members: Members) -> EdgeList:
    """The checked edges of a graph that was not learned. Some of them may be parallel."""
    names = header.get("names", ())
    are_names = type(names) is list and all(type(name) in (str, int) for name in names)
    members.require(are_names and len(set(names)) == len(names), "it has no list of distinct names")
    weights = members.floats("weights", None)
    members.require((weights > 0).all(), "a weight is not positive")
    pairs = members.integers("pairs", len(weights), 2)
    inside = ((pairs >= 0) & (pairs < len(names))).all() and (pairs[:, 0] != pairs[:, 1]).all()
    members.require(inside, "an edge does not join two nodes")
    return EdgeList(names, pairs, weights, notes=tuple(map(str, header["notes"])))


def _folder(number: int) -> str:
    """The first graph is stored where format 1 stored its only graph."""
    return f"graph{number}/" if number else ""


def _read_header(archive: zipfile.ZipFile, what: str) -> dict[str, Any]:
    if f"{HEADER}.npy" not in archive.namelist():
        raise ValueError(f"{what} is not a saved graph, but an archive from another program")
    text = read_member(archive, HEADER, what)
    with parsing(what):
        header = dict(json.loads(text.item()))
    version = header.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"{what} is damaged: it has no format version")
    if version > VERSION:
        raise ValueError(
            f"{what} was saved by a newer fiedler_sgl, in format {version}; this release reads "
            f"up to format {VERSION}, so upgrade it"
        )
    absent_in_1 = {"kind": "graph", "graphs": [], "fields": {}, "arrays": []}
    absent_in_1 |= {"notes": [], "optional": []}
    if version == 1:
        header |= absent_in_1
    for field, empty in absent_in_1.items():
        if type(header.get(field)) is not type(empty):
            raise ValueError(f"{what} is damaged: {field} is absent or of the wrong type")
    return header

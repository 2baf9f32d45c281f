"""The saved form of a graph: an .npz archive without pickle, described in docs/files.md."""

import json
import os
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..._common.edge_lists import adjacency_of, edges_of
from ..._result.record import GraphRecord
from ..streams import FilePath, parsing, read_member

VERSION = 1
HEADER = "fiedler_sgl"
_NUMBER = (int, float)
_HEADER_FIELDS: dict[str, tuple[type, ...]] = {
    "names": (list,),
    "dropped": (list,),
    "params": (dict,),
    "n_samples": (int,),
    "fiedler_value": _NUMBER,
    "objective": _NUMBER,
    "gap": (*_NUMBER, type(None)),
    "converged": (bool,),
    "n_iter": (int,),
}
_NODE_VECTORS = ("location", "scale", "fiedler_vector")
_VECTORS = (*_NODE_VECTORS, "sample_weights")


def write_archive(graph: GraphRecord, stream: IO[bytes]) -> None:
    header = {"version": VERSION, "tuning": list(graph.tuning)}
    header |= {field: getattr(graph, field) for field in _HEADER_FIELDS}
    text = json.dumps(header, default=lambda scalar: scalar.item())
    pairs, weights = edges_of(graph.adjacency)
    floats = {field: getattr(graph, field) for field in _VECTORS}
    floats |= {"weights": weights, "tuning": list(graph.tuning.values())}
    arrays: dict[str, Any] = {name: np.asarray(floats[name], dtype=float) for name in floats}
    arrays |= {HEADER: np.array(text.encode()), "pairs": pairs}
    np.savez_compressed(stream, **arrays)


def read_archive(path: FilePath) -> dict[str, Any]:
    """The checked fields of the graph in a file."""
    what = repr(os.fspath(path))
    with open(path, "rb") as stream:
        if not b"PK".startswith(stream.read(2)):
            raise ValueError(f"{what} is not a saved graph: only the .npz form can be loaded")
        with parsing(what):
            archive = zipfile.ZipFile(stream)
        header = _read_header(archive, what)
        names = (*_VECTORS, "pairs", "weights", "tuning")
        arrays = {name: read_member(archive, name, what) for name in names}

    if fault := _header_fault(header) or _array_fault(header, arrays):
        raise ValueError(f"{what} is damaged: {fault}")
    pairs = arrays.pop("pairs")
    floats = {name: array.astype(np.float64) for name, array in arrays.items()}
    return dict(
        adjacency=adjacency_of(len(header["names"]), pairs, floats["weights"]),
        tuning=dict(zip(header["tuning"], floats["tuning"], strict=True)),
        **{field: header[field] for field in _HEADER_FIELDS},
        **{field: floats[field] for field in _VECTORS},
    )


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
    return header


def _header_fault(header: dict[str, Any]) -> str | None:
    for field, kinds in (_HEADER_FIELDS | {"tuning": (list,)}).items():
        if field not in header or type(header[field]) not in kinds:
            return f"{field} is absent or of the wrong type"
    for field in ("names", "dropped", "tuning"):
        names = header[field]
        if not all(type(name) in (str, int) for name in names) or len(set(names)) < len(names):
            return f"{field} is not a list of distinct names"
    if not header["names"]:
        return "it has no nodes"
    if "method" not in header["params"] or type(header["params"].get("alpha")) not in _NUMBER:
        return "params lacks the method or alpha"
    return None


def _array_fault(header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> str | None:
    n_nodes, pairs, weights = len(header["names"]), arrays["pairs"], arrays["weights"]
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(_NODE_VECTORS, (n_nodes,))
    shapes |= {name: (arrays[name].size,) for name in ("weights", "sample_weights")}
    shapes["pairs"] = (weights.size, 2)
    shapes["tuning"] = (len(header["tuning"]), *arrays["tuning"].shape[-1:])
    if not header["tuning"]:
        shapes["tuning"] = (0,)
    for name, array in arrays.items():
        if array.shape != shapes[name] or array.dtype.kind != ("i" if name == "pairs" else "f"):
            return f"{name} has the wrong shape or type"
        if name != "tuning" and not np.isfinite(array).all():
            return f"{name} is not finite"
    if (weights < 0).any() or (arrays["scale"] <= 0).any():
        return "a weight or a scale is not positive"
    first, second = pairs.astype(np.int64).T
    if not np.all((first >= 0) & (first < second) & (second < n_nodes)):
        return "an edge does not join two nodes"
    if len(np.unique(first * n_nodes + second)) < len(pairs):
        return "an edge is listed twice"
    return None

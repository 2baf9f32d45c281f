"""`fiedler-sgl cut`, `fiedler-sgl sparsify` and `fiedler-sgl augment`."""

import os
import sys
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from .._common.streams import HEADER
from .._connectivity import augment, cheeger_cut, sparsify
from .._files.archive import Extras
from .._files.delimited import write_table
from .._files.network_files import SEPARATORS, save_network
from .._files.read_edges import read_graph_file
from .._load import load
from .._network import Cut, Network
from .._networks.convert import as_edge_list
from .._networks.edge_list import EdgeList
from .messages import tell
from .network_arguments import READING
from .outputs import Outputs, outputs_of, save_nodes, save_picture


def run_sparsify(options: dict[str, Any]) -> None:
    outputs, graph = _begin(options)
    keep = _read(options["keep"], {}) if "keep" in options else None
    _report(sparsify(graph, options["n_edges"], keep, **_running(options)), outputs)


def run_augment(options: dict[str, Any]) -> None:
    outputs, graph = _begin(options)
    listed = _read(options["candidates"], {}) if "candidates" in options else None
    more = augment(graph, options["n_new"], listed, options.get("weight"), **_running(options))
    _report(more, outputs)


def run_cut(options: dict[str, Any]) -> None:
    outputs, graph = _begin(options)
    cut = cheeger_cut(graph, **_running(options))
    _tell_result(cut)
    columns = {"side": cut.side.astype(int), "fiedler": cut.fiedler_vector}
    table = pd.DataFrame({"node": cut.names, **columns})
    crosses = cut.side[graph.pairs[:, 0]] != cut.side[graph.pairs[:, 1]]
    suffix = Path(outputs.path or "").suffix.lower()
    if outputs.path and suffix in SEPARATORS:
        save_nodes(table, outputs.path)
    elif outputs.path:
        fields = {"fiedler_value": cut.fiedler_value, "ratio": cut.ratio}
        save_network(
            graph.take(crosses) if suffix == ".mtx" else graph,
            outputs.path,
            Extras("cut", fields=fields, arrays=columns),
            title=cut._headline(),
            coords=outputs.page_coords,
            node_columns=columns,
        )
    if outputs.picture:
        from .._files.network_picture import draw_edges

        ax = draw_edges(
            graph, outputs.coords, "auto", outputs.ax, cut._headline(), crosses, side=cut.side
        )
        save_picture(ax, outputs.picture)
    if not outputs.path:
        write_table(table, sys.stdout.buffer)


def _begin(options: dict[str, Any]) -> tuple[Outputs, EdgeList]:
    """Check the outputs, and read the graph."""
    inputs = [options[name] for name in ("file", "keep", "candidates", "coords") if name in options]
    outputs = outputs_of(options, inputs)
    graph = _read(options["file"], {name: options[name] for name in READING if name in options})
    return outputs, graph


def _running(options: dict[str, Any]) -> dict[str, Any]:
    return {
        name: options[name] for name in ("n_threads", "random_state", "progress") if name in options
    }


def _read(path: str, settings: dict[str, Any]) -> EdgeList:
    if _is_saved_result(path):
        saved = load(path)
        if isinstance(saved, Cut):
            raise ValueError(f"{path!r} holds a cut and not a graph")
        graph = getattr(saved, "graph", None) or getattr(saved, "shared", saved)
        edges, notes = as_edge_list(graph, path), ["a saved graph"]
    else:
        try:
            edges, notes = read_graph_file(sys.stdin.buffer if path == "-" else path, settings)
        except ValueError as error:
            raise ValueError(f"in {path!r}, {error}") from None
    edges = as_edge_list(edges, repr(path))
    tell(f"read {edges.n_nodes} nodes and {edges.n_edges} edges from {path}: {'; '.join(notes)}")
    return edges


def _is_saved_result(path: str) -> bool:
    if path.lower().endswith(".npz"):
        return True
    if not (os.path.isfile(path) and zipfile.is_zipfile(path)):
        return False
    with zipfile.ZipFile(path) as archive:
        return f"{HEADER}.npy" in archive.namelist()


def _tell_result(result: Cut | Network) -> None:
    for note in result.notes:
        tell(f"note: {note}")
    tell(result._headline())


def _report(result: Network, outputs: Outputs) -> None:
    _tell_result(result)
    if outputs.path:
        result.save(outputs.path, coords=outputs.page_coords)
    if outputs.picture:
        save_picture(result.plot(outputs.coords, ax=outputs.ax), outputs.picture)
    if not outputs.path:
        write_table(result.table(), sys.stdout.buffer)

"""The command `fiedler-sgl fit`."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import fiedler_sgl

from .._common.options import FIT_FLAGS
from .._files.export import save, write_edges, write_table
from .._graph import Graph
from .._pipeline.chain_notes import MISFIT
from .inputs import fitting_options, labels_of, read_data
from .messages import tell
from .outputs import Outputs, outputs_of, save_nodes, save_picture
from .summary import UNSIGNED_TABLE, tell_findings, tell_graph


def run_fit(options: dict[str, Any]) -> None:
    _check_flags(options)
    outputs = outputs_of(options, options["file"])
    tables = read_data(options)
    frame, covariates = next(iter(tables.values()))
    fitting = fitting_options(options, frame.columns)
    if "groups" in options or len(tables) > 1:
        from .joint import run_joint

        if covariates is not None:
            fitting["covariates"] = {name: data.covariates for name, data in tables.items()}
        if labels := labels_of(tables):
            fitting["groups"] = labels
        frames = {name: data.frame for name, data in tables.items()}
        run_joint(frames, fitting, "ordered" in options, outputs, options.get("fdr"))
        return

    if covariates is not None:
        fitting["covariates"] = covariates
    if "covariance" in options:
        graph = fiedler_sgl.fit_covariance(frame, n_samples=options["covariance"], **fitting)
        _report(graph, outputs, options.get("fdr"))
    elif "fdr" in options:
        _report_posterior(fiedler_sgl.posterior(frame, **fitting), options["fdr"], outputs)
    else:
        _report(fiedler_sgl.fit(frame, **fitting), outputs)


def _check_flags(options: dict[str, Any]) -> None:
    """Refuse flags that conflict, before any file is read."""
    related = "groups" in options or len(options["file"]) > 1
    if "ordered" in options and not related:
        raise ValueError("--ordered needs several files, or --groups")
    if "covariance" in options and related:
        raise ValueError("--covariance cannot be used with several files or with --groups")
    if not 0 <= options.get("fdr", 0) <= 1:
        raise ValueError(f"--fdr must be a share from 0 to 1, such as 0.1, not {options['fdr']:g}")
    if "covariance" in options:
        accepted = inspect.signature(fiedler_sgl.fit_covariance).parameters
        unsupported = [name for name in FIT_FLAGS if name in options and name not in accepted]
        if unsupported:
            given = ", ".join(f"{name}={options[name]!r}" for name in unsupported)
            raise ValueError(f"--covariance cannot be used with {given}")


def _report(graph: Graph, outputs: Outputs, fdr: float | None = None) -> None:
    tell_graph(graph, graph.notes)
    table = graph.table(fdr) if outputs.details or fdr is not None else None
    suffix = Path(outputs.path or "edges.csv").suffix.lower()
    if graph.signed_adjacency.min() < 0:
        if suffix in (".csv", ".tsv") and table is None:
            tell(UNSIGNED_TABLE)
        elif suffix == ".mtx":
            tell("note: .mtx holds the absolute weights; .npz and .graphml also hold their signs")
    if table is not None and fdr is not None:
        _tell_list(len(table), fdr, graph.notes)
    tell_findings(graph)

    if outputs.path:
        save(graph, outputs.path, table=table, coords=outputs.page_coords)
    _save_beside(graph, outputs, graph.node_table, table)
    if not outputs.path and table is not None:
        write_table(table, sys.stdout.buffer)
    elif not outputs.path:
        write_edges(graph, sys.stdout.buffer)


def _report_posterior(found: Any, fdr: float, outputs: Outputs) -> None:
    table = found.table(fdr)
    tell_graph(found.graph, found.notes)
    _tell_list(len(table), fdr, found.notes)
    nodes = found.node_table()
    tell_findings(found.graph, nodes["strength"].to_numpy())
    if outputs.path:
        found.save(outputs.path, fdr=fdr, coords=outputs.page_coords)
    _save_beside(found.graph, outputs, lambda: nodes, table)
    if not outputs.path:
        write_table(table, sys.stdout.buffer)


def _tell_list(n_edges: int, fdr: float, notes: list[str]) -> None:
    share = f"{100 * fdr:g}%"
    if MISFIT in notes:
        errors = f"but the model does not fit the data, so more than {share} of them may be false"
    else:
        errors = f"of which at most {share} are expected to be false"
    tell(f"{n_edges} edges are listed, {errors}")


def _save_beside(graph: Graph, outputs: Outputs, make_nodes: Callable[[], Any], table: Any) -> None:
    """Write the table of nodes and the picture of the listed edges, if they were requested."""
    if outputs.node_table:
        save_nodes(make_nodes(), outputs.node_table)
    if outputs.picture:
        from .._pictures.network import size_of_network
        from .._pictures.plot import is_named, plot

        outputs.ax.figure.set_size_inches(size_of_network(graph, is_named(graph)))
        ax = plot(
            graph,
            outputs.coords,
            kind="graph",
            labels="auto",
            ax=outputs.ax,
            table=table,
            make_nodes=make_nodes,
        )
        save_picture(ax, outputs.picture)

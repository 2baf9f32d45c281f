"""`fiedler-sgl fit`."""

import inspect
import os
import sys
from typing import Any

import numpy as np

import fiedler_sgl

from .._common.messages import listing
from .._files.graphs.export import write_edges, writer_for
from .._files.reader_flags import READER_FLAGS
from .._files.tables import read_pairs, read_table
from .._graph import Graph
from .._input.options import FIT_FLAGS
from .._load import load
from .messages import tell
from .outputs import axes_for, check_destination, save_picture


def run_fit(options: dict[str, Any]) -> None:
    source, output, picture = options["file"], options.get("output", "-"), options.get("plot")
    if output != "-":
        writer_for(output)
        check_destination(output)
        if os.path.exists(output) and os.path.exists(source) and os.path.samefile(source, output):
            raise ValueError(f"the output {output!r} would replace the data")
    ax = None if picture is None else axes_for(picture, (9, 7))

    reading = {name: options[name] for name in READER_FLAGS if name in options}
    frame = read_table(sys.stdin.buffer if source == "-" else source, **reading)
    tell("read " + "; ".join(frame.attrs["notes"]))
    graph = _fit(frame, options)
    tell(summary(graph))

    if output != "-":
        graph.save(output)
    if picture is not None:
        save_picture(graph.plot(ax=ax), picture)
    if output == "-":
        write_edges(graph, sys.stdout.buffer)


def _fit(frame: Any, options: dict[str, Any]) -> Graph:
    fitting = {name: options[name] for name in FIT_FLAGS if name in options}
    if "allowed" in fitting:
        try:
            fitting["allowed"] = read_pairs(fitting["allowed"], frame.columns)
        except ValueError as error:
            raise ValueError(f"in the file of --allowed, {error}") from None
    if "warm_start" in fitting:
        fitting["warm_start"] = load(fitting["warm_start"])
    if "covariance" not in options:
        return fiedler_sgl.fit(frame, **fitting)

    accepted = inspect.signature(fiedler_sgl.fit_covariance).parameters
    if senseless := [f"{name}={fitting[name]}" for name in fitting if name not in accepted]:
        raise ValueError(f"--covariance does not go with {', '.join(senseless)}")
    return fiedler_sgl.fit_covariance(frame, n_samples=options["covariance"], **fitting)


def summary(graph: Graph) -> str:
    used = {name: graph.params.get(name) for name in ("alpha", "beta", "gamma", "mu")}
    parts = [repr(graph).strip("<>")]
    parts.append(
        ", ".join(f"{name} {value:.3g}" for name, value in used.items() if value is not None)
    )
    if np.ptp(graph.scale) > 0:
        parts.append("weights are between rescaled nodes")
    if graph.dropped:
        parts.append(f"dropped {listing(graph.dropped, most=20)}")
    return "; ".join(parts)

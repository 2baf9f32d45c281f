"""Alignment of new samples with a graph's nodes, and conversion back to the caller's type."""

from collections.abc import Callable
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .._common.arguments import check_choice
from .._common.kinds import given_kinds
from .._common.messages import listing
from .._tables.columns.arrays import as_array, with_numbers
from .._tables.columns.frames import Frame, as_frame
from .._tables.columns.samples import Layout, as_names, as_samples, checked_samples, numbers_beside
from .._tables.columns.text_columns import numbers_of
from .._types import Floats, Name, warn
from .record import GraphRecord

Restore = Callable[[Floats], Any]


def match(graph: GraphRecord, Y: Any, nodes: Layout) -> tuple[Floats, Restore]:
    """Return the K × N values of the graph's nodes, and a function that puts new values back."""
    check_choice("nodes", nodes, ("columns", "rows"))
    if isinstance(series := nw.from_native(Y, series_only=True, pass_through=True), nw.Series):
        values, restore = match(graph, series.to_frame().to_native(), "rows")
        return values, lambda new: _only_column(restore(new), series.name)
    frame = as_frame(Y)
    if frame is None and _is_vector(Y):
        row = Y.expand_dims("_sample") if hasattr(Y, "dims") else as_array(Y)[None]
        values, restore = match(graph, row, "columns")
        return values, lambda new: restore(new)[0]
    if frame is not None and nodes == "columns":
        # Only the nodes' columns are read, so that dates and remarks can stand beside them.
        places = _places(graph, as_names(frame.columns), True)
        values = checked_samples(_numbers(graph, frame, places), graph.names, "Y").values
        dropped = set(map(str, graph.dropped))
        outside = [place for place, name in enumerate(frame.columns) if str(name) in dropped]
        _warn_of_gaps(graph, frame.has_gaps(outside))
        return values, lambda new: frame.with_numbers(places, new)

    samples = as_samples(Y, nodes, argument="Y")
    places = _places(graph, samples.names, samples.labelled)
    _warn_of_gaps(graph, np.isnan(np.delete(samples.values, places, axis=1)).any())

    def restore_table(new: Floats) -> Any:
        table = samples.values.copy()
        table[:, places] = new
        table = table.T if nodes == "rows" else table
        if frame is None:
            return with_numbers(Y, table)
        return frame.with_numbers(frame.labelled_rows()[1], table)

    return samples.values[:, places], restore_table


def _numbers(graph: GraphRecord, frame: Frame, places: list[int]) -> Floats:
    """Read the nodes' columns. Words are numbered in the order that the fit's `params` hold."""
    text = frame.text(places)
    values = numbers_beside(frame, places, text, "Y")
    for node, place in enumerate(places) if text else ():
        if place in text:
            name = graph.names[node]
            order = given_kinds(graph.params.get("kinds"), [name]).get(name)
            values[:, node] = numbers_of(
                name, text[place], order if isinstance(order, list) else None
            )
    return values


def _is_vector(Y: Any) -> bool:
    if isinstance(Y, list | tuple):
        return bool(Y) and np.ndim(Y[0]) == 0
    return len(getattr(Y, "shape", ())) == 1


def _only_column(table: Any, name: str) -> Any:
    return nw.from_native(table, eager_only=True)[:, 0].alias(name).to_native()


def _warn_of_gaps(graph: GraphRecord, gaps_outside: bool | np.bool_) -> None:
    if gaps_outside and graph.dropped:
        warn(f"gaps remain outside the graph, which dropped the nodes {listing(graph.dropped)}")


def _places(graph: GraphRecord, labels: list[Name], labelled: bool) -> list[int]:
    """Find the position of each of the graph's nodes among `labels`."""
    place = {str(label): position for position, label in enumerate(labels)}
    absent = [name for name in graph.names if str(name) not in place]
    n_given = graph.n_nodes + len(graph.dropped)
    dropped = set(graph.dropped)
    numbered = graph.names == [i for i in range(n_given) if i not in dropped]
    if labelled and not absent:
        return [place[str(name)] for name in graph.names]
    if labelled and not numbered and labels != list(range(len(labels))):
        raise ValueError(
            f"Y lacks the nodes {listing(absent)}; add them, as NaN if they were not seen"
        )
    if len(labels) == graph.n_nodes:
        return list(range(graph.n_nodes))
    if len(labels) == n_given and numbered:
        return [int(name) for name in graph.names]
    remedy = 'nodes are columns unless nodes="rows"'
    if len(labels) == n_given:
        remedy = f"leave out the dropped {listing(graph.dropped)}, or pass a frame with names"
    raise ValueError(f"Y has {len(labels)} nodes, but the graph has {graph.n_nodes}; {remedy}")

"""New samples in the order of a graph's nodes, and the way back to the caller's own form."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._common.arguments import check_choice
from .._common.messages import listing
from .._input.samples import Layout, as_names, as_samples
from .._types import Floats, Name
from .record import GraphRecord

Restore = Callable[[Floats], Any]


def match(graph: GraphRecord, Y: Any, nodes: Layout) -> tuple[Floats, Restore]:
    """The K × N values of the graph's nodes, and a function that puts others in their place."""
    check_choice("nodes", nodes, ("columns", "rows"))
    if hasattr(Y, "to_frame") and hasattr(Y, "index"):
        values, restore = match(graph, Y.to_frame(), "rows")
        return values, lambda new: restore(new).iloc[:, 0].rename(Y.name)
    if hasattr(Y, "to_frame"):
        values, restore = match(graph, Y.to_frame(), "rows")
        return values, lambda new: restore(new).to_series()
    if hasattr(Y, "columns") and nodes == "columns":
        return _match_columns(graph, Y)
    if not hasattr(Y, "columns") and _is_vector(Y):
        values, restore = match(graph, np.asanyarray(Y)[None], "columns")
        return values, lambda new: restore(new)[0]

    samples = as_samples(Y, nodes, argument="Y")
    places = _places(graph, samples.names, samples.labelled)

    def restore_table(new: Floats) -> Any:
        table = samples.values.copy()
        table[:, places] = new
        table = table.T if nodes == "rows" else table
        if not hasattr(Y, "columns"):
            return table
        return _with_columns(Y, range(Y.shape[1] - table.shape[1], Y.shape[1]), table)

    return samples.values[:, places], restore_table


def _is_vector(Y: Any) -> bool:
    if isinstance(Y, list | tuple):
        return bool(Y) and np.ndim(Y[0]) == 0
    return getattr(Y, "ndim", None) == 1


def _match_columns(graph: GraphRecord, frame: Any) -> tuple[Floats, Restore]:
    """Only the nodes' columns are read, so that dates and remarks can stand beside them."""
    places = _places(graph, as_names(list(frame.columns)), True)
    chosen = frame.iloc[:, places] if hasattr(frame, "iloc") else frame[:, places]
    values = as_samples(chosen, argument="Y").values
    return values, lambda new: _with_columns(frame, places, new)


def _with_columns(frame: Any, places: Sequence[int], values: Floats) -> Any:
    if not hasattr(frame, "iloc"):
        labels = frame.columns
        new = type(frame)(values, schema=[labels[place] for place in places], orient="row")
        return frame.with_columns(new.fill_nan(None).get_columns())

    import pandas as pd

    others = np.setdiff1d(np.arange(frame.shape[1]), places)
    new = pd.DataFrame(values, index=frame.index, columns=frame.columns[places])
    joined = pd.concat([new, frame.iloc[:, others]], axis=1)
    return joined.iloc[:, np.argsort([*places, *others])].set_axis(frame.columns, axis=1)


def _places(graph: GraphRecord, labels: list[Name], labelled: bool) -> list[int]:
    """Where each of the graph's nodes stands among `labels`."""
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

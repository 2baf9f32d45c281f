"""`plot`, which checks its arguments, makes the figure, and draws the chosen kind of picture."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from .._common.arguments import check_choice, check_flag
from .._common.extras import require
from .._result.modules import modules_of
from .._result.node_table import node_table, strengths_of
from .._result.record import GraphRecord
from .centrality import draw_centrality, size_of_centrality
from .charts import draw_adjacency, draw_tuning
from .coordinates import places_of
from .names import MOST_NAMED
from .network import draw_network, size_of_network
from .strokes import strokes_of

if TYPE_CHECKING:
    import pandas as pd


def plot(
    graph: GraphRecord,
    coords: Any,
    *,
    kind: str,
    labels: bool | Literal["auto"],
    ax: Any = None,
    table: "pd.DataFrame | None" = None,
    make_nodes: "Callable[[], pd.DataFrame] | None" = None,
    legend: "bool | pd.DataFrame" = True,
) -> Any:
    """Draw a picture. The layout and the colours of the nodes always come from `graph` itself.

    Args:
        table: Edges to draw in place of the graph's own. It needs the columns source and target,
            and one of partial_correlation, difference and weight. The columns sign and probability
            are used if they are present.
        make_nodes: A function that returns a table of nodes to use in place of the graph's own.
        legend: Whether to draw the legend and the key. If one legend serves several pictures, this
            is a table of all their edges.
    """
    check_choice("kind", kind, ("graph", "nodes", "adjacency", "tuning"))
    check_flag("labels", labels, or_auto=True)
    if coords is not None and kind != "graph":
        raise ValueError('coords can only be used with kind="graph"')
    if kind == "tuning" and not graph.tuning:
        raise ValueError("this graph has no tuning curve, since nothing was tuned")
    named, edges = is_named(graph, labels), graph.table() if table is None else table

    def axes(size: tuple[float, float]) -> Any:
        if ax is not None:
            return ax
        return require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]

    if kind == "graph":
        modules = modules_of(graph)
        places, strokes = places_of(graph, coords, modules), strokes_of(graph, edges)
        ax = axes(size_of_network(graph, named))
        if isinstance(legend, bool):
            explained = strokes if legend else None
        else:
            explained = strokes_of(graph, legend)
        strengths = make_nodes()["strength"].to_numpy() if make_nodes else strengths_of(graph)
        draw_network(
            ax,
            graph,
            strokes,
            places,
            modules,
            named=named,
            explained=explained,
            strengths=strengths,
        )
    elif kind == "nodes":
        n_named = graph.n_nodes if named else MOST_NAMED if labels == "auto" else 0
        ax = axes(size_of_centrality(n_named))
        draw_centrality(ax, make_nodes() if make_nodes else node_table(graph), n_named)
    elif kind == "adjacency":
        ax = axes((7.5, 6.5))
        by_probability = table is not None and strokes_of(graph, table).probability is not None
        draw_adjacency(ax, graph, edges, "probability" if by_probability else "weight", named)
    else:
        ax = axes((7, 4.5))
        draw_tuning(ax, graph)
    return ax


def is_named(graph: GraphRecord, labels: bool | Literal["auto"] = "auto") -> bool:
    return graph.n_nodes <= MOST_NAMED if labels == "auto" else bool(labels)

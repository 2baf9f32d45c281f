"""Pictures of a graph: the graph itself, its adjacency matrix and its tuning curve."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from .._common.arguments import check_choice, check_flag
from .._common.edge_lists import edges_of
from .._common.extras import require
from .._common.messages import listing
from .._input.samples import as_samples
from .._result.record import GraphRecord
from .._types import Floats
from .labels import shortened, write_names
from .layout import layout

_MOST_LABELS = 60
_MOST_PIXELS = 400
_INK = (0.16, 0.2, 0.27)


def plot(
    graph: GraphRecord, coords: Any, *, kind: str, labels: bool | Literal["auto"], ax: Any = None
) -> Any:
    check_choice("kind", kind, ("graph", "adjacency", "tuning"))
    check_flag("labels", labels, or_auto=True)
    if coords is not None and kind != "graph":
        raise ValueError('coords belong to kind="graph" only')
    if kind == "tuning" and not graph.tuning:
        raise ValueError("this graph has no tuning curve, since nothing was tuned")
    places = None if coords is None else _given_places(graph, coords)
    if ax is None:
        size = {"graph": (9, 7), "adjacency": (7.5, 6.5), "tuning": (7, 4.5)}[kind]
        ax = require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    named = graph.n_nodes <= _MOST_LABELS if labels == "auto" else labels
    if kind == "graph":
        _draw_graph(ax, graph, layout(graph.adjacency) if places is None else places, named)
    elif kind == "adjacency":
        _draw_adjacency(ax, graph, named)
    else:
        _draw_tuning(ax, graph.tuning)
    return ax


def _given_places(graph: GraphRecord, coords: Any) -> Floats:
    if hasattr(coords, "loc") and list(coords.index) != list(range(len(coords))):
        coords = dict(zip(coords.index, coords.to_numpy(), strict=True))
    if isinstance(coords, Mapping):
        by_name = {str(name): place for name, place in coords.items()}
        if absent := [name for name in graph.names if str(name) not in by_name]:
            raise ValueError(f"coords lacks the nodes {listing(absent)}")
        coords = [by_name[str(name)] for name in graph.names]
    places = as_samples(coords, argument="coords").values
    n_given = graph.n_nodes + len(graph.dropped)
    if len(places) == n_given > graph.n_nodes and {*graph.names, *graph.dropped} == {
        *range(n_given)
    }:
        places = places[np.array(graph.names)]
    if places.shape != (graph.n_nodes, 2) or np.isnan(places).any():
        raise ValueError(
            f"coords must be a finite (x, y) for each of the {graph.n_nodes} nodes, "
            f"but its shape is {places.shape} and it has {np.isnan(places).sum()} NaN"
        )
    return places


def _draw_graph(ax: Any, graph: GraphRecord, places: Floats, named: bool) -> None:
    from matplotlib.collections import LineCollection

    pairs, weights = edges_of(graph.adjacency)
    size = float(np.clip(14 / np.sqrt(graph.n_nodes), 0.1, 2.2))
    if len(weights):
        order = np.argsort(weights)
        # One huge weight, as between twin nodes, must not make all the others vanish.
        strength = np.minimum(weights[order] / np.quantile(weights, 0.98), 1)
        colours = np.column_stack([np.tile(_INK, (len(order), 1)), 0.2 + 0.65 * strength])
        widths = size**0.7 * (0.15 + 2.2 * strength)
        segments = list(places[pairs[order]])
        ax.add_collection(LineCollection(segments, linewidths=widths, colors=colours))
    # Ranks, because a Fiedler vector often has nearly all its range on a few nodes.
    ranks = np.argsort(np.argsort(graph.fiedler_vector))
    outline = {"edgecolors": "white", "linewidths": 0.5 * size}
    ax.scatter(*places.T, s=45 * size**1.4, c=ranks, cmap="viridis", zorder=2, **outline)
    ax.set_aspect("equal")
    ax.margins(0.08 if named else 0.03)
    ax.set_axis_off()
    if named:
        write_names(ax, graph.names, places, 4 * size**0.7)


def _draw_adjacency(ax: Any, graph: GraphRecord, named: bool) -> None:
    n_nodes, order = graph.n_nodes, np.argsort(graph.fiedler_vector, kind="stable")
    side = min(n_nodes, _MOST_PIXELS)
    pixel = np.argsort(order) * side // n_nodes
    entries = graph.adjacency.tocoo()
    # Where several nodes share a pixel, it shows their strongest edge.
    image = np.zeros((side, side))
    np.maximum.at(image, (pixel[entries.row], pixel[entries.col]), entries.data)
    shown = ax.imshow(
        np.ma.masked_equal(image, 0),
        cmap="viridis_r",
        vmin=0,
        vmax=np.quantile(entries.data, 0.98) if entries.nnz else 1,
        extent=(-0.5, n_nodes - 0.5, n_nodes - 0.5, -0.5),
        interpolation="nearest",
    )
    ax.figure.colorbar(shown, ax=ax, label="weight", shrink=0.7, extend="max")
    ax.set_xlabel("nodes in Fiedler order")
    if named:
        names = [shortened(graph.names[node]) for node in order]
        style = {"fontsize": min(8, 360 / n_nodes), "parse_math": False, "usetex": False}
        ax.set_xticks(range(n_nodes), names, rotation=90, **style)
        ax.set_yticks(range(n_nodes), names, **style)


def _draw_tuning(ax: Any, tuning: dict[str, Floats]) -> None:
    """The score against β, or against the degree if β was given; colour shows the other."""
    titles = {"beta": "ridge β", "degree": "mean degree"}
    along, other = ("beta", "degree") if np.ptp(tuning["beta"]) > 0 else ("degree", "beta")
    x, score, chosen = tuning[along], tuning["score"], tuning["chosen"] == 1
    finite = np.isfinite(score)
    steps = np.unique(x[finite])
    best = [score[finite & (x == step)].max() for step in steps]
    ax.plot(steps, best, color=_INK, linewidth=1, zorder=1)
    varies = np.ptp(tuning[other]) > 0
    dots = ax.scatter(x, score, c=tuning[other] if varies else "C0", zorder=2)
    if varies:
        ax.figure.colorbar(dots, ax=ax, label=titles[other])
    ring = {"s": 220, "facecolors": "none", "edgecolors": "crimson", "linewidths": 1.5}
    ax.scatter(x[chosen], score[chosen], label="chosen", **ring)
    if along == "beta" and x.min() > 0:
        ax.set_xscale("log")
    ax.set(xlabel=titles[along], ylabel="held-out log-likelihood a node")
    ax.legend(frameon=False)

"""Pictures of a graph: the graph itself, its adjacency matrix and its tuning curve."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._common.arguments import check_choice, check_flag
from .._common.extras import require
from .._result.record import GraphRecord
from .._types import Floats
from .coordinates import given_places
from .labels import shortened, write_names
from .layout import layout
from .strokes import INK, NEGATIVE, POSITIVE, Strokes, strokes_of

if TYPE_CHECKING:
    import pandas as pd

# More names than this overlap at the default size of a figure.
_MOST_LABELS = 60
# With more cells a side, an edge would be too small to see.
_MOST_PIXELS = 400


def plot(
    graph: GraphRecord,
    coords: Any,
    *,
    kind: str,
    labels: bool | Literal["auto"],
    ax: Any = None,
    table: "pd.DataFrame | None" = None,
) -> Any:
    """`table` has edges to draw in place of the graph's own, which still lay out the nodes."""
    check_choice("kind", kind, ("graph", "adjacency", "tuning"))
    check_flag("labels", labels, or_auto=True)
    if coords is not None and kind != "graph":
        raise ValueError('coords belong to kind="graph" only')
    if kind == "tuning" and not graph.tuning:
        raise ValueError("this graph has no tuning curve, since nothing was tuned")
    places = None if coords is None else given_places(graph, coords)
    if ax is None:
        size = {"graph": (9, 7), "adjacency": (7.5, 6.5), "tuning": (7, 4.5)}[kind]
        ax = require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    named = graph.n_nodes <= _MOST_LABELS if labels == "auto" else labels
    strokes = strokes_of(graph.table() if table is None else table, graph.names)
    if kind == "graph":
        _draw_graph(
            ax, graph, strokes, layout(graph.adjacency) if places is None else places, named
        )
    elif kind == "adjacency":
        _draw_adjacency(ax, graph, strokes, named)
    else:
        _draw_tuning(ax, graph.tuning)
    return ax


def _draw_graph(ax: Any, graph: GraphRecord, strokes: Strokes, places: Floats, named: bool) -> None:
    from matplotlib.collections import LineCollection

    size = float(np.clip(14 / np.sqrt(graph.n_nodes), 0.1, 2.2))
    signed = bool(strokes.negative.any())
    if len(strokes.values):
        style = _line_style(strokes.strengths, strokes.negative, signed, size)
        ax.add_collection(LineCollection(list(places[strokes.pairs]), **style))
        _draw_legend(ax, strokes.measure, signed, size)
    # Ranks, because a Fiedler vector often has nearly all its range on a few nodes.
    ranks = np.argsort(np.argsort(graph.fiedler_vector))
    outline = {"edgecolors": "white", "linewidths": 0.5 * size}
    ax.scatter(*places.T, s=45 * size**1.4, c=ranks, cmap="viridis", zorder=2, **outline)
    ax.set_aspect("equal")
    ax.margins(0.08 if named else 0.03)
    ax.set_axis_off()
    if named:
        write_names(ax, graph.names, places, 4 * size**0.7)


def _line_style(strengths: Any, negative: Any, signed: bool, size: float) -> dict[str, Any]:
    """Negative edges are dashed too, so that the signs survive printing in grey."""
    from matplotlib.colors import to_rgba_array

    inks = to_rgba_array([POSITIVE if signed else INK, NEGATIVE])[np.asarray(negative, dtype=int)]
    inks[:, 3] = 0.2 + (0.8 if signed else 0.65) * strengths
    dashes = [(0, (3, 1)) if dashed else "solid" for dashed in negative] if signed else "solid"
    return {
        "colors": inks,
        "linewidths": size**0.7 * (0.15 + 2.2 * strengths),
        "linestyles": dashes,
    }


def _draw_legend(ax: Any, measure: str, signed: bool, size: float) -> None:
    from matplotlib.collections import LineCollection

    keys = {"positive": (1.0, False), "negative": (1.0, True)} if signed else {}
    if measure == "probability":
        keys |= {f"probability {level}": (level, False) for level in (0.9, 0.5, 0.1)}
    lines = [
        LineCollection([], **_line_style(np.array([strength]), [negative], signed, size))
        for strength, negative in keys.values()
    ]
    if lines:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "handlelength": 3.5}
        ax.legend(lines, keys, ncols=len(keys), frameon=False, fontsize=8, **below)


def _draw_adjacency(ax: Any, graph: GraphRecord, strokes: Strokes, named: bool) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    n_nodes, order = graph.n_nodes, np.argsort(graph.fiedler_vector, kind="stable")
    side = min(n_nodes, _MOST_PIXELS)
    pixels = np.sort((np.argsort(order) * side // n_nodes)[strokes.pairs], axis=1)
    # Where several nodes share a pixel, it shows their strongest edge, which is the last.
    rank = np.zeros((side, side), dtype=int)
    np.maximum.at(rank, tuple(pixels.T), np.arange(1, len(pixels) + 1))
    values = np.append(0, np.where(strokes.negative, -strokes.values, strokes.values))
    signed = bool(strokes.negative.any())
    diverging = LinearSegmentedColormap.from_list("signs", [NEGATIVE, "#e8e8e8", POSITIVE])
    shown = ax.imshow(
        np.ma.masked_equal(values[np.maximum(rank, rank.T)], 0),
        cmap=diverging if signed else "viridis_r",
        vmin=-strokes.full if signed else 0,
        vmax=strokes.full,
        extent=(-0.5, n_nodes - 0.5, n_nodes - 0.5, -0.5),
        interpolation="nearest",
    )
    beyond = "neither" if strokes.measure == "probability" else "both" if signed else "max"
    title = f"sign × {strokes.measure}" if signed else strokes.measure
    ax.figure.colorbar(shown, ax=ax, label=title, shrink=0.7, extend=beyond)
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
    ax.plot(steps, best, color=INK, linewidth=1, zorder=1)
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

"""The picture of a graph. Edges show strength by width, probability by opacity, sign by colour."""

from typing import Any

import numpy as np

from .._result.record import GraphRecord
from .._types import Floats, Integers
from . import legend
from .colours import INK, NEGATIVE, POSITIVE, module_colours
from .names import shortened, tags_of
from .strokes import Strokes

# These are the size of the picture with its legend, and the width of a key's column, in inches.
_SIZE, _KEY_WIDTH = (9, 7), 2.7
# The nodes cover a fixed fraction of the picture, but none is larger than a short tag needs.
_NODE_SHARE, _LEAST_RADIUS, _MOST_RADIUS = 0.12, 0.5, 13
# Tags up to this length are written on their nodes.
_LONGEST_INSIDE = 4
# A node without a tag on it grows more slowly beyond this radius, so short edges stay visible.
_SMALL_RADIUS = 2.5
_THINNEST = 0.15
_OPACITY_WITHOUT_PROBABILITY = 0.8


def size_of_network(graph: GraphRecord, named: bool) -> tuple[float, float]:
    tags, keyed = tags_of(graph.names) if named else ([], [])
    entries = legend.key_rows(graph, np.zeros(graph.n_nodes, dtype=np.int64), tags, keyed)
    n_columns = len(legend.key_columns(entries, legend.rows_in(72 * _SIZE[1])))
    return _SIZE[0] + _KEY_WIDTH * n_columns, _SIZE[1]


def draw_network(
    ax: Any,
    graph: GraphRecord,
    strokes: Strokes,
    places: Floats,
    modules: Integers,
    *,
    named: bool,
    explained: Strokes | None,
    strengths: Floats,
) -> None:
    """Draw the graph, with a legend of the edges `explained` if given. All sizes are in points."""
    from .labels import Labels

    # Estimate the height of the axes, because the layout of the figure has not run yet.
    cell = ax.get_subplotspec()
    share = 1 / cell.get_gridspec().nrows * len(cell.rowspan) if cell else ax.get_position().height
    height = 72 * ax.figure.bbox.height / ax.figure.dpi * share
    tags, keyed = tags_of(graph.names) if named else ([], [])
    inside = named and np.median([len(tag) for tag in tags]) <= _LONGEST_INSIDE
    radius = max(_NODE_SHARE * height / np.sqrt(graph.n_nodes), _LEAST_RADIUS)
    radius = min(radius, _MOST_RADIUS)
    full_width = radius**0.75
    if not inside:
        radius = min(radius, (_SMALL_RADIUS * radius) ** 0.5)

    if len(strokes.sizes):
        _draw_edges(ax, strokes, places, full_width)
    colours = np.array(module_colours(modules))[modules]
    outline = {"edgecolors": INK, "linewidths": radius / 18}
    ax.scatter(*places.T, s=(2 * radius) ** 2, c=colours, zorder=2, clip_on=False, **outline)
    margin = (0.1 if named and not inside else 0.04) * (np.ptp(places, axis=0).max() or 1)
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    if named:
        ax.add_artist(Labels(ax, tags, places, radius))
    if explained is not None:
        # A figure's layout makes room for the legend only if the axes keep their right edge.
        ax.set_anchor("E")
        rows, n_rows = legend.edge_rows(explained, full_width), legend.rows_in(height)
        hubs = None if named else _hubs(graph, modules, strengths)
        rows += legend.module_rows(modules, n_rows - len(rows) - 3, hubs)
        key = legend.key_columns(legend.key_rows(graph, modules, tags, keyed), n_rows)
        legend.draw_legend(ax, [rows, *key])


def _draw_edges(ax: Any, strokes: Strokes, places: Floats, full_width: float) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba_array

    inks = to_rgba_array([POSITIVE, NEGATIVE])[strokes.negative.astype(int)]
    inks[:, 3] = _OPACITY_WITHOUT_PROBABILITY
    if strokes.probability is not None:
        inks[:, 3] = legend.opacity_of(strokes.probability)
    lines = LineCollection(
        list(places[strokes.pairs]),
        colors=inks,
        linewidths=np.hypot(_THINNEST, full_width * strokes.sizes / strokes.full),
        linestyles=[legend.DASHES if dashed else "solid" for dashed in strokes.negative],
        zorder=1,
    )
    ax.add_collection(lines)


def _hubs(graph: GraphRecord, modules: Integers, strengths: Floats) -> list[str]:
    """Return the name of the strongest node in each module."""
    order = np.argsort(-strengths, kind="stable")
    firsts = np.unique(modules[order], return_index=True)[1]
    return [shortened(graph.names[node]) for node in order[firsts]]

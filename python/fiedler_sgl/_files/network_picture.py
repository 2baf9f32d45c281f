"""Pictures of a graph that was given by the user and not learned from samples."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._common.arguments import check_flag
from .._common.extras import require
from .._networks.edge_list import EdgeList
from .._pictures.colours import INK, NEGATIVE, POSITIVE, module_colours
from .._pictures.coordinates import given_places
from .._pictures.layout import layout
from .._pictures.names import MOST_NAMED, shortened
from .._result.record import GraphRecord
from .._types import Floats, Integers, Mask

_REMOVED = "#d0d4da"
# In points. The radius of a node falls as 1/√N, so that the nodes together cover a fixed area.
_RADIUS_OF_ONE_NODE, _MOST_RADIUS, _LEAST_WIDTH = 45, 6, 0.3


def as_record(edges: EdgeList) -> GraphRecord:
    """The graph in the form that the pictures of a learned graph take. It has no model."""
    ones = np.ones(edges.n_nodes)
    return GraphRecord(
        adjacency=edges.adjacency(),
        names=edges.names,
        notes=list(edges.notes),
        params={"method": "given", "alpha": 0.0},
        n_samples=0,
        location=0 * ones,
        scale=ones,
        sample_weights=ones[:0],
        fiedler_value=0.0,
        fiedler_vector=0 * ones,
        objective=0.0,
        gap=None,
        converged=True,
        n_iter=0,
    )


def places_for(edges: EdgeList, coords: Any) -> Floats:
    return layout(edges.adjacency()) if coords is None else given_places(as_record(edges), coords)


def draw_edges(
    edges: EdgeList,
    coords: Any,
    labels: bool | Literal["auto"],
    ax: Any,
    title: str,
    marked: Mask,
    *,
    removed: Integers | None = None,
    side: Mask | None = None,
) -> Any:
    """Draw the graph, with the `marked` edges in orange and the `removed` pairs in light grey."""
    check_flag("labels", labels, or_auto=True)
    if ax is None:
        ax = require("matplotlib.pyplot", "plot").subplots(figsize=(8, 7), layout="constrained")[1]
    from matplotlib.collections import LineCollection

    removed = edges.pairs[:0] if removed is None else removed
    # The layout uses the input's edges, so that pictures before and after can be compared.
    pairs = np.concatenate([edges.pairs if side is not None else edges.pairs[~marked], removed])
    places = places_for(replace(edges, pairs=pairs, weights=np.ones(len(pairs))), coords)
    radius = min(_RADIUS_OF_ONE_NODE / np.sqrt(edges.n_nodes), _MOST_RADIUS)
    width = max(0.7 * np.sqrt(radius), _LEAST_WIDTH)
    layers = [
        (removed, _REMOVED, 0.6 * width),
        (edges.pairs[~marked], POSITIVE, width),
        (edges.pairs[marked], NEGATIVE, max(1.5 * width, 1)),
    ]
    for drawn, colour, thickness in layers:
        if len(drawn):
            ax.add_collection(LineCollection(places[drawn], colors=colour, linewidths=thickness))
    fill = INK if side is None else np.array(module_colours(np.array([0, 0, 1, 1])))[side * 1]
    ax.scatter(*places.T, s=(2 * radius) ** 2, c=fill, linewidths=0, zorder=3)
    if edges.n_nodes <= MOST_NAMED if labels == "auto" else labels:
        from .._pictures.labels import Labels

        ax.add_artist(Labels(ax, [shortened(name) for name in edges.names], places, radius))
    ax.set(aspect="equal", title=title)
    ax.set_axis_off()
    return ax

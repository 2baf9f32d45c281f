"""Related graphs side by side."""

import math
from typing import Any, Literal

import numpy as np

from .._common.arguments import check_flag
from .._common.extras import require
from .._graph import Graph
from .._pictures.coordinates import given_places
from .._pictures.layout import layout
from .._pictures.plot import plot
from .._types import Name

_PANEL = (4.5, 3.8)  # inches
_MOST_LABELS = 30  # that a panel has room for


def draw_panels(
    shared: Graph, graphs: dict[Name, Graph], coords: Any, labels: bool | Literal["auto"], ax: Any
) -> Any:
    check_flag("labels", labels, or_auto=True)
    places = layout(shared.adjacency) if coords is None else given_places(shared, coords)
    panels = [("shared", shared), *graphs.items()]
    n_rows, n_columns = grid_for(len(panels))
    if ax is None:
        figure = require("matplotlib.pyplot", "plot").figure(
            figsize=size_for(len(panels)), layout="constrained"
        )
        cells = figure.add_gridspec(n_rows, n_columns)
    else:
        figure, cells = ax.figure, ax.get_subplotspec().subgridspec(n_rows, n_columns)
        ax.remove()
    named = shared.n_nodes <= _MOST_LABELS if labels == "auto" else labels
    axes = [figure.add_subplot(cells[place]) for place in range(len(panels))]
    for panel, (title, graph) in zip(axes, panels, strict=True):
        panel.set_title(str(title), parse_math=False, usetex=False)
        # The shared graph colours the nodes, so that they are alike in all panels.
        plot(shared, places, kind="graph", labels=named, ax=panel, table=graph.table())
    return np.array(axes)


def grid_for(n_panels: int) -> tuple[int, int]:
    n_columns = n_panels if n_panels <= 3 else math.ceil(math.sqrt(n_panels))
    return math.ceil(n_panels / n_columns), n_columns


def size_for(n_panels: int) -> tuple[float, float]:
    n_rows, n_columns = grid_for(n_panels)
    return _PANEL[0] * n_columns, _PANEL[1] * n_rows

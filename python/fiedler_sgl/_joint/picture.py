"""Pictures of related graphs, side by side."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._common.arguments import check_flag
from .._common.extras import require
from .._graph import Graph
from .._pictures.coordinates import places_of
from .._pictures.plot import plot
from .._types import Name

# This is the width and height of a panel, in inches.
_PANEL = (4.5, 3.8)
# A panel has room for this many names.
_MOST_LABELS = 30


def draw_panels(
    shared: Graph, graphs: dict[Name, Graph], coords: Any, labels: bool | Literal["auto"], ax: Any
) -> Any:
    check_flag("labels", labels, or_auto=True)
    places = places_of(shared, coords)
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
    tables = [graph.table() for _, graph in panels]
    for panel, (title, _), table in zip(axes, panels, tables, strict=True):
        panel.set_title(str(title), parse_math=False, usetex=False)
        # The modules of the shared graph colour the nodes, so the colours agree across the panels.
        plot(
            shared,
            places,
            kind="graph",
            labels=named,
            ax=panel,
            table=table,
            legend=pd.concat(tables) if panel is axes[-1] else False,
        )
    return np.array(axes)


def draw_differences(
    shared: Graph,
    table: Any,
    keys: list[Name],
    coords: Any,
    labels: bool | Literal["auto"],
    ax: Any,
) -> Any:
    """Draw the edges that differ. For two tables or groups, colour shows the direction."""
    title = f"Edges that differ ({len(table)})"
    table = table.assign(sign=1)
    if len(keys) == 2:
        title += f": {keys[1]} minus {keys[0]}"
        table["sign"] = np.where(table["highest"] == keys[1], 1, -1)
    ax = plot(shared, coords, kind="graph", labels=labels, ax=ax, table=table)
    ax.set_title(title, parse_math=False, usetex=False)
    return np.array([ax])


def grid_for(n_panels: int) -> tuple[int, int]:
    n_columns = n_panels if n_panels <= 3 else math.ceil(math.sqrt(n_panels))
    return math.ceil(n_panels / n_columns), n_columns


def size_for(n_panels: int) -> tuple[float, float]:
    n_rows, n_columns = grid_for(n_panels)
    return _PANEL[0] * n_columns, _PANEL[1] * n_rows

"""The chart of each node's strength and predictability, with the strongest node at the top."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import legend
from .colours import INK, module_colours
from .names import shortened

if TYPE_CHECKING:
    import pandas as pd

# These are the heights, in inches, of a row with a name and of the axis titles.
_ROW_HEIGHT, _FRAME_HEIGHT = 0.16, 1.2
_LONGEST_NAME = 50


def size_of_centrality(n_named: int) -> tuple[float, float]:
    return 8.5, _FRAME_HEIGHT + _ROW_HEIGHT * max(n_named or 30, 10)


def draw_centrality(ax: Any, nodes: "pd.DataFrame", n_named: int) -> None:
    """Draw the `n_named` strongest nodes with their names, or all nodes by rank if that is 0.

    Strength is drawn in the left half of `ax`, and predictability on new axes in the right half.
    """
    n_nodes, modules = len(nodes), nodes["module"].to_numpy()
    colours = np.array(module_colours(modules))
    nodes = nodes.sort_values("strength", ascending=False, kind="stable")[: n_named or n_nodes]
    ranks, beside = np.arange(1, len(nodes) + 1), _split(ax)
    size = min(30, 3000 / len(nodes) + 3)
    dots = {"s": size, "c": colours[nodes["module"]], "edgecolors": INK, "linewidths": size / 60}
    for panel, column in ((ax, "strength"), (beside, "predictability")):
        panel.scatter(nodes[column], ranks, zorder=3, clip_on=False, **dots)
        panel.grid(color="#e8e8e8", linewidth=0.6)
        panel.spines[["top", "right"]].set_visible(False)
    ax.set_xlabel("strength")
    if "strength_low" in nodes and nodes["strength_low"].notna().all():
        ends = nodes["strength_low"], nodes["strength_high"]
        ax.hlines(ranks, *ends, color=INK, alpha=0.6, linewidth=size / 25, zorder=2)
        ax.set_xlabel("strength, with its 90% interval")
    ax.set(
        xlim=(0, 1.05 * nodes.filter(like="strength").max().max() or 1),
        ylim=(len(nodes) + 0.7, 0.3),
    )
    beside.set(xlim=(0, 1), xlabel="predictability (R²)")
    beside.tick_params(left=False, labelleft=False)
    height = 72 * ax.bbox.height / ax.figure.dpi
    legend.draw_legend(beside, [legend.module_rows(modules, legend.rows_in(height) - 3, None)])
    if len(nodes) < n_nodes:
        ax.set_ylabel(f"the {len(nodes)} strongest of {n_nodes:,} nodes")
    elif not n_named:
        ax.set_ylabel("nodes by rank")
    if n_named:
        names = [shortened(name, _LONGEST_NAME) for name in nodes["node"]]
        font = min(8, height / len(nodes))
        ax.set_yticks(ranks, names, fontsize=font, parse_math=False, usetex=False)


def _split(ax: Any) -> Any:
    if (cell := ax.get_subplotspec()) is None:
        left, right = ax.get_position().splitx(0.5)
        ax.set_position(left.shrunk(0.9, 1))
        return ax.figure.add_axes(right, sharey=ax)
    left, right = cell.subgridspec(1, 2)
    ax.set_subplotspec(left)
    return ax.figure.add_subplot(right, sharey=ax)

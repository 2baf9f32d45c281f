"""The charts of the adjacency matrix and of the tuning curve."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._result.edge_table import pairs_of
from .._result.record import GraphRecord
from .colours import INK, NEGATIVE, POSITIVE
from .names import shortened

if TYPE_CHECKING:
    import pandas as pd

# With more cells along a side, an edge would be too small to see.
_MOST_PIXELS = 400
# The colour scale ends at this quantile, so that one huge weight does not hide all the others.
_FULL_COLOUR_QUANTILE = 0.98


def draw_adjacency(
    ax: Any, graph: GraphRecord, table: "pd.DataFrame", measure: str, named: bool
) -> None:
    """Draw the column `measure` of the table as a matrix, with the signs of the edges."""
    from matplotlib.colors import LinearSegmentedColormap

    table = table.sort_values(measure)
    sizes, negative = table[measure].to_numpy(float), table["sign"].to_numpy() < 0
    full = 1.0
    if measure == "weight" and sizes.any():
        full = float(np.quantile(sizes[sizes > 0], _FULL_COLOUR_QUANTILE))
    n_nodes, order = graph.n_nodes, np.argsort(graph.fiedler_vector, kind="stable")
    side = min(n_nodes, _MOST_PIXELS)
    pixels = np.sort((np.argsort(order) * side // n_nodes)[pairs_of(table, graph.names)], axis=1)
    # A pixel that covers several edges shows the strongest, which is the last in the sorted table.
    rank = np.zeros((side, side), dtype=int)
    np.maximum.at(rank, tuple(pixels.T), np.arange(1, len(pixels) + 1))
    values = np.append(0, np.where(negative, -sizes, sizes))
    signed = bool(negative.any())
    diverging = LinearSegmentedColormap.from_list("signs", [NEGATIVE, "#e8e8e8", POSITIVE])
    shown = ax.imshow(
        np.ma.masked_equal(values[np.maximum(rank, rank.T)], 0),
        cmap=diverging if signed else "viridis_r",
        vmin=-full if signed else 0,
        vmax=full,
        extent=(-0.5, n_nodes - 0.5, n_nodes - 0.5, -0.5),
        interpolation="nearest",
    )
    beyond = "neither" if measure == "probability" else "both" if signed else "max"
    title = f"sign × {measure}" if signed else measure
    ax.figure.colorbar(shown, ax=ax, label=title, shrink=0.7, extend=beyond)
    ax.set_xlabel("nodes, sorted by the Fiedler vector")
    if named:
        names = [shortened(graph.names[node]) for node in order]
        style = {"fontsize": min(8, 360 / n_nodes), "parse_math": False, "usetex": False}
        ax.set_xticks(range(n_nodes), names, rotation=90, **style)
        ax.set_yticks(range(n_nodes), names, **style)


def draw_tuning(ax: Any, graph: GraphRecord) -> None:
    """Draw the score against the degree, or against β if an earlier release tuned β."""
    tuning = graph.tuning
    scored = "expected edge F1" if "select" in graph.params else "held-out log-likelihood per node"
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
    ax.set(xlabel=titles[along], ylabel=scored)
    ax.legend(frameon=False)

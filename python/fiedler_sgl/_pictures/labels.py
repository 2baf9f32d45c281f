"""Node names in a picture, each on the side of its node that has the most room."""

import textwrap
from typing import Any

import numpy as np

from .._types import Floats, Name

# In points: the least that still reads in print.
_FONT = 7.5
# In order of preference, since a tie goes to the first.
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def shortened(name: Name) -> str:
    text = " ".join(str(name).split())
    return text if len(text) <= 24 else text[:23] + "…"


def write_names(ax: Any, names: list[Name], places: Floats, radius: float) -> None:
    """`radius` is that of a node, in points, as all sizes here are."""
    from matplotlib.patheffects import withStroke

    ax.autoscale_view()
    ax.apply_aspect()
    nodes = ax.transData.transform(places) * 72 / ax.figure.dpi
    # The boxes to keep clear of: the nodes, then the names as they are placed.
    centres, halves = np.tile(nodes, (2, 1)), np.full((2 * len(nodes), 2), radius)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for index, name in enumerate(names):
        lines = textwrap.wrap(shortened(name), 14) or [""]
        half = _FONT * np.array([0.32 * max(map(len, lines)), 0.6 * len(lines)])
        offsets = _SIDES * (half + radius + 1)
        distances = np.abs((nodes[index] + offsets)[:, None] - centres)
        offset = offsets[np.maximum(half + halves - distances, 0).prod(axis=2).sum(axis=1).argmin()]
        centres[len(nodes) + index], halves[len(nodes) + index] = nodes[index] + offset, half
        ax.annotate(
            "\n".join(lines),
            places[index],
            xytext=offset,
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT,
            path_effects=halo,
            parse_math=False,
            usetex=False,
        )

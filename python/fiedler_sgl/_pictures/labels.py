"""The placement of names beside their nodes without overlap. This module needs matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from .._types import Floats
from .colours import INK

# All sizes in this module are in points. This font is the smallest that is legible in print.
FONT = 7.5
# The sides are in order of preference, because a tie goes to the first.
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
# These are distances from a node's rim. Beyond the first, a line connects the name to its node.
_GAPS = np.array([1, 8, 16, 26, 38, 52, 68, 86, 106, 130])
# A name may move this much further from its node to avoid covering another node.
_DETOUR = 40
_LINE_LENGTH = 14


class Labels(Artist):
    """Places the names again at each drawing, because the axes may have changed their size."""

    # The connecting lines are drawn below the nodes and the names.
    zorder = 1.5

    def __init__(self, ax: Any, tags: list[str], places: Floats, radius: float) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._places, self._radius = places, radius
        style = {"ha": "center", "va": "center", "fontsize": FONT, "in_layout": False}
        style |= {"parse_math": False, "usetex": False, "textcoords": "offset points"}
        self._texts = [
            ax.annotate("\n".join(textwrap.wrap(tag, _LINE_LENGTH)), place, (0, 0), **style)
            for tag, place in zip(tags, places, strict=True)
        ]

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        point = renderer.points_to_pixels(1)
        nodes = ax.transData.transform(self._places) / point
        for text in self._texts:
            text.set_visible(True)
        halves = np.array([text.get_window_extent(renderer).size for text in self._texts])
        frame = ax.bbox.get_points() / point
        offsets, gaps = arranged(nodes, halves / point / 2 + 0.5, self._radius, frame)
        pen = renderer.new_gc()
        pen.set_foreground(INK)
        pen.set_linewidth(0.4)
        for text, node, offset, gap in zip(self._texts, nodes, offsets, gaps, strict=True):
            text.set(visible=not np.isnan(gap), position=offset)
            text.set_path_effects([withStroke(linewidth=2.5, foreground="white")] * bool(gap > 0))
            if gap > _GAPS[0]:
                end = node + np.sign(offset) * _reach(np.sign(offset), self._radius + gap)
                renderer.draw_path(pen, Path([node, end]), Affine2D().scale(point))
        pen.restore()


def arranged(nodes: Floats, halves: Floats, radius: float, frame: Floats) -> tuple[Floats, Floats]:
    """Return the offset of each name's centre from its node, and the gap between the two.

    The gap is 0 for a name on its node, and NaN for a name that has no room. `halves` holds half
    the width and height of each name, and `frame` holds the corners of the drawing area. A name
    takes the nearest position that covers no other name and, if possible, no other node.
    """
    sides = np.vstack([(0, 0), np.tile(_SIDES, (len(_GAPS), 1))])
    gaps = np.append(0, np.repeat(_GAPS, len(_SIDES)))
    reaches = _reach(sides, radius + gaps[:, None])
    offsets, chosen = np.zeros_like(nodes), np.full(len(nodes), np.nan)
    for index, (node, half) in enumerate(zip(nodes, halves, strict=True)):
        spots = node + sides * (half + reaches)
        near = (abs(nodes - node) < 2 * (half + halves + radius + _GAPS[-1])).all(axis=1)
        near[index] = False
        placed = near & ~np.isnan(chosen)
        blocked = _covers(spots, half + halves[placed], (nodes + offsets)[placed]) > 0
        blocked |= ((spots - half < frame[0]) | (spots + half > frame[1])).any(axis=1)
        blocked[0] |= half[0] > radius
        costs = gaps + _DETOUR * _covers(spots, half + 0.8 * radius, nodes[near])
        best = np.where(blocked, np.inf, costs).argmin()
        if not blocked[best]:
            offsets[index], chosen[index] = spots[best] - node, gaps[best]
    return offsets, chosen


def _reach(sides: Floats, distance: Any) -> Floats:
    """Return the extent along each axis of a step of this length towards each side."""
    reach: Floats = distance / np.maximum(np.linalg.norm(sides, axis=-1, keepdims=True), 1)
    return reach


def _covers(spots: Floats, within: Floats, centres: Floats) -> Floats:
    """Count, for each spot, the centres that are closer than `within` along both axes."""
    counts: Floats = (abs(spots[:, None] - centres) < within).all(axis=2).sum(axis=1)
    return counts

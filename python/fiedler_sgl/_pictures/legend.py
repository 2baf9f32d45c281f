"""The legend of a graph, which explains its lines and colours and lists long names."""

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np

from .._result.record import GraphRecord
from .._types import Integers
from .colours import ALONE, INK, NEGATIVE, POSITIVE, module_colours
from .names import one_line
from .strokes import Strokes

FONT = 7.5
_ROW_HEIGHT = 1.35 * FONT
_KEY_LINE_LENGTH = 44
_LEAST_MODULES_LISTED = 5
# Negative edges are also dashed, so that the signs are visible when printed in grey.
DASHES = (0, (3, 1))


class Row(NamedTuple):
    """A line of the legend. `mark` has the properties of a matplotlib line."""

    text: str
    mark: dict[str, Any] | None = None
    heading: bool = False


def opacity_of(probability: Any) -> Any:
    """Map a probability to an opacity, so that even the least probable edge is visible."""
    return 0.08 + 0.92 * probability


def edge_rows(strokes: Strokes, full_width: float) -> list[Row]:
    if not len(strokes.sizes):
        return []
    rows = [Row("Sign", heading=True), Row("positive", {"color": POSITIVE, "linewidth": 2})]
    if strokes.negative.any():
        rows.append(Row("negative", {"color": NEGATIVE, "linewidth": 2, "linestyle": DASHES}))
    rows.append(Row(strokes.measure.replace("_", " ").capitalize(), heading=True))
    for size in (float(f"{strokes.full * share:.1g}") for share in (0.9, 0.4, 0.15)):
        rows.append(Row(f"{size:g}", {"color": INK, "linewidth": full_width * size / strokes.full}))
    if strokes.probability is not None:
        rows.append(Row("Probability", heading=True))
        for level in (1, 0.5, 0.1):
            rows.append(Row(f"{level}", {"color": INK, "linewidth": 2, "alpha": opacity_of(level)}))
    return rows


def module_rows(modules: Integers, most: int, hubs: list[str] | None) -> list[Row]:
    """List the largest modules, each with its size and optionally its strongest node."""
    sizes, colours = np.bincount(modules), module_colours(modules)
    n_groups = int(np.count_nonzero(sizes > 1))
    n_listed = min(n_groups, max(most, _LEAST_MODULES_LISTED))
    rows = [Row("Module (size)" + ", strongest node" * bool(hubs), heading=True)]
    for module in range(n_listed):
        hub = f", {hubs[module]}" if hubs else ""
        rows.append(Row(f"{module} ({sizes[module]}){hub}", _dot(colours[module])))
    if n_groups > n_listed:
        rows.append(Row(f"and {n_groups - n_listed} more"))
    if n_groups < len(sizes):
        rows.append(Row(f"single nodes ({len(sizes) - n_groups})", _dot(ALONE)))
    return rows


def key_rows(
    graph: GraphRecord, modules: Integers, tags: list[str], keyed: list[int]
) -> list[list[Row]]:
    """Return the legend rows of each long name."""
    colours, entries = module_colours(modules), []
    for node in keyed:
        first, *rest = textwrap.wrap(
            f"{tags[node]}: {one_line(graph.names[node])}", _KEY_LINE_LENGTH
        )
        entries.append([Row(first, _dot(colours[modules[node]])), *map(Row, rest)])
    return entries


def rows_in(height: float) -> int:
    """Return the number of legend rows that fit in this height, which is in points."""
    return max(int(height / _ROW_HEIGHT) - 2, 1)


def key_columns(entries: list[list[Row]], most_rows: int) -> list[list[Row]]:
    """Arrange the entries in columns of about equal length, without splitting an entry."""
    n_rows = sum(map(len, entries))
    length = n_rows / math.ceil(n_rows / most_rows) if entries else 0
    columns: list[list[Row]] = []
    for entry in entries:
        if not columns or len(columns[-1]) >= length:
            columns.append([])
        columns[-1] += entry
    return columns


def draw_legend(ax: Any, columns: list[list[Row]]) -> None:
    from matplotlib.lines import Line2D

    length = max(map(len, columns))
    rows = [row for column in columns for row in column + [Row("")] * (length - len(column))]
    marks = [Line2D([], [], solid_capstyle="butt", **row.mark or {"linewidth": 0}) for row in rows]
    spacing = {"labelspacing": 0.35, "columnspacing": 0.5, "handlelength": 2.4}
    beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False}
    legend = ax.legend(
        marks, [""] * len(rows), ncols=len(columns), fontsize=FONT, **spacing, **beside
    )
    # The texts are set afterwards, because a legend treats dollar signs and a leading underscore as
    # markup.
    for text, row in zip(legend.get_texts(), rows, strict=True):
        weight = "bold" if row.heading else "normal"
        text.set(text=row.text, fontweight=weight, parse_math=False, usetex=False)


def _dot(colour: str) -> dict[str, Any]:
    outline = {"markeredgecolor": INK, "markeredgewidth": 0.4}
    return {"marker": "o", "markersize": 6.5, "color": colour, "linewidth": 0, **outline}

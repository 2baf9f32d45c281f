"""A page to explore a graph: one HTML file that holds its data, its script and plotly.js."""

import html
import json
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from .._result.record import GraphRecord
from .._result.summary import headline
from .._types import Floats
from .coordinates import given_places
from .layout import layout
from .strokes import INK, NEGATIVE, POSITIVE, strokes_of

if TYPE_CHECKING:
    import pandas as pd


class Page:
    """A page that a notebook shows. `table` has edges in place of the graph's own."""

    def __init__(
        self, graph: GraphRecord, coords: Any = None, table: "pd.DataFrame | None" = None
    ) -> None:
        self._title = headline(graph)
        self._data = _data(graph, coords, graph.table() if table is None else table)

    @property
    def html(self) -> str:
        """The whole document."""
        from plotly.offline import get_plotlyjs

        folder = files(__package__)
        return Template((folder / "page.html").read_text("utf-8")).substitute(
            title=html.escape(self._title),
            # Without a "<", no name can end the script element or open a comment in it.
            data=json.dumps(self._data, separators=(",", ":")).replace("<", "\\u003c"),
            library=get_plotlyjs(),
            script="".join((folder / name).read_text("utf-8") for name in ("view.js", "panel.js")),
        )

    def _repr_html_(self) -> str:
        """A frame keeps the page's styles and scripts apart from the notebook's."""
        return (
            f'<iframe srcdoc="{html.escape(self.html)}" sandbox="allow-scripts allow-downloads" '
            'style="width: 100%; height: 640px; border: 1px solid #ddd"></iframe>'
        )

    def __repr__(self) -> str:
        return f'<A page for a notebook; save("graph.html") writes it to a file. {self._title}>'


def _data(graph: GraphRecord, coords: Any, table: "pd.DataFrame") -> dict[str, Any]:
    places = layout(graph.adjacency) if coords is None else given_places(graph, coords)
    x, y = np.round((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1), 7).T
    strokes = strokes_of(table, graph.names)
    sources, targets = strokes.pairs[::-1].T
    return {
        "names": [str(name) for name in graph.names],
        "dropped": [str(name) for name in graph.dropped],
        "notes": graph.notes,
        "x": x.tolist(),
        "y": y.tolist(),
        "rank": np.argsort(np.argsort(graph.fiedler_vector)).tolist(),
        "source": sources.tolist(),
        "target": targets.tolist(),
        "negative": strokes.negative[::-1].astype(int).tolist(),
        "columns": {
            title: _shortened(table[title].to_numpy(float)[strokes.rows[::-1]])
            for title in dict.fromkeys(["weight", strokes.measure])
        },
        "measure": strokes.measure,
        "full": strokes.full,
        "colours": [POSITIVE if strokes.negative.any() else INK, NEGATIVE],
    }


def _shortened(values: Floats) -> list[float]:
    """The page shows three digits, and more would double its size."""
    return [float(f"{value:.4g}") for value in values.tolist()]

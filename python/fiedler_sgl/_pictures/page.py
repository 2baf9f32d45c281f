"""The interactive page, which is one HTML file that holds the data, the script and plotly.js."""

import html
import json
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from .._result.node_table import node_table
from .._result.record import GraphRecord
from .._result.summary import headline
from .._types import Floats
from .colours import NEGATIVE, POSITIVE, module_colours
from .coordinates import places_of
from .strokes import strokes_of

if TYPE_CHECKING:
    import pandas as pd

_SCRIPTS = ("view.js", "panel.js", "nodes.js", "start.js")


class Page:
    """A page that a notebook displays.

    `table` and `nodes` replace the graph's own tables of edges and nodes. `least` is the initial
    threshold of the slider.
    """

    def __init__(
        self,
        graph: GraphRecord,
        coords: Any = None,
        table: "pd.DataFrame | None" = None,
        nodes: "pd.DataFrame | None" = None,
        least: float = 0.0,
        title: str | None = None,
    ) -> None:
        self._title = title or headline(graph)
        table = graph.table() if table is None else table
        nodes = node_table(graph) if nodes is None else nodes
        self._data = _data(graph, coords, table, nodes) | {"least": least}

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
            script="".join((folder / name).read_text("utf-8") for name in _SCRIPTS),
        )

    def _repr_html_(self) -> str:
        """Use an iframe, which isolates the page's styles and scripts from the notebook's."""
        return (
            f'<iframe srcdoc="{html.escape(self.html)}" sandbox="allow-scripts allow-downloads" '
            'style="width: 100%; height: 640px; border: 1px solid #ddd"></iframe>'
        )

    def __repr__(self) -> str:
        return f'<A page for a notebook; save("graph.html") writes it to a file. {self._title}>'


def _data(
    graph: GraphRecord, coords: Any, table: "pd.DataFrame", nodes: "pd.DataFrame"
) -> dict[str, Any]:
    modules = nodes["module"].to_numpy()
    places = places_of(graph, coords, modules)
    x, y = np.round((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1), 7).T
    strokes = strokes_of(graph, table)
    sources, targets = strokes.pairs[::-1].T
    columns = {strokes.measure: strokes.sizes, "probability": strokes.probability}
    return {
        "names": [str(name) for name in graph.names],
        "dropped": [str(name) for name in graph.dropped],
        "notes": graph.notes,
        "x": x.tolist(),
        "y": y.tolist(),
        "nodes": {
            title: column.tolist() if column.dtype.kind == "i" else _shortened(column.to_numpy())
            for title, column in nodes.drop(columns="node").dropna(axis=1).items()
        },
        "moduleColours": module_colours(modules),
        "source": sources.tolist(),
        "target": targets.tolist(),
        "negative": strokes.negative[::-1].astype(int).tolist(),
        "edges": {
            title: _shortened(values[::-1])
            for title, values in columns.items()
            if values is not None
        },
        "measure": strokes.measure,
        "full": strokes.full,
        "colours": [POSITIVE, NEGATIVE],
    }


def _shortened(values: Floats) -> list[float]:
    """Keep four digits, because the page shows three and full precision would double its size."""
    return [float(f"{value:.4g}") for value in values.tolist()]

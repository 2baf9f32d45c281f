"""The command `fiedler-sgl demo`."""

from typing import Any

import numpy as np
import pandas as pd

import fiedler_sgl

from .._result.summary import findings
from .._types import Floats
from .outputs import axes_for, save_picture
from .summary import summary

_DAYS, _EDGES_SHOWN = 30, 10
_CREDIT = "Data: NOAA GHCN-Daily (Menne et al. 2012, doi:10.7289/V5D21VHZ). NOAA gives no warranty."


def run_demo(options: dict[str, Any]) -> None:
    picture = options.get("plot")
    ax = None if picture is None else axes_for(picture, (12, 6))
    weather = fiedler_sgl.datasets.us_weather()
    days = np.random.default_rng(0).choice(len(weather.X), _DAYS, replace=False)
    graph = fiedler_sgl.fit(pd.DataFrame(weather.X[np.sort(days)], columns=weather.names))

    title = f"{graph.n_nodes} US weather stations, linked from {_DAYS} days of temperature alone"
    print(title, _CREDIT, "", summary(graph).replace("; ", "\n"), *graph.notes, "", sep="\n")
    print("The strongest edges (the fit did not use the positions of the stations):")
    strongest = graph.table()[:_EDGES_SHOWN]
    width = strongest["source"].str.len().max()
    print("  weight  probability")
    for edge in strongest.itertuples():
        ends = f"{edge.source:<{width}}  -  {edge.target}"
        print(f"  {edge.weight:6.3f}  {edge.probability:11.2f}  {ends}")
    print("", *findings(graph), sep="\n")

    if picture is not None:
        latitude, longitude = weather.coords.T
        axes = graph.plot(_conic(latitude, longitude), ax=ax)
        axes.set_title(title)
        axes.text(0, 0, _CREDIT, transform=axes.transAxes, fontsize=7, color="grey", va="top")
        save_picture(axes, picture)


def _conic(latitude: Floats, longitude: Floats) -> Floats:
    """Apply a conic projection centred at 39° N, 96° W, as maps of the United States do."""
    parallel = np.radians(39)
    radius = 1 / np.tan(parallel) + parallel - np.radians(latitude)
    angle = np.sin(parallel) * np.radians(longitude + 96)
    return np.column_stack([radius * np.sin(angle), -radius * np.cos(angle)])

"""The positions of the nodes, which come from the user or from a layout."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._common.messages import listing
from .._result.modules import modules_of
from .._result.record import GraphRecord
from .._tables.columns.samples import as_samples
from .._types import Floats, Integers
from .module_layout import module_layout

_LATITUDES, _LONGITUDES = ("lat", "latitude"), ("lon", "long", "lng", "longitude")


def places_of(graph: GraphRecord, coords: Any, modules: Integers | None = None) -> Floats:
    if coords is not None:
        return given_places(graph, coords)
    modules = modules_of(graph) if modules is None else modules
    return module_layout(abs(graph.partial_correlation), modules)


def geographic_columns(titles: Iterable[Any]) -> list[Any] | None:
    """Return the titles of longitude and latitude, in that order, if there is one of each."""
    titles = list(titles)
    found = [
        [title for title in titles if str(title).strip().lower() in names]
        for names in (_LONGITUDES, _LATITUDES)
    ]
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else None


def given_places(graph: GraphRecord, coords: Any) -> Floats:
    if titles := geographic_columns(getattr(coords, "columns", ())):
        coords = coords[titles]
    if hasattr(coords, "loc") and list(coords.index) != list(range(len(coords))):
        coords = dict(zip(coords.index, coords.to_numpy(), strict=True))
    if isinstance(coords, Mapping):
        by_name = {str(name): place for name, place in coords.items()}
        if absent := [name for name in graph.names if str(name) not in by_name]:
            raise ValueError(f"coords lacks the nodes {listing(absent)}")
        coords = [by_name[str(name)] for name in graph.names]
    places = as_samples(coords, argument="coords").values
    n_given = graph.n_nodes + len(graph.dropped)
    if len(places) == n_given > graph.n_nodes and {*graph.names, *graph.dropped} == {
        *range(n_given)
    }:
        places = places[np.array(graph.names)]
    if places.shape != (graph.n_nodes, 2) or np.isnan(places).any():
        raise ValueError(
            f"coords must be a finite (x, y) for each of the {graph.n_nodes} nodes, "
            f"but its shape is {places.shape} and it has {np.isnan(places).sum()} NaN"
        )
    return places

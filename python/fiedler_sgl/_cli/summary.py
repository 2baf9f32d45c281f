"""The summary of a graph that the command line prints."""

from collections.abc import Iterable

import numpy as np

from .._common.messages import listing
from .._graph import Graph
from .._result.summary import findings, headline
from .._types import Floats
from .messages import tell

UNSIGNED_TABLE = "note: this table holds the absolute weights; --details adds their signs"


def tell_graph(graph: Graph, notes: Iterable[str]) -> None:
    tell(summary(graph))
    for note in notes:
        tell(f"note: {note}")


def tell_findings(graph: Graph, strengths: Floats | None = None) -> None:
    for line in findings(graph, strengths):
        tell(line)


def summary(graph: Graph) -> str:
    used = {name: graph.params.get(name) for name in ("alpha", "beta", "gamma", "mu")}
    parts = [headline(graph)]
    parts.append(
        ", ".join(f"{name} {value:.3g}" for name, value in used.items() if value is not None)
    )
    if np.ptp(graph.scale) > 0:
        parts.append("the weights refer to rescaled columns")
    if graph.dropped:
        parts.append(f"dropped {listing(graph.dropped, most=20)}")
    return "; ".join(parts)

"""What the command line says of a graph."""

from collections.abc import Iterable

import numpy as np

from .._common.messages import listing
from .._graph import Graph
from .._result.summary import findings, headline
from .._types import Floats
from .messages import tell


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
        parts.append("weights are between rescaled nodes")
    if graph.dropped:
        parts.append(f"dropped {listing(graph.dropped, most=20)}")
    return "; ".join(parts)

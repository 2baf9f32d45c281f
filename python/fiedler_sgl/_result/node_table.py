"""The table of nodes, with their centralities and modules."""

from typing import TYPE_CHECKING

import numpy as np

from .._types import Floats
from .modules import modules_of
from .predictability import predictability
from .record import GraphRecord, refit_of

if TYPE_CHECKING:
    import pandas as pd


def node_table(graph: GraphRecord, n_modules: int | None = None) -> "pd.DataFrame":
    import pandas as pd

    modules = modules_of(graph, n_modules)
    return pd.DataFrame(
        {
            "node": pd.Index(graph.names),
            "degree": np.diff(graph.adjacency.indptr).astype(np.int64),
            "strength": strengths_of(graph),
            "expected_influence": graph.partial_correlation.sum(axis=1),
            "predictability": _predictability_of(graph),
            "module": modules,
            "fiedler": graph.fiedler_vector,
        }
    )


def _predictability_of(graph: GraphRecord) -> Floats:
    restricted = predictability(graph.signed_adjacency, graph.params["alpha"])
    refit = refit_of(graph)
    return restricted if refit is None else refit.blend(restricted, refit.predictability)


def strengths_of(graph: GraphRecord) -> Floats:
    strengths: Floats = abs(graph.partial_correlation).sum(axis=1)
    return strengths

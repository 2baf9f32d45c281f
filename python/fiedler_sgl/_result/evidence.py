"""The test of whether the data show any dependence between the nodes."""

import numpy as np

from .._common.edge_lists import edges_of
from .edge_table import n_discoveries
from .record import GraphRecord

NO_STRUCTURE = (
    "The data show no structure: the nodes are independent, or the samples are too few to show "
    "how they are related. The graph is a best guess, and none of its edges can be trusted."
)
# At this false-discovery rate, about one table of pure noise in ten has a listed pair. A list of
# one pair therefore counts as structure only if that pair is nearly certain.
_FDR, _CERTAIN = 0.1, 0.99


def shows_no_structure(graph: GraphRecord) -> bool:
    """Return whether the graph has edge probabilities, and they look like those of noise."""
    if graph.probability is None or graph.probability.data.max(initial=0) >= _CERTAIN:
        return False
    return n_discoveries(np.sort(edges_of(graph.probability)[1])[::-1], _FDR) <= 1

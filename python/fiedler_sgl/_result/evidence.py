"""Whether the data show any structure at all."""

import numpy as np

from .._common.edge_lists import edges_of
from .edge_table import n_discoveries
from .record import GraphRecord

NO_STRUCTURE = (
    "The data show no structure: the nodes are independent, or the samples are too few to show "
    "how they are related. The edges only keep the graph connected, so do not interpret them."
)
# In about one table of noise in ten, chance alone lists a pair at this false-discovery rate. So one
# listed pair counts as structure only if it is nearly certain.
_FDR, _CERTAIN = 0.1, 0.99


def shows_no_structure(graph: GraphRecord) -> bool:
    """This is false for a graph without probabilities, since nothing was tested."""
    if graph.probability is None or graph.probability.data.max(initial=0) >= _CERTAIN:
        return False
    return n_discoveries(np.sort(edges_of(graph.probability)[1])[::-1], _FDR) <= 1

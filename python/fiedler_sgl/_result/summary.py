"""The printed summary of a graph."""

import numpy as np

from .._common.messages import listing
from .._types import Floats
from .evidence import shows_no_structure
from .modules import modules_of
from .node_table import strengths_of
from .record import GraphRecord

# Finding the modules of a larger graph would delay the summary noticeably.
_MOST_EDGES_FOR_MODULES = 10_000
_MODULES_SHOWN, _NODES_SHOWN = 10, 3


def headline(graph: GraphRecord) -> str:
    n_negative = int((graph.signed_adjacency.data < 0).sum()) // 2
    n_added = 0 if graph._added is None else graph._added.nnz // 2
    counts = {"negative": n_negative, "added for connectivity": n_added}
    parts = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
    kinds = f" ({parts})" if parts else ""
    status = "" if graph.converged else ", NOT converged"
    doubt = ", which show no structure" if shows_no_structure(graph) else ""
    return (
        f"Graph of {graph.n_nodes} nodes from {graph.n_samples} samples{doubt}: "
        f"{graph.n_edges} edges{kinds}, mean degree {2 * graph.n_edges / graph.n_nodes:.1f}, "
        f"Fiedler value {graph.fiedler_value:.3g}, method {graph.params['method']}{status}"
    )


def findings(graph: GraphRecord, strengths: Floats | None = None) -> list[str]:
    """Return a line on the module sizes, unless the graph is large, and one on the strongest nodes.

    A result that has its own table of nodes passes the `strengths` from that table.
    """
    if shows_no_structure(graph):
        return []
    strengths = strengths_of(graph) if strengths is None else strengths
    strongest = np.argsort(-strengths, kind="stable")[:_NODES_SHOWN]
    nodes = ", ".join(f"{listing([graph.names[n]])} ({strengths[n]:.2f})" for n in strongest)
    modules = [_module_sizes(graph)] if graph.n_edges <= _MOST_EDGES_FOR_MODULES else []
    return [*modules, f"Strongest nodes: {nodes}"]


def _module_sizes(graph: GraphRecord) -> str:
    sizes = np.bincount(modules_of(graph))
    groups, n_alone = sizes[sizes > 1], np.count_nonzero(sizes == 1)
    parts = [f"{', '.join(map(str, groups[:_MODULES_SHOWN]))} nodes"] if len(groups) else []
    if len(rest := groups[_MODULES_SHOWN:]):
        parts.append(f"{len(rest)} more of up to {rest[0]}")
    if n_alone:
        parts.append(f"{n_alone} of a single node")
    return f"Module sizes: {'; '.join(parts)}"

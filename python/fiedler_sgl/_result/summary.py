"""A graph in one line."""

from .record import GraphRecord


def headline(graph: GraphRecord) -> str:
    n_negative = int((graph.signed_adjacency.data < 0).sum()) // 2
    signs = f" ({n_negative} negative)" if n_negative else ""
    status = "" if graph.converged else ", NOT converged"
    return (
        f"Graph of {graph.n_nodes} nodes from {graph.n_samples} samples: "
        f"{graph.n_edges} edges{signs}, mean degree {2 * graph.n_edges / graph.n_nodes:.1f}, "
        f"Fiedler value {graph.fiedler_value:.3g}, method {graph.params['method']}{status}"
    )

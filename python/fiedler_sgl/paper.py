"""The algorithms in the paper of Oveisgharan, Cheung and Eckford, for reproducing its results.

`greedy` and `recursive` depart from the printed text in two places. They compute the Fiedler vector
again after every step, where the paper says "goto step 2". They also count each edge once in the
sparsity term, as equation (14) does, where equation (5) counts it twice. Their result depends on
the data's units and is often disconnected, so use `fiedler_sgl.fit` to learn a graph.
"""

from typing import Any, Literal

import numpy as np
from scipy.sparse.csgraph import connected_components

from . import _core
from ._common.arguments import check_choice, check_count, check_number
from ._common.memory import check_memory
from ._common.messages import listing
from ._common.runtime import Progress
from ._graph import Graph
from ._network import Network
from ._networks.choose import check_n_edges, graph_of, selected
from ._networks.running import checked_run
from ._pipeline.inherit import inherits
from ._pipeline.outcome import graph_from_solution
from ._tables.columns.samples import Layout, Samples, as_samples
from ._types import warn

__all__ = ["greedy", "recursive", "sparsify"]


def greedy(
    X: Any,
    *,
    alpha: float = 0.5,
    gamma: float = 0.5,
    mu: float = 0.2,
    epsilon: float = 0.01,
    logdet: Literal["exact", "bound"] = "exact",
    nodes: Layout = "columns",
    n_threads: int | None = None,
    progress: Progress = "auto",
) -> Graph:
    """Weaken one edge of the complete graph at a time, while that lowers the paper's objective.

    Parameters
    ----------
    X : array or frame
        A table of samples by nodes, without missing values. It is neither centred nor scaled.
    alpha : float
        The shift in log det(L + αI). The paper gives no value.
    gamma : float
        The coefficient γ of the Fiedler value in the objective.
    mu : float
        The penalty μ for each edge.
    epsilon : float
        The step size ε. Weights start at the multiple of it that is nearest to 1.
    logdet : {"exact", "bound"}
        "exact" scores with the inverse of L + αI, and "bound" with the paper's majoriser of it on
        the K lowest eigenpairs.
    nodes : {"columns", "rows"}
        "rows" if X is nodes by samples, as in the paper.
    n_threads : int, optional
        The most threads to use. The graph does not depend on it.
    progress : bool or "auto"
        Whether to draw a progress bar. "auto" draws one for long work in terminals and notebooks.

    Returns
    -------
    Graph
        Its `objective` is the paper's. If it is disconnected, a warning says why.

    Examples
    --------
    >>> from fiedler_sgl import datasets, paper
    >>> X = datasets.signals(datasets.ring_graph(8), 4) / 2
    >>> paper.greedy(X).params["method"]
    'paper.greedy'
    """
    params = _checked(alpha, gamma, mu, epsilon, logdet)
    return _descend(as_samples(X, nodes), {"method": "paper.greedy", **params}, n_threads, progress)


@inherits(greedy)
def recursive(
    X: Any,
    *,
    alpha: float = 0.5,
    gamma: float = 0.5,
    mu: float = 0.2,
    epsilon: float = 0.01,
    logdet: Literal["exact", "bound"] = "exact",
    extra_edges: int | None = None,
    leaf_size: int = 16,
    nodes: Layout = "columns",
    n_threads: int | None = None,
    progress: Progress = "auto",
) -> Graph:
    """Run the descent of `greedy` from a sparse start, with a search by recursive Cheeger cuts.

    Parameters
    ----------
    extra_edges : int, optional
        The number of starting edges beyond a spanning tree, which the paper calls B. The paper
        gives no value, and the default is twice the number of nodes.
    leaf_size : int
        The most nodes in a part that is scanned and not cut, the paper's V_min. The graph does not
        depend on it.

    Returns
    -------
    Graph
        Its `objective` is the paper's. If it is disconnected, a warning says why.

    Examples
    --------
    >>> from fiedler_sgl import datasets, paper
    >>> X = datasets.signals(datasets.ring_graph(8), 4) / 2
    >>> paper.recursive(X).params["method"]
    'paper.recursive'
    """
    params = _checked(alpha, gamma, mu, epsilon, logdet)
    check_count("leaf_size", leaf_size)
    samples = as_samples(X, nodes)
    extra_edges = 2 * len(samples.names) if extra_edges is None else extra_edges
    check_count("extra_edges", extra_edges, least=0)
    params |= {"extra_edges": int(extra_edges), "leaf_size": int(leaf_size)}
    return _descend(samples, {"method": "paper.recursive", **params}, n_threads, progress)


def sparsify(
    G: Any, n_edges: int, *, n_threads: int | None = None, progress: Progress = "auto"
) -> Network:
    """Remove one edge at a time by the rule of the paper's section 2.4.

    Each step computes the Fiedler vector v, and removes the edge (m, n) that has the smallest
    ``‖w·E·v‖ = √2·w·|vₘ − vₙ|``. The rule does not protect bridges, so it often disconnects the
    graph. To sparsify a graph in practice, use `fiedler_sgl.sparsify`.

    Parameters
    ----------
    G : matrix, graph or frame
        The graph, in any form that `fiedler_sgl.sparsify` accepts.
    n_edges : int
        The number of edges to keep.
    n_threads : int, optional
        The most threads to use. The result does not depend on it.
    progress : bool or "auto"
        Whether to draw a progress bar. "auto" draws one for long work in terminals and notebooks.

    Returns
    -------
    Network
        The same kind of result as that of `fiedler_sgl.sparsify`. Its `upper_bound` is the Fiedler
        value of G. If it is disconnected, a warning says so.

    Examples
    --------
    >>> from fiedler_sgl import datasets, paper
    >>> len(paper.sparsify(datasets.ring_graph(12, neighbours=2), 20).table())
    20
    """
    n_edges, graph = check_count("n_edges", n_edges, least=0), graph_of(G)
    check_n_edges(graph, n_edges)
    with checked_run(n_threads, progress, "paper.sparsify") as run:
        found = _core.printed_sparsify(graph.n_nodes, graph.pairs, graph.weights, n_edges, run)
    choice = selected(graph, found)
    if (count := choice.edges.components()[0]) > 1:
        warn(
            f"the graph is disconnected, with {count} components, because the printed rule may "
            "remove a bridge; fiedler_sgl.sparsify keeps a connected graph connected"
        )
    return Network(*choice)


def _checked(alpha: float, gamma: float, mu: float, epsilon: float, logdet: str) -> dict[str, Any]:
    numbers = {"alpha": alpha, "beta": 0, "gamma": gamma, "mu": mu, "epsilon": epsilon}
    for name, value in numbers.items():
        check_number(name, value, positive=name in ("alpha", "epsilon"))
    check_choice("logdet", logdet, ("exact", "bound"))
    as_given = {"degree": None, "center": False, "standardize": False, "robust": False}
    return {name: float(value) for name, value in numbers.items()} | {"logdet": logdet} | as_given


def _descend(
    samples: Samples, params: dict[str, Any], n_threads: int | None, progress: Progress
) -> Graph:
    n_samples, n_nodes = samples.values.shape
    incomplete = np.flatnonzero(np.isnan(samples.values).any(axis=0))
    if len(incomplete):
        raise ValueError(
            f"X has missing values at nodes {listing(samples.names[v] for v in incomplete)}; "
            "the printed algorithms need complete data, but fiedler_sgl.fit does not"
        )
    check_memory(
        3 * 8 * n_nodes**2, f"{params['method']} on {n_nodes} nodes", "use fiedler_sgl.fit"
    )

    sparse = "extra_edges" in params
    with checked_run(n_threads, progress, params["method"]) as run:
        solution = _core.printed_descent(
            samples.values,
            alpha=params["alpha"],
            gamma=params["gamma"],
            mu=params["mu"],
            epsilon=params["epsilon"],
            bound_logdet=params["logdet"] == "bound",
            extra_edges=min(params["extra_edges"], n_nodes**2) if sparse else None,
            leaf_size=min(params["leaf_size"], n_nodes) if sparse else None,
            run=run,
        )
    graph = graph_from_solution(
        solution,
        names=samples.names,
        params=params,
        n_samples=n_samples,
        location=np.zeros(n_nodes),
        scale=np.ones(n_nodes),
        sample_weights=np.ones(n_samples),
    )
    _warn_if_disconnected(graph)
    return graph


def _warn_if_disconnected(graph: Graph) -> None:
    count = connected_components(graph.adjacency, directed=False, return_labels=False)
    if count > 1:
        state = "empty" if graph.n_edges == 0 else f"disconnected, with {count} components"
        warn(
            f"the graph is {state}: the printed objective sums its trace term over all "
            f"{graph.n_samples} samples, so more samples or larger values remove more edges, and "
            "no rule keeps a bridge; scale X down, or use fiedler_sgl.fit, which is free of units "
            "and always connected"
        )

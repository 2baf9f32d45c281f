"""The two algorithms of Oveisgharan, Cheung and Eckford, exactly as printed.

They are here to reproduce the paper. Their result depends on the data's units and is often
disconnected; to learn a graph, use `fiedler_sgl.fit`.
"""

from typing import Any, Literal

import numpy as np
from scipy.sparse.csgraph import connected_components

from . import _core
from ._common.arguments import check_choice, check_count, check_flag, check_number
from ._common.memory import check_memory
from ._common.messages import listing
from ._common.runtime import Progress, core_run, progress_bar
from ._graph import Graph
from ._pipeline.inherit import inherits
from ._pipeline.outcome import graph_from_solution
from ._tables.columns.samples import Layout, Samples, as_samples
from ._types import warn

__all__ = ["greedy", "recursive"]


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
        Samples by nodes, with nothing missing. It is neither centred nor scaled.
    alpha : float
        The shift in log det(L + αI). The paper gives no value.
    gamma : float
        The reward for the Fiedler value.
    mu : float
        The price of an edge.
    epsilon : float
        The step. Weights start at the multiple of it that is nearest to 1.
    logdet : {"exact", "bound"}
        "exact" scores with the inverse of L + αI, and "bound" with the paper's majoriser of it on
        the K lowest eigenpairs.
    nodes : {"columns", "rows"}
        "rows" if X is nodes by samples, as in the paper.
    n_threads : int, optional
        The most threads to use. The graph does not depend on it.
    progress : bool or "auto"
        Whether to draw a bar; "auto" does for long work in terminals and notebooks.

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
    """The same descent from a sparse start, finding each edge by recursive Cheeger cuts.

    Parameters
    ----------
    extra_edges : int, optional
        The edges of the start beyond its spanning tree, the paper's B. It gives no value; by
        default, twice the number of nodes.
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
    if n_threads is not None:
        check_count("n_threads", n_threads)
    check_flag("progress", progress, or_auto=True)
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
    with progress_bar(progress, params["method"]) as observer, core_run(n_threads, observer) as run:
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

"""`cheeger_cut`, `sparsify` and `augment`, which work on a graph that the user already has."""

from typing import Any

import numpy as np

from . import _core
from ._common.arguments import check_count, check_number
from ._common.runtime import Progress
from ._network import Cut, Network
from ._networks.choose import augmented, graph_of, sparsified, warn_unless_converged
from ._networks.running import checked_run


def cheeger_cut(
    G: Any, *, n_threads: int | None = None, random_state: int = 0, progress: Progress = "auto"
) -> Cut:
    """Find a graph's Fiedler value and vector, and the weakest cut along that vector.

    The ratio of a cut is the weight of the edges that cross it, divided by the number of nodes on
    its smaller side. Of the cuts that put a threshold on the Fiedler vector, this function returns
    the one of least ratio. By Cheeger's inequality, λ₂/2 ≤ ratio ≤ √(2·λ₂·d), where d is the
    largest weighted degree. A disconnected graph gets λ₂ = 0 and a cut between its components.

    Parameters
    ----------
    G : matrix, graph or frame
        The graph, in any form that `sparsify` accepts.
    n_threads : int, optional
        The most threads to use. The result does not depend on it.
    random_state : int
        It is accepted for symmetry with `sparsify`. The cut does not depend on it.
    progress : bool or "auto"
        Whether to draw a progress bar. "auto" draws one for long work in terminals and notebooks.

    Returns
    -------
    Cut
        It has the attributes `fiedler_value`, `fiedler_vector`, `ratio`, `names`, `notes`, and
        `side`, which is True for the nodes of the smaller side.

    Examples
    --------
    >>> from fiedler_sgl import cheeger_cut, datasets
    >>> cheeger_cut(datasets.ring_graph(10, neighbours=1) > 0)
    <Cut of 10 nodes into 5 and 5: ratio 0.4, Fiedler value 0.382>
    """
    _seed_of(random_state)
    graph = graph_of(G)
    with checked_run(n_threads, progress, "cut") as run:
        found = _core.fiedler_cut(graph.n_nodes, graph.pairs, graph.weights, run)
    warn_unless_converged(found)
    vector, side = np.array(found.fiedler_vector), np.array(found.side)
    return Cut(found.fiedler_value, vector, side, found.ratio, graph.names, list(graph.notes))


def sparsify(
    G: Any,
    n_edges: int,
    keep: Any = None,
    *,
    n_threads: int | None = None,
    random_state: int = 0,
    progress: Progress = "auto",
) -> Network:
    """Keep a given number of a graph's edges, so that its Fiedler value stays as high as possible.

    The edges keep their weights, and a connected graph stays connected. The problem is NP-hard, so
    the result comes with a proven upper bound on the best possible Fiedler value.

    Parameters
    ----------
    G : matrix, graph or frame
        A SciPy or NumPy adjacency matrix, a NetworkX, igraph or PyGSP graph, a `Graph`, or a frame
        with the columns source, target and optionally weight. It must be undirected, and have no
        negative weights. Parallel edges are separate choices, and self-loops are ignored.
    n_edges : int
        The number of edges in the result, including those of `keep`.
    keep : matrix, graph, frame or array of pairs, optional
        The edges of G that must stay.
    n_threads : int, optional
        The most threads to use. The result does not depend on it.
    random_state : int
        The seed. Another seed may give other edges, with a similar Fiedler value.
    progress : bool or "auto"
        Whether to draw a progress bar. "auto" draws one for long work in terminals and notebooks.

    Returns
    -------
    Network
        It has the attributes `adjacency`, `names`, `fiedler_value`, `upper_bound` and `notes`, and
        the methods ``table()``, ``to_networkx()``, ``save(path)`` and ``plot(coords)``.

    Examples
    --------
    >>> from fiedler_sgl import datasets, sparsify
    >>> thin = sparsify(datasets.grid_graph(100), 130)
    >>> len(thin.table()), 0 < thin.fiedler_value <= thin.upper_bound
    (130, True)
    """
    n_edges, seed = check_count("n_edges", n_edges, least=0), _seed_of(random_state)
    graph = graph_of(G)
    with checked_run(n_threads, progress, "sparsify") as run:
        return Network(*sparsified(graph, n_edges, keep, seed, run))


def augment(
    G: Any,
    n_new: int,
    candidates: Any = None,
    weight: float | None = None,
    *,
    n_threads: int | None = None,
    random_state: int = 0,
    progress: Progress = "auto",
) -> Network:
    """Add a given number of edges to a graph, so that its Fiedler value is as high as possible.

    The result is connected, so a graph of c components needs at least c − 1 new edges. Like
    `sparsify`, this function also returns a proven upper bound on the best possible Fiedler value.

    Parameters
    ----------
    G : matrix, graph or frame
        The graph, in any form that `sparsify` accepts.
    n_new : int
        The number of edges to add.
    candidates : matrix, graph, frame or array of pairs, optional
        The edges that may be added. By default, any two nodes without an edge may be joined.
    weight : float, optional
        The weight of every new edge. By default, candidates that have weights keep them, and any
        other new edge gets the median weight of G.
    n_threads : int, optional
        The most threads to use. The result does not depend on it.
    random_state : int
        The seed. Another seed may give other edges, with a similar Fiedler value.
    progress : bool or "auto"
        Whether to draw a progress bar. "auto" draws one for long work in terminals and notebooks.

    Returns
    -------
    Network
        The same kind of result as that of `sparsify`. The new edges are the last `n_new` rows of
        its ``table()``.

    Examples
    --------
    >>> import numpy as np
    >>> from fiedler_sgl import augment
    >>> path = np.eye(6, k=1) + np.eye(6, k=-1)
    >>> augment(path, 1).table().tail(1)
       source  target  weight
    5       0       5     1.0
    """
    n_new, seed = check_count("n_new", n_new, least=0), _seed_of(random_state)
    if weight is not None:
        check_number("weight", weight, positive=True)
        weight = float(weight)
    graph = graph_of(G)
    with checked_run(n_threads, progress, "augment") as run:
        return Network(*augmented(graph, n_new, candidates, weight, seed, run))


def _seed_of(random_state: int) -> int:
    return check_count("random_state", random_state, least=0) % 2**64

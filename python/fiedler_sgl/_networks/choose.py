"""Checks a request to sparsify or augment a graph, and passes it to the core."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._common.messages import listing
from .._types import ConvergenceWarning, Integers, warn
from .convert import as_edge_list
from .edge_list import EdgeList, positions_among


class Choice(NamedTuple):
    """The resulting graph, and the edges that were removed from the input or added to it."""

    edges: EdgeList
    fiedler_value: float
    upper_bound: float
    removed: Integers
    n_added: int = 0


def graph_of(graph: Any) -> EdgeList:
    """The argument G as a list of edges."""
    edges = as_edge_list(graph, "G")
    if edges.n_nodes < 2:
        raise ValueError(f"G must have two or more nodes, but it has {edges.n_nodes}")
    return _with_note_on_parallel_edges(edges, "G")


def warn_unless_converged(found: Any) -> None:
    if not found.converged:
        warn(
            "the eigensolver did not converge, so fiedler_value may be slightly too high",
            ConvergenceWarning,
        )


def sparsified(graph: EdgeList, n_edges: int, keep: Any, seed: int, run: _core.Run) -> Choice:
    check_n_edges(graph, n_edges)
    kept = np.empty(0, np.int64) if keep is None else _kept_edges(graph, keep)
    if n_edges < len(kept):
        raise ValueError(
            f"n_edges counts all edges, so it must be at least the {len(kept)} of keep, but it is "
            f"{n_edges}"
        )
    n_components, components = graph.components()
    n_parts, parts = graph.take(kept).components()
    if n_edges < (least := len(kept) + n_parts - n_components):
        given = f" with the {len(kept)} edges of keep" if len(kept) else ""
        raise ValueError(
            f"{n_edges} edges are too few to keep the graph connected: its {graph.n_nodes} nodes "
            f"need at least {least}{given}"
        )
    if n_components == 1:
        found = _core.sparsify(graph.n_nodes, graph.pairs, graph.weights, n_edges, kept, seed, run)
        return selected(graph, found)

    warn(
        f"G has {n_components} components, so its Fiedler value is 0 whichever edges are kept; "
        "each component was sparsified on its own"
    )
    chosen = _sparsify_components(graph, components, parts, kept, n_edges - least, seed, run)
    return Choice(graph.take(chosen), 0.0, 0.0, np.delete(graph.pairs, chosen, axis=0))


def check_n_edges(graph: EdgeList, n_edges: int) -> None:
    if n_edges > graph.n_edges:
        raise ValueError(f"n_edges is {n_edges}, but G has only {graph.n_edges} edges")


def selected(graph: EdgeList, found: _core.Selection) -> Choice:
    """The choice in which the core has kept some of the graph's edges."""
    warn_unless_converged(found)
    removed = np.delete(graph.pairs, found.indices, axis=0)
    return Choice(graph.take(found.indices), found.fiedler_value, found.upper_bound, removed)


def augmented(
    graph: EdgeList, n_new: int, candidates: Any, weight: float | None, seed: int, run: _core.Run
) -> Choice:
    usual = float(np.median(graph.weights)) if graph.n_edges else 1.0
    n_components = graph.components()[0]
    if n_new < n_components - 1:
        raise ValueError(
            f"{n_new} new edges are too few to connect the graph: its {n_components} components "
            f"need at least {n_components - 1}"
        )
    arguments = graph.n_nodes, graph.pairs, graph.weights, n_new
    if candidates is None:
        n_absent = graph.n_nodes * (graph.n_nodes - 1) // 2 - len(np.unique(graph.keys()))
        if n_new > n_absent:
            raise ValueError(f"n_new is {n_new}, but only {n_absent} pairs of nodes have no edge")
        found = _core.augment_anywhere(*arguments, weight or usual, seed, run)
        new = replace(graph, pairs=found.pairs, weights=found.weights, notes=())
        new = new.take(slice(graph.n_edges, None))
    else:
        listed = _candidates(graph, candidates, n_new)
        if weight is not None or not listed.weighted:
            listed = replace(listed, weights=np.full(listed.n_edges, weight or usual))
        found = _core.augment(*arguments, listed.pairs, listed.weights, seed, run)
        new = listed.take(found.indices)
    warn_unless_converged(found)
    none = np.empty((0, 2), np.int64)
    return Choice(_joined(graph, new), found.fiedler_value, found.upper_bound, none, n_new)


def _joined(first: EdgeList, second: EdgeList) -> EdgeList:
    return replace(
        first,
        pairs=np.concatenate([first.pairs, second.pairs]),
        weights=np.concatenate([first.weights, second.weights]),
        notes=first.notes + second.notes,
    )


def _with_note_on_parallel_edges(edges: EdgeList, argument: str) -> EdgeList:
    keys = np.sort(edges.keys())
    if not (n_repeats := np.count_nonzero(keys[1:] == keys[:-1])):
        return edges
    note = (
        f"In {argument}, {n_repeats} of the {edges.n_edges} edges repeat a pair of nodes. They "
        "were treated as parallel edges, whose weights add. If the list gives an edge in both "
        "directions, remove one of the two."
    )
    return replace(edges, notes=(*edges.notes, note))


def _among_nodes_of(graph: EdgeList, given: Any, argument: str) -> EdgeList:
    """Another list of edges, with the graph's numbering of the nodes."""
    edges = as_edge_list(given, argument, among=graph.names)
    places, unknown = positions_among(edges, graph.names, argument)
    if unknown:
        raise ValueError(f"{argument} names nodes that G does not have: {listing(unknown)}")
    pairs = places[edges.pairs]
    return replace(edges, names=graph.names, pairs=pairs).take(pairs[:, 0] != pairs[:, 1])


def _kept_edges(graph: EdgeList, keep: Any) -> Integers:
    """The positions of the graph's edges that `keep` lists.

    Of parallel edges, each entry of `keep` takes one: that of its own weight, or else the heaviest.
    """
    wanted = _among_nodes_of(graph, keep, "keep")
    order = np.lexsort((-graph.weights, graph.keys()))
    keys = graph.keys()[order]
    firsts, ends = (np.searchsorted(keys, wanted.keys(), side) for side in ("left", "right"))
    if (absent := firsts == ends).any():
        raise ValueError(f"keep has edges that G does not have: {wanted.describe(absent)}")
    is_kept = np.zeros(graph.n_edges, bool)
    is_kept[order[firsts[ends - firsts == 1]]] = True
    for entry in np.flatnonzero(ends - firsts > 1):
        if free := [edge for edge in order[firsts[entry] : ends[entry]] if not is_kept[edge]]:
            same = np.isclose(graph.weights[free], wanted.weights[entry], atol=0) & wanted.weighted
            is_kept[free[same.argmax()]] = True
    return np.flatnonzero(is_kept)


def _candidates(graph: EdgeList, candidates: Any, n_new: int) -> EdgeList:
    listed = _among_nodes_of(graph, candidates, "candidates")
    if (present := np.isin(listed.keys(), graph.keys())).any():
        note = f"Candidates that are already edges of G were ignored: {listed.describe(present)}."
        listed = replace(listed.take(~present), notes=(*listed.notes, note))
    if n_new > listed.n_edges:
        raise ValueError(
            f"n_new is {n_new}, but only {listed.n_edges} of the candidates are not yet edges of G"
        )
    count, components = _joined(graph, listed).components()
    if count > 1:
        apart = np.flatnonzero(components != np.bincount(components).argmax())
        raise ValueError(
            f"the candidates cannot connect the graph: even all of them leave {count} components, "
            f"and do not join {listing(graph.names[v] for v in apart)} to the largest"
        )
    return _with_note_on_parallel_edges(listed, "candidates")


def _sparsify_components(
    graph: EdgeList,
    components: Integers,
    parts: Integers,
    kept: Integers,
    n_spare: int,
    seed: int,
    run: _core.Run,
) -> Integers:
    """Each component gets the edges that it needs, and the same share of its other edges.

    Args:
        components, parts: Each node's component in the graph, and in the edges that must be kept.
        n_spare: The number of edges in the budget beyond those that the components need.
    """
    count, of_edge = components.max() + 1, components[graph.pairs[:, 0]]
    sizes = np.bincount(of_edge, minlength=count)
    n_parts = np.bincount(components[np.unique(parts, return_index=True)[1]], minlength=count)
    needs = np.bincount(of_edge[kept], minlength=count) + n_parts - 1
    surplus = np.cumsum(sizes - needs)
    budgets = needs + np.diff(surplus * n_spare // max(surplus[-1], 1), prepend=0)
    is_kept = np.isin(np.arange(graph.n_edges), kept)
    chosen = []
    groups = np.split(np.argsort(of_edge, kind="stable"), np.cumsum(sizes)[:-1])
    for edges, budget in zip(groups, budgets, strict=True):
        if budget < len(edges):
            nodes, pairs = np.unique(graph.pairs[edges], return_inverse=True)
            own = len(nodes), pairs.reshape(-1, 2), graph.weights[edges]
            edges = edges[
                _core.sparsify(*own, budget, np.flatnonzero(is_kept[edges]), seed, run).indices
            ]
        chosen.append(edges)
    return np.sort(np.concatenate(chosen))

"""From the core's answer to a `Graph`."""

from collections.abc import Sequence
from typing import Any

from scipy import sparse

from .. import _core
from .._common.edge_lists import adjacency_of, entries_at, marks_at
from .._graph import Graph
from .._types import ConvergenceWarning, Floats, Integers, Name, warn


def graph_from_solution(
    solution: _core.Solution,
    *,
    names: list[Name],
    params: dict[str, Any],
    n_samples: int,
    location: Floats,
    scale: Floats,
    sample_weights: Floats,
    tuning: dict[str, Floats] | None = None,
    dropped: Sequence[Name] = (),
    added: Integers | None = None,
) -> Graph:
    """Wrap a solution, and warn if its solver did not converge."""
    if not solution.converged:
        reached = "" if solution.gap is None else f" (duality gap {solution.gap:.3g})"
        warn(
            f"the {params['method']} solver stopped after {solution.iterations} steps without "
            f"converging{reached}, so the graph may not be optimal; a larger beta or a smaller "
            "gamma makes the problem easier",
            ConvergenceWarning,
        )
    negative = solution.pairs[solution.signs < 0]
    adjacency = adjacency_of(len(names), solution.pairs, solution.weights)
    return Graph(
        adjacency=adjacency,
        names=names,
        params=params,
        n_samples=n_samples,
        location=location,
        scale=scale,
        sample_weights=sample_weights,
        fiedler_value=solution.fiedler_value,
        fiedler_vector=solution.fiedler_vector.copy(),
        objective=solution.objective,
        gap=solution.gap,
        converged=solution.converged,
        n_iter=solution.iterations,
        tuning=tuning or {},
        dropped=list(dropped),
        _negative=marks_at(len(names), negative),
        _added=_added_edges(adjacency, added),
    )


def _added_edges(adjacency: sparse.csr_array, added: Integers | None) -> sparse.csr_array | None:
    """A pair that J added is no edge if its weight fell back to zero."""
    if added is None:
        return None
    return marks_at(adjacency.shape[0], added[entries_at(adjacency, added) > 0])

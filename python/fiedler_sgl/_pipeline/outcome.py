"""From the core's answer to a `Graph`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._common.edge_lists import adjacency_of
from .._graph import Graph
from .._types import ConvergenceWarning, Floats, Name, warn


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
    return Graph(
        adjacency=adjacency_of(len(names), solution.pairs, solution.weights),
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
        _negative=adjacency_of(len(names), negative, np.ones(len(negative)))
        if len(negative)
        else None,
    )

"""The related tables from which each table takes its prior, and the prior that they give."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from .._common.edge_lists import edges_of
from .._model.chain import Hints
from .._model.moments.table import Table
from .._model.weights.solver import Edges
from .._pipeline.dataset import Dataset
from .._pipeline.learn import chains_of, learn_from, shape_of
from .._pipeline.problem import Problem
from .pool import Weights

_MOST_SOURCES = 8  # each needs a chain; with more tables, each source omits an eighth of them
_DECAY = 0.9  # of a table's weight with each step along a sequence, which may drift
_ACROSS = 0.2  # the same across a change point, which seldom affects all edges
_REACH = 8  # steps, which bounds the time for a table
_KEPT = 0.9  # the probability that a table shares an edge, at the highest trust
_LEAST_SCORE = 0.25  # a smaller one changes no odds


class Sources(NamedTuple):
    """Table k draws on the tables in `weights[of[k]]`."""

    weights: list[Weights]
    of: list[int]


def sources_of(n_tables: int, changes: list[int] | None, *, with_own: bool) -> Sources:
    """Choose each table's sources. Its own rows are left out, or they would count twice.

    `changes` holds the change points of a sequence, whose windows follow Zhou, Lafferty and
    Wasserman (2010, Machine Learning 80:295).
    """
    tables = range(n_tables)
    if changes is not None:
        steps = np.where(np.isin(tables, changes), _ACROSS, _DECAY)
        times = np.cumsum(np.log(steps))
        near = [tables[max(k - _REACH, 0) : k + _REACH + 1] for k in tables]
        windows: list[Weights] = [
            {j: np.exp(-abs(times[j] - times[k])) for j in near[k] if with_own or j != k}
            for k in tables
        ]
        return Sources(windows, [*tables])
    count = 1 if with_own else min(n_tables, _MOST_SOURCES)
    weights: list[Weights] = [
        {j: 1.0 for j in tables if with_own or j % count != place} for place in range(count)
    ]
    return Sources(weights, [k % count for k in tables])


def hints_from(problem: Problem, data: Dataset, source: Table) -> Hints:
    """Return each pair's log odds if some of the source's edges move to random pairs.

    The log odds are relative to those of a pair that the source rules out.
    """
    data, n_nodes = replace(data, table=source), len(problem.names)
    found = chains_of(problem, data, shape_of(data, problem.options)).short_run(None, rough=True)
    density = max(found.probability.sum(), 1) / (n_nodes * (n_nodes - 1) / 2 + 1)
    moved = (1 - _KEPT) * density
    scores = special.logit(_KEPT * found.probability + moved) - special.logit(moved)
    return Hints(found.pairs[scores > _LEAST_SCORE], scores[scores > _LEAST_SCORE])


def weights_from(problem: Problem, data: Dataset, source: Table) -> Edges:
    """Fit the source's graph, towards which the ridge shrinks in a call that runs no chain."""
    data = replace(data, table=source, used=np.ones(len(source.rows), bool))
    graph = learn_from(problem, data, None).graph
    return Edges(*edges_of(graph.signed_adjacency))

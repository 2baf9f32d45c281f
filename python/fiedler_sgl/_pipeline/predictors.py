"""`precision` and the covariance: the graph's edges, fitted again to the data as given."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .. import _core
from .._common.edge_lists import adjacency_of, edges_of, precision_of
from .._gaussian.factor_model import FactorModel
from .._graph import Graph
from .._input.options import Options
from .._moments.table import summarise
from .._solving.default_penalty import units_of
from .._solving.solver import ROUGH, Start, choose_method, solve, start_of
from .._tuning.candidate import Candidate, split_components
from .._tuning.dataset import Dataset
from .._tuning.prediction import refit_options
from .._tuning.search import Choice
from .._types import Floats


def with_predictors(
    graph: Graph, data: Dataset, choice: Choice, options: Options, run: _core.Run
) -> Graph:
    table = data.as_given or data.table
    if choice.refit:
        location = table.spread(student=choice.refit.shape.student).location
        precision = _refit(graph, data, choice.refit, options, run)[0]
        graph = replace(graph, location=location, _precision=precision)
    if choice.blend is None:
        return graph
    candidate, share, free, near = choice.blend
    # A graph that needs no refit is near enough to one at its own ridge.
    own = choice.refit or Candidate(choice.best.shape, choice.best.ridge)
    if free or candidate != own:
        precision, components = _refit(graph, data, candidate, options, run, free=free, near=near)
    elif share:
        precision, components = graph.precision, np.empty((graph.n_nodes, 0))
    else:
        return graph
    parts = [components * np.sqrt(1 - share)]
    if share:
        parts.append(table.root(student=candidate.shape.student) * np.sqrt(share))
    return replace(graph, _covariance=FactorModel(precision / (1 - share), np.hstack(parts)))


def _refit(
    graph: Graph,
    data: Dataset,
    candidate: Candidate,
    options: Options,
    run: _core.Run,
    *,
    free: bool = False,
    near: Start | None = None,
) -> tuple[sparse.csr_array, Floats]:
    """The candidate's precision and the components that it keeps apart, in the data's units."""
    table = data.as_given or data.table
    _, scale, _, moments = summarise(table, candidate.shape)
    units = units_of(moments, table.freedom, run, signed=data.signed)
    rest, components = split_components(moments, candidate.n_components)
    solution = solve(
        rest,
        candidate.penalty(
            refit_options(options, free=free), units, table.freedom, data.signed, None
        ),
        method=choose_method("auto", graph.n_nodes),
        run=run,
        allowed=data.allowed if free else edges_of(graph.adjacency)[0],
        start=near,
        tolerance=ROUGH,
        seed=options.random_state,
    )
    adjacency = adjacency_of(graph.n_nodes, *start_of(solution).edges)
    return precision_of(adjacency, solution.alpha, scale), components * scale[:, None]

"""Each table's graph, from all its rows."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._common.arguments import is_auto
from .._common.edge_lists import edges_of
from .._common.runtime import core_run
from .._graph import Graph
from .._moments.table import Table, summarise
from .._pipeline.learn import conclude
from .._pipeline.predictors import with_predictors
from .._pipeline.problem import Problem
from .._solving.default_penalty import units_of
from .._solving.solver import Edges
from .._tuning.candidate import Candidate
from .._tuning.dataset import Dataset
from .._tuning.search import tune
from .._types import Floats
from .leaning import Leaning
from .neighbourhoods import Neighbourhoods
from .prediction import Predictors, best_predictors, blended, lender
from .shared import Part, Shared
from .tables import with_options
from .workers import Workers


class _Loan(NamedTuple):
    """What a table takes from its neighbourhood: weights to lean towards, and its S."""

    prior: Edges
    table: Table
    ratios: Floats


def leaning_graphs(
    problems: list[Problem], data: list[Dataset], shared: Shared, leaning: Leaning, workers: Workers
) -> list[Graph]:
    neighbourhoods, pool = leaning.neighbourhoods, shared.as_given
    design = data[0].recipe.design
    n_set_aside = data[0].recipe.factors + (0 if design is None else design.shape[1])
    predictors = best_predictors(leaning, pool, n_set_aside)
    nodes, student = np.arange(shared.graph.n_nodes), "tails" in shared.options.guards
    lenders = [
        lender(pool.weighted(shares, nodes, {}, student=student))
        for shares in neighbourhoods.shares
    ]
    priors = _priors(shared, leaning.pooled, neighbourhoods, workers.during(0, 0.3))
    tasks = [
        (problems[k], data[k], predictors, _Loan(priors[k], lenders[place], pool.ratios[k]))
        for k, place in enumerate(neighbourhoods.of)
    ]
    return workers.during(0.3, 1).run(_leaning_graph, tasks)


def untuned_graphs(
    problems: list[Problem],
    data: list[Dataset],
    shared: Shared,
    neighbourhoods: Neighbourhoods,
    workers: Workers,
) -> list[Graph]:
    """The caller's β says how hard each leans."""
    priors = _priors(shared, shared.candidate, neighbourhoods, workers.during(0, 0.3))
    tasks = [(replace(problems[k], prior=prior), data[k]) for k, prior in enumerate(priors)]
    graphs = workers.during(0.3, 1).run(_own_graph, tasks)
    # The last note is about a prior, which the caller did not give.
    return [replace(graph, notes=graph.notes[:-1]) for graph in graphs]


def separate_graphs(problems: list[Problem], data: list[Dataset], workers: Workers) -> list[Graph]:
    """As `fit` would, but all standardised alike, so that their weights can be compared."""
    graphs = workers.run(_own_graph, list(zip(problems, data, strict=True)))
    if is_auto(problems[0].options.standardize):
        powers = [graph.params["standardize"] for graph in graphs]
        power = Counter(powers).most_common(1)[0][0]
        others = [k for k, own in enumerate(powers) if own != power]
        tasks = [(with_options(problems[k], standardize=power), data[k]) for k in others]
        for k, graph in zip(others, workers.run(_own_graph, tasks), strict=True):
            graphs[k] = graph
    return graphs


def _priors(
    shared: Shared, pooled: Candidate, neighbourhoods: Neighbourhoods, workers: Workers
) -> list[Edges]:
    """For each table, the graph of its neighbourhood, in the table's unit."""
    graphs = [Edges(*edges_of(shared.graph.signed_adjacency))]
    if len(neighbourhoods.shares) > 1 or pooled != shared.candidate:
        nodes, allowed = np.arange(shared.graph.n_nodes), shared.data.allowed
        parts: list[Part] = [(shares, nodes, allowed, {}) for shares in neighbourhoods.shares]
        graphs = shared.graphs_of(parts, pooled, workers)
    return [
        Edges(graphs[place].pairs, graphs[place].weights / unit**2)
        for place, unit in zip(neighbourhoods.of, shared.pool.units, strict=True)
    ]


def _own_graph(problem: Problem, data: Dataset) -> Graph:
    with core_run(problem.options.n_threads) as run:
        # The signs were settled for all tables.
        choice = tune(data, replace(problem.options, signed=data.signed), run, None)
    return conclude(problem, data, choice, None).graph


def _leaning_graph(problem: Problem, data: Dataset, predictors: Predictors, loan: _Loan) -> Graph:
    choice, options = predictors.choice, problem.options
    own, student = data.as_given or data.table, "tails" in options.guards

    def borrowing(share: float) -> Dataset:
        return replace(data, as_given=blended(own, loan.table, loan.ratios, share, student=student))

    with core_run(options.n_threads) as run:
        # A candidate divides its prior by the cost of a typical edge.
        moments = summarise(data.table, choice.best.shape).moments
        cost = units_of(moments, data.table.freedom, run, signed=data.signed).gamma
        leaning = replace(data, prior=Edges(loan.prior.pairs, loan.prior.weights * cost))
        bare = choice._replace(refit=None, blend=None)
        graph = conclude(replace(problem, prior=None), leaning, bare, None).graph
        only_blend = choice._replace(refit=None)
        graph = with_predictors(
            graph, borrowing(predictors.lent_to_blend), only_blend, options, run
        )
        if choice.refit is None:
            return graph
        only_refit = choice._replace(blend=None)
        graph = with_predictors(
            graph, borrowing(predictors.lent_to_refit), only_refit, options, run
        )
    return replace(graph, location=own.spread(student=student).location)

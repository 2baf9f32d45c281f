"""The way from a problem to its graph, which every entry point takes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._common.parallel import part_of
from .._common.runtime import Observer, core_run
from .._graph import Graph
from .._input.usable_nodes import warn_if_scales_differ
from .._moments.table import Table, summarise
from .._solving.default_penalty import Units, units_of
from .._solving.equal_nodes import refuse_equal_nodes
from .._solving.solver import ROUGH, Moments, Penalty, choose_method, solve
from .._tuning.dataset import Dataset
from .._tuning.search import Choice, tune
from .._types import Floats, Mask
from .account import notes_of, params_of, tuning_table
from .outcome import graph_from_solution
from .predictors import with_predictors
from .problem import Problem
from .tabulate import tabulate

_OF_AN_EDGE = 0.05  # of its price: the tolerance a node within which a fit counts its edges right


class Learned(NamedTuple):
    """A graph, with what it takes to fit it again."""

    graph: Graph
    table: Table
    weights: Floats
    penalty: Penalty


def learn(problem: Problem, observer: Observer | None) -> Learned:
    options = problem.options
    # Tuning is most of a small fit, and little of a large one.
    small = choose_method(options.method, len(problem.names)) == "newton"
    tuned = options.tunes * (0.8 if small else 0.2)
    with core_run(options.n_threads, part_of(observer, 0, 0)) as run:
        data = tabulate(problem, run)
        choice = tune(data, options, run, part_of(observer, 0, tuned))
    if choice.unsigned:
        data = replace(data, signed=False)
    return conclude(problem, data, choice, part_of(observer, tuned, 1))


def conclude(problem: Problem, data: Dataset, choice: Choice, observer: Observer | None) -> Learned:
    """Solve on all rows, with what tuning chose."""
    options, names, table, best = problem.options, problem.names, data.table, choice.best
    method = choose_method(options.method, len(names))
    with core_run(options.n_threads, part_of(observer, 0, 0)) as run:
        location, scale, weights, moments = summarise(table, best.shape)
        units = Units(np.nan, np.nan)
        if options.tunes or is_auto(options.gamma):
            units = units_of(moments, table.freedom, run, signed=data.signed)
        penalty = best.penalty(options, units, table.freedom, data.signed, data.prior)
        if not options.tunes:
            penalty = replace(penalty, prior=problem.prior)
        if not is_auto(options.standardize) and best.shape.power == 0:
            warn_if_scales_differ(table.variance(), names)
        if penalty.beta == 0:
            refuse_equal_nodes(moments, data.allowed, names, signed=data.signed)
        if best.threshold is not None and method != "sketch":
            penalty = _as_degree(penalty, moments, data, choice, run)

    # The refit of a large graph is a good part of the wait.
    solved = 0.8 if choice.refit and method == "sketch" else 1.0
    with core_run(options.n_threads, part_of(observer, 0, solved)) as run:
        solution = solve(
            moments,
            penalty,
            method=method,
            run=run,
            allowed=data.allowed,
            start=problem.start,
            seed=options.random_state,
        )
    params = params_of(solution, method, penalty, data, best, options)
    graph = graph_from_solution(
        solution,
        names=names,
        params=params,
        n_samples=len(data.used),
        location=location,
        scale=scale,
        sample_weights=weights if problem.exact else _of_all_rows(weights, data.used),
        tuning=tuning_table(choice, options, units, params["degree"]),
        dropped=problem.dropped,
    )
    del moments, solution
    with core_run(options.n_threads, part_of(observer, solved, 1)) as run:
        graph = with_predictors(graph, data, choice, options, run)
    return Learned(
        replace(graph, notes=notes_of(graph, problem, data, choice)), table, weights, penalty
    )


def _as_degree(
    penalty: Penalty, moments: Moments, data: Dataset, choice: Choice, run: _core.Run
) -> Penalty:
    """The degree that the price of an edge leads to, so that `params["degree"]` gives the graph."""
    n_nodes = len(moments.factor)
    pilot = solve(
        moments,
        replace(penalty, gamma=0.0),
        method=choose_method("auto", n_nodes),
        run=run,
        allowed=data.allowed,
        start=choice.near,
        tolerance=min(ROUGH, _OF_AN_EDGE * penalty.mu) or ROUGH,
    )
    return replace(penalty, mu=0.0, degree=2 * len(pilot.weights) / n_nodes)


def _of_all_rows(weights: Floats, used: Mask) -> Floats:
    """A row that is not used leaves its share to the others."""
    spread = np.zeros(len(used))
    spread[used] = weights / used.mean()
    return spread

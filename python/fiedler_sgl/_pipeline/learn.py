"""The pipeline of every entry point: problem → table → chain → edges → J → graph."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._common.arguments import is_auto
from .._common.options import Options
from .._common.parallel import part_of
from .._common.runtime import Observer, core_run, single_blas_thread
from .._graph import Graph
from .._model.chain import Chains, Estimate, Hints, hints_of_prior
from .._model.moments.table import Shape, default_power, scale_of
from .._model.predict import Predictors, Related
from .._model.weights.solver import Edges, Penalty
from .._types import Floats, Mask
from .account import notes_of
from .checks import warn_of_untuned
from .dataset import Dataset
from .edges import Choice, choose_edges
from .outcome import graph_from_solution
from .params import params_of, tuning_table
from .problem import Problem
from .tabulate import tabulate
from .weights import fit_weights

_SAMPLED = 0.85  # where the progress bar stands after the chain


class Learned(NamedTuple):
    """A graph, with what it takes to go on from it. The chains and their estimate may be None."""

    graph: Graph
    data: Dataset
    shape: Shape
    penalty: Penalty
    chains: Chains | None
    estimate: Estimate | None


def learn(problem: Problem, observer: Observer | None, *, keep_chains: bool = False) -> Learned:
    with core_run(problem.options.n_threads, part_of(observer, 0, 0)) as run:
        data = tabulate(problem, run)
        return learn_from(problem, data, observer, keep_chains=keep_chains)


def learn_from(
    problem: Problem,
    data: Dataset,
    observer: Observer | None,
    *,
    hints: Hints | None = None,
    pull: Edges | None = None,
    related: Related | None = None,
    keep_chains: bool = False,
) -> Learned:
    """From prepared data. Related tables give `hints` for the chain, or else weights for the
    ridge to `pull` towards, and their covariance for the predictors.
    """
    options, shape = problem.options, shape_of(data, problem.options)
    chains, estimate, choice, sampled = (
        None,
        None,
        Choice(data.signed, prior=pull or problem.prior),
        0.0,
    )
    with single_blas_thread:
        if options.tunes:
            chains, sampled = chains_of(problem, data, shape, hints), _SAMPLED
            estimate = chains.short_run(part_of(observer, 0, sampled))
            chains = chains if keep_chains else None
            with core_run(options.n_threads, part_of(observer, sampled, sampled)) as run:
                choice = choose_edges(estimate, data, options, run)
        else:
            warn_of_untuned(data.table, options)
        n_samples = data.table.freedom / (estimate.residuals.inflation if estimate else 1.0)
        with core_run(options.n_threads, part_of(observer, sampled, 1)) as run:
            fitted = fit_weights(problem, data, shape, choice, n_samples, run)

        params = params_of(fitted, data, shape, options)
        graph = graph_from_solution(
            fitted.minimum.solution,
            names=problem.names,
            params=params,
            n_samples=len(data.used),
            location=(data.as_given or data.table).spread(student=shape.student).location,
            scale=fitted.scale,
            sample_weights=_of_all_rows(data.table.weights(student=shape.student), data.used),
            tuning=tuning_table(choice, params, shape),
            dropped=problem.dropped,
            added=fitted.minimum.chosen.added,
        )
    graph = replace(
        graph,
        objective=fitted.minimum.objective,
        probability=choice.probability,
        _predictors=_predictors(graph, data, options, related),
    )
    graph = replace(graph, notes=notes_of(graph, problem, data, estimate))
    return Learned(graph, data, shape, fitted.penalty, chains, estimate)


def shape_of(data: Dataset, options: Options) -> Shape:
    power = options.standardize
    if is_auto(power):
        variance = np.delete(data.table.variance(), data.recipe.idle)
        power = default_power(variance, data.table.freedom, wary=options.tunes)
    return Shape(float(power), "tails" in options.guards)


def chains_of(problem: Problem, data: Dataset, shape: Shape, hints: Hints | None = None) -> Chains:
    n_nodes = len(problem.names)
    chains = Chains(
        data.table,
        shape,
        np.delete(np.arange(n_nodes), data.recipe.idle),
        signed=data.signed,
        allowed=data.allowed,
        hints=hints or (data.prior and hints_of_prior(data.prior, n_nodes)),
        seed=problem.options.random_state,
        n_threads=problem.options.n_threads,
    )
    if problem.start:
        variance = data.table.spread(student=shape.student).variance
        chains.start_from(problem.start, scale_of(variance, shape.power))
    return chains


def _predictors(
    graph: Graph, data: Dataset, options: Options, related: Related | None
) -> Predictors | None:
    """A call that tunes nothing and prepares nothing predicts by its own graph."""
    if not (options.tunes or data.as_given):
        return None
    return Predictors(
        table=data.as_given or data.table,
        prepared=data.table,
        edges=graph.adjacency.copy(),
        searches=options.tunes,
        student="tails" in options.guards,
        signed=data.signed,
        allowed=data.allowed,
        related=related,
        n_threads=options.n_threads,
    )


def _of_all_rows(weights: Floats, used: Mask) -> Floats:
    """A row that is not used leaves its weight to the others."""
    spread = np.zeros(len(used))
    spread[used] = weights / used.mean()
    return spread

"""The steps that `fit`, `fit_covariance` and `stability` share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._common.parallel import part_of
from .._common.runtime import Observer, core_run
from .._graph import Graph
from .._input.allowed import allowed_pairs
from .._input.options import Options
from .._input.samples import Samples
from .._input.usable_nodes import (
    usable_nodes,
    varying_nodes,
    warn_if_covariance,
    warn_if_scales_differ,
)
from .._moments.imputation import complete_table
from .._moments.sample_weights import GROSS_OUTLIER
from .._moments.table import Table, summarise
from .._preparation import Prepared, Recipe, choose_recipe, prepare
from .._solving.default_penalty import Units, penalty_of, units_of
from .._solving.equal_nodes import refuse_equal_nodes
from .._solving.solver import Penalty, choose_method, edge_budget, solve
from .._tuning.search import tune
from .._types import Floats, Integers, Mask, Name
from .outcome import graph_from_solution
from .warm_start import start_edges


@dataclass(frozen=True)
class Problem:
    """Checked input. `exact` is the table to fit, where `values` are surrogate samples."""

    values: Floats
    names: list[Name]
    dropped: list[Name]
    allowed: Integers | None
    options: Options
    exact: Table | None = None
    notes: Sequence[str] = ()


class Learned(NamedTuple):
    """A graph, with what it takes to fit it again."""

    graph: Graph
    table: Table
    weights: Floats
    penalty: Penalty


def problem_of(samples: Samples, options: Options) -> Problem:
    kept = usable_nodes(samples, drop_constant=options.drop_constant)
    warn_if_covariance(samples.values)
    values = samples.values if kept.all() else samples.values.compress(kept, axis=1)
    return problem_on(values, samples.names, kept, options)


def problem_on(values: Floats, names: list[Name], kept: Mask, options: Options) -> Problem:
    """Refuses what would otherwise fail only after tuning."""
    choose_method(options.method, int(kept.sum()))
    if options.degree is not None:
        edge_budget(options.degree, int(kept.sum()))
    pairs = allowed_pairs(options.allowed, names, kept)
    return Problem(values, [*compress(names, kept)], [*compress(names, ~kept)], pairs, options)


def learn(problem: Problem, observer: Observer | None) -> Learned:
    options, names, allowed = problem.options, problem.names, problem.allowed
    method = choose_method(options.method, len(names))
    start = start_edges(options.warm_start, names, allowed)
    # Tuning is most of a small fit, and little of a large one.
    tuned = options.tunes * (0.8 if method == "newton" else 0.3)

    with core_run(options.n_threads, part_of(observer, 0, 0)) as run:
        recipe = Recipe() if problem.exact else choose_recipe(problem.values, names, options, run)
        used, values, table = _tabulate(problem, prepare(problem.values, recipe), run)
        choice = tune(
            problem.values,
            recipe,
            np.flatnonzero(used),
            table,
            options,
            allowed,
            run,
            part_of(observer, 0, tuned),
        )
        shape, ridge, degree = choice.best
        location, scale, weights, moments = summarise(table, shape)
        needs_units = options.tunes or is_auto(options.gamma)
        units = units_of(moments, table.freedom, run) if needs_units else Units(np.nan, np.nan)
    penalty = penalty_of(options, units, ridge, degree)
    if not is_auto(options.standardize) and shape.power == 0:
        warn_if_scales_differ(table.variance(), names)
    if penalty.beta == 0:
        refuse_equal_nodes(moments, allowed, names)

    with core_run(options.n_threads, part_of(observer, tuned, 1)) as run:
        solution = solve(
            moments,
            penalty,
            method=method,
            run=run,
            allowed=allowed,
            start=start,
            start_alpha=options.warm_start.params["alpha"] if start else 1.0,
            seed=options.random_state,
        )
    params = {
        "method": method,
        "alpha": solution.alpha,
        "beta": penalty.beta,
        "gamma": penalty.gamma,
        "mu": solution.mu,
        "degree": None if penalty.degree is None else float(penalty.degree),
        "center": table.center,
        "standardize": shape.power if 0 < shape.power < 1 else bool(shape.power),
        "robust": bool(options.robust),
        "signed": False,
        "transform": recipe.transform,
        "memory": recipe.memory or False,
        "factors": recipe.factors or False,
    }
    graph = graph_from_solution(
        solution,
        names=names,
        params=params,
        n_samples=len(used),
        location=location,
        scale=scale,
        sample_weights=weights if problem.exact else _of_all_rows(weights, used),
        tuning=choice.table(options, units),
        dropped=problem.dropped,
    )
    return Learned(replace(graph, notes=[*problem.notes, *recipe.notes]), table, weights, penalty)


def _tabulate(problem: Problem, prepared: Prepared, run: _core.Run) -> tuple[Mask, Floats, Table]:
    """The rows that say something, their values, and their table."""
    values, options = prepared.values, problem.options
    used = np.count_nonzero(~np.isnan(values), axis=1) > 0
    if problem.exact:
        return used, values, problem.exact
    complete = partial(
        complete_table,
        center=bool(options.center),
        robust=bool(options.robust),
        lost_freedom=prepared.lost_freedom,
        allowed=problem.allowed,
        run=run,
    )
    values = values if used.all() else values[used]
    table = complete(values)
    if table.distances is not None:
        # A gross outlier has no weight anyway, but would still shift the folds and the count.
        inliers = table.distances < GROSS_OUTLIER
        if not inliers.all() and varying_nodes(values[inliers]).all():
            used[np.flatnonzero(used)], values = inliers, values[inliers]
            table = complete(values)
    return used, values, table


def _of_all_rows(weights: Floats, used: Mask) -> Floats:
    """A row that is not used leaves its share to the others."""
    spread = np.zeros(len(used))
    spread[used] = weights / used.mean()
    return spread

"""A common preparation for all tables, so that preparation itself causes no differences."""

from collections import Counter
from dataclasses import replace
from statistics import median_high
from typing import Any

import numpy as np

from .._common.runtime import core_run
from .._pipeline.dataset import Dataset
from .._pipeline.problem import Problem
from .._pipeline.tabulate import tabulate
from .._pipeline.workers import Workers
from .._tables.notes import Note
from .._tables.prepare import Recipe, choose_recipe
from .._tables.prepare.checks import unfit_nodes
from .._tables.prepare.recipe import Plan, Words
from .._tables.prepare.report import of_factors
from .._types import Name
from .tables import naming


def datasets_of(problems: dict[Name, Problem], workers: Workers) -> list[Dataset]:
    """Let each table propose its steps, and give each column the steps of the majority.

    Later steps depend on earlier ones, so they are settled in turn. Each table still estimates the
    parameters of a step, and finds its outlying cells, on its own.
    """
    keys, own = list(problems), list(problems.values())
    recipes = workers.during(0, 0.5).run(_recipe, [(*item, None) for item in problems.items()])

    def again(others: list[int], like: Recipe) -> None:
        tasks = [(keys[k], own[k], like) for k in others]
        for k, recipe in zip(others, workers.during(0.5, 0.5).run(_recipe, tasks), strict=True):
            recipes[k] = recipe

    idle = Counter(recipe.idle for recipe in recipes).most_common(1)[0][0]
    first = next(recipe for recipe in recipes if recipe.idle == idle)
    again([k for k, each in enumerate(recipes) if each.idle != idle], replace(first, plan=None))
    plans = [recipe.plan for recipe in recipes if recipe.plan]
    plan = _common_plan(own, plans, idle)
    again(
        [k for k, each in enumerate(plans) if not each.treats_like(plan)], replace(first, plan=plan)
    )
    factors = _common_factors(own, [recipe.factors for recipe in recipes])
    recipes = [_with_factors(*pair, factors) for pair in zip(own, recipes, strict=True)]
    return workers.during(0.5, 1).run(_dataset, list(zip(keys, own, recipes, strict=True)))


def with_factors_kept(
    problems: dict[Name, Problem], data: list[Dataset], workers: Workers
) -> list[Dataset]:
    """Keep the factors, because the errors of their estimates would look like differences."""
    if not data[0].recipe.factors:
        return data
    recipes = [replace(own.recipe, factors=0, late_limits=None) for own in data]
    return workers.run(_dataset, list(zip(problems, problems.values(), recipes, strict=True)))


def common_notes(data: list[Dataset]) -> list[Note]:
    """Return the notes that more than half of the tables have."""
    counts = Counter(note for own in data for note in own.recipe.notes)
    return [note for note, count in counts.items() if 2 * count > len(data)]


def _recipe(key: Name, problem: Problem, like: Recipe | None) -> Recipe:
    with naming(key):
        return choose_recipe(problem.values, problem.names, problem.options, problem.known, like)


def _dataset(key: Name, problem: Problem, recipe: Recipe) -> Dataset:
    with naming(key), core_run(problem.options.n_threads) as run:
        return tabulate(problem, run, recipe)


def _common_plan(problems: list[Problem], plans: list[Plan], idle: tuple[int, ...]) -> Plan:
    """Give a node the commonest step, with its kind, if half of the tables need a step."""
    steps = np.array([plan.steps for plan in plans])
    needed = 2 * np.sum(steps != "", axis=0) >= len(plans)
    source = np.where(needed, _votes(steps) * (steps != ""), steps == "").argmax(axis=0)

    def chosen(rows: list[Any]) -> Any:
        return np.array(rows)[source, np.arange(len(source))]

    memories = np.sort([plan.memories for plan in plans], axis=0)[len(plans) // 2]
    kinds, blocks = chosen([p.kinds for p in plans]), chosen([p.blocks for p in plans])
    plan = Plan(kinds, chosen(list(steps)), blocks, memories)
    for problem in problems:
        # A node gets ranks if the values of some table do not allow logarithms.
        plan.steps[unfit_nodes(plan, np.delete(problem.values, idle, axis=1))] = "ranks"
    return plan


def _votes(steps: Words) -> Any:
    """Count, for each table and node, the tables that propose the same step."""
    return sum((steps == step) * np.sum(steps == step, axis=0) for step in np.unique(steps))


def _common_factors(problems: list[Problem], proposed: list[int]) -> int:
    """Take the median number of factors, but no more than the shortest table can support."""
    spare = min(len(problem.values) for problem in problems) // 4
    return max(min(median_high(proposed), spare), min(proposed))


def _with_factors(problem: Problem, recipe: Recipe, count: int) -> Recipe:
    if count == recipe.factors:
        return recipe
    notes = [note for note in recipe.notes if note.kind not in ("factors", "asked factors")]
    notes += of_factors(count, problem.options)
    return replace(recipe, factors=count, late_limits=None, notes=notes)

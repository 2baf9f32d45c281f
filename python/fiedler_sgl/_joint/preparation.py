"""One kind of preparation for all tables, so that it makes no difference of its own."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from statistics import median_high

from .._common.arguments import is_auto
from .._common.runtime import core_run
from .._pipeline.problem import Problem
from .._pipeline.tabulate import tabulate
from .._preparation import Recipe, choose_recipe, notes
from .._preparation.transforms import Kind, check_transform
from .._tuning.dataset import Dataset
from .._tuning.signs import SUPPORTED, chance_of_opposition
from .._types import Name
from .pool import Pool
from .tables import naming, with_options
from .workers import Workers

AGREED = "as for all tables"  # in a note, in place of a reason


def datasets_of(problems: dict[Name, Problem], workers: Workers) -> list[Dataset]:
    """Each table proposes its own steps, and all take those of the majority.

    Later steps depend on the transform, so that is settled first. What a step estimates, and which
    cells are outliers, stays each table's own.
    """
    keys, own = list(problems), list(problems.values())
    recipes = workers.during(0, 0.5).run(_recipe, [(*item, {}) for item in problems.items()])
    votes: dict[str, Callable[[], object]] = {
        "transform": lambda: _common_transform(own, [recipe.transform for recipe in recipes]),
        "memory": lambda: median_high(recipe.memory for recipe in recipes),
        "factors": lambda: _common_factors(own, [recipe.factors for recipe in recipes]),
    }
    agreed: dict[str, object] = {}
    for step, vote in votes.items():
        agreed[step] = vote()
        others = [k for k, recipe in enumerate(recipes) if getattr(recipe, step) != agreed[step]]
        again = workers.during(0.5, 0.5).run(_recipe, [(keys[k], own[k], agreed) for k in others])
        for k, recipe in zip(others, again, strict=True):
            recipes[k] = recipe

    data = workers.during(0.5, 1).run(_dataset, list(zip(keys, own, recipes, strict=True)))
    signed = _signed(own[0], data)
    others = [k for k, each in enumerate(data) if each.signed != signed]
    tasks = [(keys[k], with_options(own[k], signed=signed), recipes[k]) for k in others]
    for k, each in zip(others, workers.during(1, 1).run(_dataset, tasks), strict=True):
        data[k] = each
    return data


def _recipe(key: Name, problem: Problem, agreed: dict[str, object]) -> Recipe:
    options = with_options(problem, **agreed).options
    with naming(key), core_run(options.n_threads) as run:
        recipe = choose_recipe(problem.values, problem.names, options, run)
    asked = {
        "transform": recipe.transform and notes.of_transform(recipe.transform, None),
        "memory": notes.of_memory(recipe.memory, found=False),
        "factors": notes.of_factors(recipe.factors, found=False),
    }
    # The caller did not ask for what the tables agreed on.
    reworded = {
        note: f"{note.rpartition(', as ')[0]}, {AGREED}; {step}=False leaves that out."
        for step, note in asked.items()
        if note and is_auto(getattr(problem.options, step))
    }
    return replace(recipe, notes=[reworded.get(note, note) for note in recipe.notes])


def _dataset(key: Name, problem: Problem, recipe: Recipe) -> Dataset:
    with naming(key), core_run(problem.options.n_threads) as run:
        return tabulate(problem, run, recipe)


def _common_transform(problems: list[Problem], proposed: list[Kind]) -> Kind:
    """The commonest, if half of the tables need one. Ranks suit any table that refuses it."""
    kinds = Counter(kind for kind in proposed if kind)
    if 2 * kinds.total() < len(proposed):
        return False
    kind = kinds.most_common(1)[0][0]
    try:
        for problem, own in zip(problems, proposed, strict=True):
            if own != kind:
                check_transform(kind, problem.values, problem.names)
    except ValueError:
        return "ranks"
    return kind


def _common_factors(problems: list[Problem], proposed: list[int]) -> int:
    """The median, as far as the shortest table can spare the rows."""
    spare = min(len(problem.values) for problem in problems) // 4
    return max(min(median_high(proposed), spare), min(proposed))


def _signed(problem: Problem, data: list[Dataset]) -> bool:
    """Whether the pooled rows call for signs, or one table does by more than luck among so many."""
    if not (is_auto(problem.options.signed) and problem.options.tunes):
        return data[0].signed
    if all(each.signed for each in data):
        return True
    alone = [chance_of_opposition(each.table) * len(data) for each in data if each.signed]
    pooled = chance_of_opposition(Pool([each.table for each in data]).stacked())
    return min([pooled, *alone]) < SUPPORTED

"""Checks for repeated rows, and for steps that cannot apply or would leave nothing to fit."""

from dataclasses import replace

import numpy as np

from ..._common.messages import listing
from ..._common.samples import varying_nodes
from ..._types import Floats, Mask, Name
from .parts import columns_of, some_nodes, some_rows
from .recipe import Plan, Recipe, apply_recipe
from .scores import filled, rows_with_values, scale_of

_HASHED = 64  # columns that are compared before whole rows are
_MANY_REPEATS = 0.05  # of the rows; fewer repeats hardly change a probability
_ROUNDING = 1e-8  # of a node's scale; a smaller remainder is rounding error


def repeated_rows(values: Floats) -> int:
    """Count the rows that equal an earlier row, if they are too many to be chance."""
    sample = filled(some_nodes(values, _HASHED))
    keys = (sample * np.cos(np.arange(sample.shape[1]) ** 2)).sum(axis=1)
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    later = np.flatnonzero((firsts[which] < np.arange(len(keys))) & rows_with_values(values))
    if len(later) < _MANY_REPEATS * len(values):
        return 0
    count = int(np.all(filled(values[later]) == filled(values[firsts[which[later]]]), axis=1).sum())
    # Two rows of independent columns agree with the product of the columns' chances to agree.
    sizes = (np.unique(column, return_counts=True)[1] for column in sample.T)
    chance = np.prod([np.sum((size / len(sample)) ** 2) for size in sizes])
    by_chance = chance * len(values) ** 2 / 2 > _MANY_REPEATS * count
    return 0 if by_chance or count < _MANY_REPEATS * len(values) else count


def unfit_nodes(plan: Plan, values: Floats) -> Mask:
    """Find the nodes whose step takes logarithms, but whose values do not allow them."""
    logs = plan.steps == "log"
    unfit: Mask = logs | (plan.steps == "clr")
    least = np.fmin.reduce(columns_of(values, np.flatnonzero(unfit)))
    unfit[unfit] = (least < 0) | (logs[unfit] & (least == 0))
    return unfit


def check_plan(plan: Plan, values: Floats, names: list[Name], *, given: bool) -> None:
    """Refuse impossible logarithms. `given` says that `kinds` or `blocks` asked for them."""
    if not (unfit := np.flatnonzero(unfit_nodes(plan, values))).size:
        return
    nodes, step = listing(names[node] for node in unfit), plan.steps[unfit[0]]
    if given:
        raise ValueError(f"kinds or blocks makes counts of {nodes}, but some values are negative")
    raise ValueError(
        f'transform="{step}" takes logarithms, but some values of {nodes} are '
        f'{"zero or less" if step == "log" else "negative"}; transform="ranks" takes any values'
        + ("" if (values < 0).any() else ', and transform="clr" takes counts with zeros')
    )


def spent_nodes(values: Floats, recipe: Recipe, prepared: Floats | None = None) -> Mask:
    """Find the nodes that the linear steps leave constant, or with too few values."""
    assert recipe.plan
    prepared = apply_recipe(values, recipe).values if prepared is None else prepared
    plain = Recipe(replace(recipe.plan, memories=np.zeros(values.shape[1])))
    before = scale_of(apply_recipe(some_rows(values), plain).values)[1]
    after = np.fmax.reduce(prepared) - np.fmin.reduce(prepared)
    spent: Mask = ~varying_nodes(prepared) | ~(
        after > _ROUNDING * np.where(before < np.inf, before, 0)
    )
    return spent


def check_nodes(prepared: Floats, values: Floats, names: list[Name], recipe: Recipe) -> None:
    if not (spent := spent_nodes(values, recipe, prepared)).any():
        return
    cause, remedy = f"after memory={recipe.memory:g}", "use memory=False"
    if recipe.design is not None:
        cause, remedy = "with the covariates set aside", "give fewer covariates"
    nodes = listing(names[node] for node in np.flatnonzero(spent))
    raise ValueError(
        f"{cause}, nothing that varies is left of {nodes}; leave such nodes out, or {remedy}"
    )


def check_freedom(values: Floats, recipe: Recipe) -> None:
    if not (recipe.memory or recipe.factors) and recipe.design is None and recipe.subjects is None:
        return
    n_nodes = values.shape[1]
    if recipe.factors >= n_nodes:
        raise ValueError(
            f"factors={recipe.factors} would leave nothing of {n_nodes} nodes; "
            "it must be fewer than the nodes"
        )
    used = rows_with_values(values)
    # Subjects and covariates take the same degrees of freedom from any node, so one is enough.
    steps = replace(recipe, plan=Plan.uniform(1, coefficient=recipe.memory), factors=0, limits=None)
    prepared = apply_recipe(np.where(used, 1.0, np.nan)[:, None], steps)
    takers = {
        "the mean": int(recipe.center),
        "memory" if recipe.memory else "lone rows": int(np.isnan(prepared.values[used]).sum()),
        "covariates"
        if recipe.subjects is None
        else "subjects and covariates": prepared.lost_freedom,
        "factors": recipe.factors,
    }
    if sum(takers.values()) >= used.sum():
        taken = ", ".join(f"{taker} {count}" for taker, count in takers.items() if count)
        raise ValueError(
            f"no degree of freedom is left of {used.sum()} samples ({taken}); "
            "set fewer causes aside, or give more samples"
        )

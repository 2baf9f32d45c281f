"""Errors for steps that would leave nothing to learn from."""

import numpy as np

from .._common.messages import listing
from .._input.usable_nodes import varying_nodes
from .._types import Floats, Mask, Name
from .recipe import Recipe, prepare
from .scores import rows_with_values, scale_of, some_rows

_ROUNDING = 1e-8  # of a node's scale; what a step leaves below this is its own rounding


def spent_nodes(prepared: Floats, values: Floats) -> Mask:
    """The nodes that linear steps leave constant, or with too few values."""
    after = np.fmax.reduce(prepared) - np.fmin.reduce(prepared)
    before = scale_of(some_rows(values))[1]
    spent: Mask = ~varying_nodes(prepared) | ~(after > _ROUNDING * before)
    return spent


def check_nodes(
    prepared: Floats, values: Floats, names: list[Name], cause: tuple[str, str]
) -> None:
    spent = spent_nodes(prepared, values)
    if spent.any():
        nodes = listing(names[node] for node in np.flatnonzero(spent))
        raise ValueError(
            f"{cause[0]}, nothing that varies is left of {nodes}; "
            f"leave such nodes out, or {cause[1]}"
        )


def check_freedom(values: Floats, recipe: Recipe) -> None:
    if not (recipe.memory or recipe.factors) and recipe.design is None:
        return
    n_nodes = values.shape[1]
    if recipe.factors >= n_nodes:
        raise ValueError(
            f"factors={recipe.factors} would leave nothing of {n_nodes} nodes; "
            "it must be fewer than the nodes"
        )
    used = rows_with_values(values)
    n_samples = np.count_nonzero(used)
    # Any node shows what the covariates take.
    steps = Recipe(memory=recipe.memory, design=recipe.design, center=recipe.center)
    prepared = prepare(np.where(used, 1.0, np.nan)[:, None], steps)
    takers = {
        "the mean": int(recipe.center),
        "memory": int(recipe.memory > 0),
        "covariates": prepared.lost_freedom,
        "factors": recipe.factors,
    }
    if sum(takers.values()) >= n_samples:
        taken = ", ".join(f"{taker} {count}" for taker, count in takers.items() if count)
        raise ValueError(
            f"no degree of freedom is left of {n_samples} samples ({taken}); "
            "set fewer causes aside, or give more samples"
        )

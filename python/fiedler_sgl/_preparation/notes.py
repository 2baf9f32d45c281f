"""What the user is told of each step: what was noticed, what was done, and how to stop it."""

import numpy as np

from .._common.arguments import is_auto
from .._common.messages import listing
from .._input.options import Options
from .._types import Mask, Name
from .recipe import Recipe
from .transforms import Kind

_KEEP_CELLS = 'robust="rows,tails"'
_TRANSFORMS = {"log": "logarithms", "clr": "centred log-ratios", "ranks": "normal scores of ranks"}
_TRAITS = {
    "counts": "The values look like counts",
    "proportions": "Each row has the same sum, as proportions do",
    "growth": "The values move in proportion to their level, as prices do",
    "skew": "The values are skewed",
    "tails": "Each node has heavy tails of its own",
}
MEMORY_STAYS = (
    "Each row follows the one before, which may hide the graph, but some nodes have too few "
    "successive values for a filter, so the rows were kept as given."
)


def of_codes(codes: tuple[float, ...], cells: Mask, names: list[Name]) -> str:
    verb, what = ("repeats", "a code") if len(codes) == 1 else ("repeat", "codes")
    return (
        f'{_numbers(codes)} {verb} far outside the data, like {what} for "no value", so '
        f"{_cells(cells, names)} taken as missing; {_KEEP_CELLS} keeps every cell."
    )


def of_cells(cells: Mask, names: list[Name]) -> str:
    return (
        f"{_cells(cells, names)} far from the node's other values and from the rest of the row, "
        f"and taken as missing; {_KEEP_CELLS} keeps every cell."
    )


def of_transform(kind: Kind, trait: str | None) -> str:
    assert kind
    done = f"graph was learned from {_TRANSFORMS[kind]}"
    if trait is None:
        return f'The {done}, as transform="{kind}" asks.'
    return f"{_TRAITS[trait]}, so the {done}; transform=False keeps the values as given."


def of_memory(share: float, *, found: bool) -> str:
    done = "graph was learned from " + (
        "the differences between rows"
        if share == 1
        else f"each row less {share:g} of the one before"
    )
    if not found:
        return f"The {done}, as memory={share:g} asks."
    return f"Each row follows the one before, so the {done}; memory=False keeps the rows as given."


def of_covariates(causes: list[str]) -> str:
    return f"What the covariates ({listing(causes)}) explain of each node was set aside."


def of_factors(count: int, *, found: bool) -> str:
    done = "1 common factor was" if count == 1 else f"{count} common factors were"
    if not found:
        return f"{done} set aside, as factors={count} asks."
    return (
        "A hidden cause, such as a batch, moves many nodes without regard to their edges, so "
        f"{done} set aside; factors=False keeps {'it' if count == 1 else 'them'}."
    )


def advice(taken: Recipe, advised: Recipe, options: Options) -> str | None:
    """The warning for a call that tunes nothing, if the two recipes differ."""
    steps = {
        "cells": ("outlying cells", 'robust="rows,tails,cells"'),
        "transform": ("values far from normal", f'transform="{advised.transform}"'),
        "memory": ("memory from row to row", f"memory={advised.memory:g}"),
        "factors": ("a hidden common cause", f"factors={advised.factors}"),
    }
    missed = [
        step for name, step in steps.items() if getattr(advised, name) != getattr(taken, name)
    ]
    if not missed:
        return None
    traits, remedies = (", ".join(part) for part in zip(*missed, strict=True))
    # All of them, since a trait that is left in the data looks like the others too.
    refusals = [f"{name}=False" for name in [*steps][1:] if is_auto(getattr(options, name))]
    refusals += [_KEEP_CELLS] * bool(options.robust and not isinstance(options.robust, str))
    return (
        f"the data show {traits}, which may hide the graph, and a call that tunes nothing takes "
        f"them as given; use {remedies} to prepare them, or {', '.join(refusals)} if that is meant"
    )


def codes_leave(codes: tuple[float, ...]) -> tuple[str, str]:
    """A cause of spent nodes, and its remedy."""
    return f'without {_numbers(codes)}, taken for "no value"', f"use {_KEEP_CELLS} to keep it"


def steps_leave(recipe: Recipe) -> tuple[str, str]:
    if recipe.design is None:
        return f"after memory={recipe.memory:g}", "use memory=False"
    return "with the covariates set aside", "give fewer covariates"


def _numbers(codes: tuple[float, ...]) -> str:
    return " and ".join(f"{code:.10g}" for code in codes)


def _cells(cells: Mask, names: list[Name]) -> str:
    nodes = listing((names[node] for node in np.flatnonzero(cells.any(axis=0))), most=4)
    return f"1 cell of {nodes} was" if cells.sum() == 1 else f"{cells.sum()} cells of {nodes} were"

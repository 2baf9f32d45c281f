"""The notes and warnings that describe a recipe."""

from collections.abc import Mapping

import numpy as np

from ..._common import kinds as option
from ..._common.arguments import is_auto
from ..._common.messages import listing
from ..._common.options import Options
from ..._types import Mask, Name, warn
from ..columns.samples import Known
from ..notes import KEEP_CELLS, Note
from .codes import Verdict
from .covariates import Design
from .recipe import Recipe

_MANY_ZEROS = 0.05  # of the cells; the reading of fewer zeros hardly changes the graph
STEPS = {
    "log": "logarithms",
    "clr": "centred log-ratios",
    "ranks": "normal scores",
    "level": "values with a random common level",
}
_REASONS = {
    ("continuous", "ranks"): "are far from normal",
    ("continuous", "log"): "are skewed, like log-normal amounts",
    ("continuous", "level"): "have the same sum in every row, which would give negative edges",
    ("ordinal", "ranks"): "were treated as ordinal",
    ("censored", "ranks"): "are often tied at one end of their range, as censored values are",
    ("count", "clr"): "were treated as counts or proportions that share a depth",
    ("count", "ranks"): "were treated as counts that share no depth",
    ("level", "log"): "change in proportion to their size, as prices do",
}
_IDLE = {
    "derived": "a sum of other columns",
    "key": "a key, which says who was measured or when",
    "category": "a category, whose group means were subtracted",
}


def of_idle(nodes: Mapping[Name, str], known: Known) -> list[Note]:
    apart = {name: known.kinds[name] for name in known.apart if name not in nodes}
    return [
        Note.of(note, names=names, count=len(names), meaning=meaning)
        for kind, meaning in _IDLE.items()
        for note, columns in (("idle", nodes), ("declared idle", apart))
        if (names := [name for name, own in columns.items() if own == kind])
    ]


def of_rows(known: Known, design: Design) -> list[Note]:
    notes = []
    if known.subjects is not None:
        sizes = np.bincount(known.subjects + 1)
        column = [] if known.subject is None else [known.subject]
        notes.append(Note.of("subjects", count=len(sizes) - 1, column=column))
        if n_lone := int(sizes[0] + np.sum(sizes[1:] == 1)):
            notes.append(Note.of("lone rows", count=n_lone))
    covariates = {
        "covariates": [str(name) for name in design.names],
        "coded covariates": design.coded,
        "gaps in covariates": design.gappy,
    }
    return notes + [Note.of(kind, names=names) for kind, names in covariates.items() if names]


def of_erased(kind: str, cells: Mask, names: list[Name], **fields: object) -> list[Note]:
    """Describe the cells that were made missing, if there are any."""
    touched = [names[node] for node in np.flatnonzero(cells.any(axis=0))]
    return [Note.of(kind, n_cells=int(cells.sum()), names=touched, **fields)] if touched else []


def of_zeros(cells: Mask, names: list[Name], verdict: Verdict) -> list[Note]:
    if not verdict.certain and cells.mean() > _MANY_ZEROS:
        warn(
            f"the data do not show whether the zeros of {listing(names, 4)} are values too small "
            "to measure, or values that were not measured. They were treated as small values, as "
            f"with {option.advice(names, 'censored')}. To treat them as missing, replace them by "
            "NaN, or read the file with missing=0"
        )
    return of_erased("zeros", cells, names) if verdict.missing else []


def of_plan(recipe: Recipe, names: list[Name], known: Known, options: Options) -> list[Note]:
    """Make one note for each kind that gets a transform, and one for each filter."""
    plan, notes = recipe.plan, []
    assert plan

    def unless_all(nodes: Mask) -> list[Name]:
        return [] if nodes.all() else [names[i] for i in np.flatnonzero(nodes)]

    if not is_auto(options.transform) and (asked := options.transform):
        notes.append(Note.of("asked transform", step=STEPS[asked], option=asked))
    for (kind, step), reason in _REASONS.items() if is_auto(options.transform) else ():
        if (nodes := (plan.kinds == kind) & (plan.steps == step)).any():
            named = unless_all(nodes)
            notes.append(Note.of("transform", names=named, reason=reason, step=STEPS[step]))
            sizes = np.unique(plan.blocks[nodes], return_counts=True)[1].tolist()
            notes += [Note.of("blocks", sizes=sizes)] * (step == "clr" and len(sizes) > 1)
    for coefficient in np.unique(plan.memories[plan.memories > 0]).tolist():
        kind = "differences" if coefficient == 1 else "memory"
        kind = kind if is_auto(options.memory) else f"asked {kind}"
        named = unless_all(plan.memories == coefficient)
        notes.append(Note.of(kind, names=named, coefficient=coefficient))
    if recipe.memory and known.timeline and (np.diff(known.timeline.order) != 1).any():
        notes.append(Note("row order"))
    return notes


def of_factors(count: int, options: Options) -> list[Note]:
    kind = "factors" if is_auto(options.factors) else "asked factors"
    return [Note.of(kind, count=count)] if count else []


def advice(taken: Recipe, advised: Recipe, options: Options) -> str | None:
    """Return the warning for a call that tunes nothing, if "auto" would do much more."""
    assert advised.plan
    bends = ((advised.plan.steps != "") & (advised.plan.kinds != "ordinal")).any()
    missed = {
        "totals, keys or categories among the nodes": advised.idle != taken.idle,
        "outlying cells": advised.cells != taken.cells,
        "values far from normal": bends and advised.transform != taken.transform,
        "correlation between consecutive rows": advised.memory != taken.memory,
        "a hidden common cause": advised.factors != taken.factors,
        "a yearly cycle": advised.cycle,
    }
    if not (traits := ", ".join(trait for trait, found in missed.items() if found)):
        return None
    # The warning names all steps, because a trait that stays in the data can look like the others.
    steps = ("transform", "memory", "factors")
    refusals = [f"{name}=False" for name in steps if is_auto(getattr(options, name))]
    refusals += [KEEP_CELLS] * bool(options.robust and not isinstance(options.robust, str))
    refusals += ['kinds="continuous"'] * (advised.idle != taken.idle)
    return (
        f"the data seem to have {traits}, which may hide the graph, but a call that tunes nothing "
        f'takes the data as given; use kinds="auto" to prepare them, or {", ".join(refusals)} '
        "if that is meant"
    )

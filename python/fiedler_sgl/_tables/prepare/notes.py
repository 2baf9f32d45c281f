"""What the user is told of each step: what was noticed, what was done, and how to stop it."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..._common import kinds as option
from ..._common.arguments import is_auto
from ..._common.messages import listing
from ..._common.options import Options
from ..._types import Mask, Name, warn
from ..columns.samples import Known
from .codes import Codes
from .design import Design
from .recipe import Recipe
from .zeros import Verdict

_KEEP_CELLS = 'robust="rows,tails"'
_MANY_ZEROS = 0.05  # of the cells; how fewer are read hardly changes the graph
STEPS = {
    "log": "logarithms",
    "clr": "centred log-ratios",
    "ranks": "normal scores",
    "level": "a common level put back",
}
_SEEN = {
    ("continuous", "ranks"): "are far from normal",
    ("continuous", "log"): "are skewed, as log-normal amounts are",
    ("continuous", "level"): "have the same sum in every row, which would give negative edges",
    ("ordinal", "ranks"): "are ordinal",
    ("censored", "ranks"): "are censored: some are tied at a limit",
    ("count", "clr"): "are counts or proportions that share a depth",
    ("count", "ranks"): "are counts that share no depth",
    ("level", "log"): "move in proportion to their level, as prices do",
}
_IDLE = {
    "derived": "a sum of other columns",
    "key": "a key, which tells who was measured or when",
    "category": "a category, whose means were set aside",
}
MEMORY_STAYS = (
    "Each row follows the one before, which may hide the graph, but a filter would leave nothing "
    "of some nodes, so the rows were kept as given."
)


def _some(names: Iterable[Name]) -> str:
    return listing(names, most=4)


def of_idle(nodes: Mapping[Name, str], known: Known) -> list[str]:
    said = []
    apart = {name: known.kinds[name] for name in known.apart if name not in nodes}
    for kind, meaning in _IDLE.items():
        if names := [name for name, own in nodes.items() if own == kind]:
            said.append(
                f"Taken for {meaning}: {_some(names)}. Such a node hangs from the graph by one "
                f"link; {option.advice(names, 'continuous')} overrules the kind."
            )
        if names := [name for name, own in apart.items() if own == kind]:
            said.append(f"Taken for {meaning}, and no node: {_some(names)}; kinds= overrules that.")
    return said


def of_rows(known: Known, design: Design) -> list[str]:
    said = []
    if known.subjects is not None:
        sizes = np.bincount(known.subjects + 1)
        n_lone = sizes[0] + np.sum(sizes[1:] == 1)
        said.append(
            f"The graph is that within the {len(sizes) - 1} subjects"
            + (f" of {known.subject!r}" if known.subject is not None else "")
            + ": each one's means were set aside"
            + (
                f", and {n_lone} rows with no subject, or alone in theirs, left out."
                if n_lone
                else "."
            )
        )
    if design.names:
        names = listing(map(str, design.names))
        said.append(f"What the covariates ({names}) explain of each node was set aside.")
    if design.coded:
        said.append(
            f"The few whole numbers of {_some(design.coded)} were taken for categories; "
            f"{option.advice(design.coded, 'continuous')} fits a line."
        )
    if design.gappy:
        said.append(f"The gaps of the covariates {_some(design.gappy)} got a mean of their own.")
    return said


def of_codes(codes: Codes, cells: Mask, names: list[Name]) -> str:
    verb, what = ("repeats", "a code") if len(codes) == 1 else ("repeat", "codes")
    return (
        f'{_numbers(codes)} {verb} outside the data, like {what} for "no value", so '
        f"{_cells(cells, names)} taken as missing; {_KEEP_CELLS} keeps every cell."
    )


def of_cells(cells: Mask, names: list[Name]) -> str:
    return (
        f"{_cells(cells, names)} far from the node's other values and from the rest of the row, "
        f"and taken as missing; {_KEEP_CELLS} keeps every cell."
    )


def of_zeros(cells: Mask, names: list[Name], verdict: Verdict) -> list[str]:
    censored = f"{option.advice(names, 'censored')} ties them lowest"
    if not verdict.certain and cells.mean() > _MANY_ZEROS:
        warn(
            f"the data do not show whether the zeros of {_some(names)} are values too small to "
            f"measure, or were not measured, and they were taken as "
            f"{'missing' if verdict.missing else 'small'}; {censored}, and NaN in their place, as "
            "from missing=0 in reading the file, makes them missing"
        )
    return [
        f"Zeros stand apart from the data and do not go with low values elsewhere, so "
        f"{_cells(cells, names)} taken as missing; {censored}."
    ] * verdict.missing


def of_plan(recipe: Recipe, names: list[Name], known: Known, options: Options) -> list[str]:
    """One for each kind that gets a transform, and one for each memory."""
    plan, said = recipe.plan, []
    assert plan

    def which(word: str, nodes: Mask) -> str:
        return "" if nodes.all() else f" {word} {_some(names[i] for i in np.flatnonzero(nodes))}"

    if not is_auto(options.transform) and options.transform:
        asked = options.transform
        said.append(f'The graph was learned from {STEPS[asked]}, as transform="{asked}" asks.')
    for (kind, step), seen in (
        _SEEN.items() if recipe.transform and is_auto(options.transform) else ()
    ):
        if (nodes := (plan.kinds == kind) & (plan.steps == step)).any():
            sizes = np.unique(plan.blocks[nodes], return_counts=True)[1]
            blocks = f" within blocks of {listing(sizes.tolist())} nodes (blocks= gives others)"
            said.append(
                f"The values{which('of', nodes)} {seen}, so they got {STEPS[step]}"
                f"{blocks * (step == 'clr' and len(sizes) > 1)}; kinds= overrules a kind, and "
                "transform=False keeps the values as given."
            )
    for coefficient in np.unique(plan.memories[plan.memories > 0]):
        done = f"the graph was learned from {_filter_of(coefficient)}"
        said.append(
            f"Each row follows the one before{which('in', plan.memories == coefficient)}, so "
            f"{done}; memory=False keeps the rows as given."
            if is_auto(options.memory)
            else f"{done.capitalize()}, as memory={coefficient:g} asks."
        )
    if recipe.memory and known.timeline and (np.diff(known.timeline.order) != 1).any():
        said.append("The rows were taken in the order of their dates or keys.")
    return said


def _filter_of(coefficient: float) -> str:
    return (
        "the differences between rows"
        if coefficient == 1
        else f"each row less {coefficient:g} of the one before"
    )


def of_factors(count: int, options: Options) -> list[str]:
    done = "1 common factor was" if count == 1 else f"{count} common factors were"
    return [
        "A hidden cause, such as a batch, moves many nodes without regard to their edges, so "
        f"{done} set aside; factors=False keeps {'it' if count == 1 else 'them'}."
        if is_auto(options.factors)
        else f"{done} set aside, as factors={count} asks."
    ] * bool(count)


def advice(taken: Recipe, advised: Recipe, options: Options) -> str | None:
    """The warning for a call that tunes nothing, if "auto" would do much more."""
    assert advised.plan
    bends = ((advised.plan.steps != "") & (advised.plan.kinds != "ordinal")).any()
    missed = {
        "totals, keys or categories among the nodes": advised.idle != taken.idle,
        "outlying cells": advised.cells != taken.cells,
        "values far from normal": bends and advised.transform != taken.transform,
        "memory from row to row": advised.memory != taken.memory,
        "a hidden common cause": advised.factors != taken.factors,
    }
    if not (traits := ", ".join(trait for trait, found in missed.items() if found)):
        return None
    # All of them, since a trait that is left in the data looks like the others too.
    steps = ("transform", "memory", "factors")
    refusals = [f"{name}=False" for name in steps if is_auto(getattr(options, name))]
    refusals += [_KEEP_CELLS] * bool(options.robust and not isinstance(options.robust, str))
    refusals += ['kinds="continuous"'] * (advised.idle != taken.idle)
    return (
        f"the data show {traits}, which may hide the graph, and a call that tunes nothing takes "
        f'them as given; use kinds="auto" to prepare them, or {", ".join(refusals)} '
        "if that is meant"
    )


def codes_leave(codes: Codes, names: list[Name]) -> str:
    return (
        f'without {_numbers(codes)}, taken for "no value", nothing that varies is left of '
        f"{listing(names)}; leave such nodes out, or use {_KEEP_CELLS} to keep it"
    )


def too_few(idle: list[Name]) -> str:
    return (
        f"a graph needs at least 2 nodes beside the keys and categories {listing(idle)}; "
        f"{option.advice(idle, 'continuous')} lets those take part"
    )


def _numbers(codes: Codes) -> str:
    return " and ".join(dict.fromkeys(f"{code:.10g}" for code, _ in codes))


def _cells(cells: Mask, names: list[Name]) -> str:
    nodes = _some(names[node] for node in np.flatnonzero(cells.any(axis=0)))
    return f"1 cell of {nodes} was" if cells.sum() == 1 else f"{cells.sum()} cells of {nodes} were"

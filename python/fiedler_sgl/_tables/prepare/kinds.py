"""Each column's kind, judged once, and the transform and the memory that follow from it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers
from .counts import LEAST_PARTS, count_blocks, split
from .excerpt import Excerpt
from .margins import LONGEST_SCALE, Margins, margins_of, whole_numbers
from .parts import columns_of, some_nodes
from .plan import Plan, Words
from .roles import Roles
from .shapes import has_two_humps, moves_in_proportion
from .traits import Evidence, are_log_normal, far_from_normal, levels_among, memory_for
from .zeros import Verdict, judge_zeros, zeros_apart

_STEPS = {"ordinal": "ranks", "censored": "ranks", "count": "clr", "level": "log"}


class Judged(NamedTuple):
    """A plan, with the nodes whose zeros stand apart and what those were taken for."""

    plan: Plan
    zeros: Integers
    verdict: Verdict | None = None


def plan_of(kinds: Words, blocks: Integers, least: Floats) -> Plan:
    """What kinds ask by themselves. `least` is each column's least value."""
    kinds = np.where(kinds == "", "continuous", kinds)
    steps = np.zeros(len(kinds), "U5")
    for kind, step in _STEPS.items():
        steps[kinds == kind] = step
    steps[(steps == "log") & ~(least > 0)] = ""
    counts = np.flatnonzero(kinds == "count")
    steps[counts[np.bincount(blocks[counts])[blocks[counts]] == 1]] = "ranks"  # no ratio to take
    return Plan(kinds, steps, blocks, (kinds == "level").astype(float))


def judge(
    roles: Roles,
    names: NDArray[np.object_],
    least: Floats,
    excerpt: Excerpt,
    evidence: Evidence,
    *,
    keep_zeros: bool,
) -> Judged:
    """Kinds are tried from the most telling down. `least` is each column's least value."""
    values, kinds, blocks, least = (
        roles.values,
        roles.kinds.copy(),
        roles.blocks.copy(),
        least.copy(),
    )
    margins, whole = margins_of(excerpt.values), whole_numbers(values)
    constrained = np.zeros(len(kinds), bool)
    for parts in roles.closed:
        if (kinds[parts] == "").all() and margins.n_levels[parts].max() > 2:
            proportions = len(parts) >= LEAST_PARTS and least[parts].min() >= 0
            kinds[parts], blocks[parts] = "count" if proportions else "continuous", blocks.max() + 1
            constrained[parts] = not proportions

    zeros, verdict = zeros_apart(excerpt.values, margins, whole, (kinds == "") & (least == 0)), None
    if len(zeros):
        verdict = Verdict(False, True) if keep_zeros else judge_zeros(excerpt.values, zeros)
        if verdict.missing:
            gaps = (excerpt.values == 0) & np.isin(np.arange(len(kinds)), zeros)
            excerpt = replace(excerpt, values=np.where(gaps, np.nan, excerpt.values))
            margins, whole[zeros] = margins_of(excerpt.values), False
            least[zeros] = np.min(values[:, zeros], 0, where=values[:, zeros] > 0, initial=np.inf)
        else:
            kinds[zeros] = "censored"

    levels = levels_among(excerpt, margins, np.flatnonzero((kinds == "") & ~margins.few), evidence)
    kinds[levels] = "level"
    # A rating that never reaches 0 is no rare count.
    maybe = (kinds == "") & whole & np.where(margins.few, least == 0, least >= 0)
    unplaced = np.flatnonzero((kinds == "count") & (blocks == 0))
    found = [unplaced[part] for part in split(excerpt.values[:, unplaced], names[unplaced])]
    if maybe.sum() >= LEAST_PARTS:
        counts = columns_of(excerpt.values, np.flatnonzero(maybe))
        measured = excerpt.values[:, ~whole]
        seen = count_blocks(counts, names[maybe], measured, evidence.skew)
        found += [np.flatnonzero(maybe)[block] for block in seen]
    for block in found:
        kinds[block], blocks[block] = "count", blocks.max() + 1
    # Counts that share no depth are each a block of their own.
    lone = maybe & (kinds == "") & ~margins.few & margins.piled & (least == 0)
    kinds[lone], blocks[lone] = "count", blocks.max() + 1 + np.arange(lone.sum())
    _by_margins(kinds, margins)

    plan = plan_of(kinds, blocks, least)
    plan.steps[constrained] = "level"
    if len(levels):
        _plan_levels(plan, excerpt, levels, evidence)
    if len(plain := np.flatnonzero((plan.kinds == "continuous") & ~constrained)):
        far = plain[far_from_normal(excerpt, margins, plain, evidence)]
        # Where columns mostly switch between two states, ranks would blow up the noise in each.
        humps = has_two_humps(columns_of(excerpt.rows, far))
        if 2 * humps.sum() > len(far):
            plan.steps[far[~humps]] = "ranks"
        elif len(far):
            cured = least[far].min() > 0 and are_log_normal(excerpt, far, evidence)
            plan.steps[far] = "log" if cured else "ranks"
    return Judged(plan, zeros, verdict)


def _by_margins(kinds: Words, margins: Margins) -> None:
    kinds[(kinds == "") & margins.few & (margins.n_levels <= 2)] = "binary"
    # An age or a year may have few values too, but no rating starts so high.
    kinds[(kinds == "") & margins.few & (margins.low < LONGEST_SCALE)] = "ordinal"
    kinds[(kinds == "") & ~margins.few & margins.piled] = "censored"


def _plan_levels(plan: Plan, excerpt: Excerpt, levels: Integers, evidence: Evidence) -> None:
    """Levels whose steps do not grow with them, such as angles, need no logarithms."""
    coefficient = excerpt.on(levels).memory.coefficient
    positive = levels[plan.steps[levels] == "log"]
    sample = some_nodes(columns_of(excerpt.values, positive))
    if 2 * len(positive) > len(levels) and moves_in_proportion(sample, coefficient):
        coefficient = memory_for(excerpt.on(positive, "log"), evidence) or coefficient
    else:
        plan.steps[levels] = ""
    plan.memories[levels] = coefficient

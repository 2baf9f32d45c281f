"""The kind of each column, and the transform and the filter that follow from it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._types import Floats, Integers, Mask
from .algebra import leading_components
from .codes import Verdict, judge_zeros, zeros_apart
from .counts import LEAST_PARTS, count_blocks, split
from .excerpt import Excerpt
from .factor_count import count_factors
from .factors import without_factors
from .parts import columns_of, node_sample, some_nodes
from .recipe import Plan, Words
from .roles import Roles
from .scores import filled, mean, rows_with_values, standard_scores, unit_columns
from .shapes import (
    LONGEST_SCALE,
    SLOW,
    Margins,
    has_two_humps,
    margins_of,
    moves_in_proportion,
    odd_part,
    peakedness,
    roughness,
    skewness,
    whole_numbers,
)

_STEPS = {"ordinal": "ranks", "censored": "ranks", "count": "clr", "level": "log"}
_WANDERS = 0.9  # from this memory coefficient, a column has the kind "level"
_UNIT_ROOT = 20.0  # over the number of rows, the 99% quantile of a random walk's roughness
_ROUGHER = 4.0  # times; columns that differ by less are one group
_TURNS = 1 / 8  # the least share of a level's steps that go against its trend
_LOPSIDED = 2.0  # the ratio of a column's two tails, from which it is tested on its own
_FALSE_SKEW = 1e-3  # the chance that any column of a normal table passes that test
_SLOWEST = 0.95  # a cap on the autocorrelation in that test, so that strong skew is always found
_LINEAR = 0.9  # a correlation with a normal column that shows the relation to be linear already
_CURED = 1 / 3  # the largest share of the skew that a successful remedy may leave
_BATCHES = 4  # components that are tried as the source of skew, before factors are counted


class Evidence(NamedTuple):
    """The thresholds from which a property of the data counts.

    Attributes:
        skew: The least `skewness`.
        peak: The least `peakedness`.
        memory: The least coefficient of the row before.
        harm: A factor's least share of the edges' cost, as a multiple of what chance gives.
        false_cells: The false discovery rate among outlying cells.
    """

    skew: float
    peak: float
    memory: float
    harm: float
    false_cells: float


# A step is taken from about where the property costs more accuracy than its remedy does.
WORTHWHILE = Evidence(0.05, peak=1.2, memory=0.0, harm=2.0, false_cells=5e-3)
# A warning is given from about where the property costs a third of the accuracy.
EVIDENT = Evidence(0.14, peak=2.0, memory=0.7, harm=5.0, false_cells=1e-6)


class Judged(NamedTuple):
    """A plan, with the nodes that have isolated zeros and the verdict on those zeros."""

    plan: Plan
    zeros: Integers
    verdict: Verdict | None = None


def plan_of(kinds: Words, blocks: Integers, least: Floats) -> Plan:
    """Make the plan that the kinds alone imply. `least` is each column's minimum."""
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
    """Assign the kinds, with the most specific first. `least` is each column's minimum."""
    values, least = roles.values, least.copy()
    kinds, blocks = roles.kinds.copy(), roles.blocks.copy()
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

    levels = levels_among(excerpt, margins, np.flatnonzero((kinds == "") & ~margins.few))
    kinds[levels] = "level"
    # A column with few values that never reaches 0 is a rating, and not a low count.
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
        _plan_levels(plan, excerpt, levels)
    if len(plain := np.flatnonzero((plan.kinds == "continuous") & ~constrained)):
        far = plain[far_from_normal(excerpt, margins, plain, evidence)]
        # If most columns switch between two states, ranks would amplify the noise within each
        # state.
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


def _plan_levels(plan: Plan, excerpt: Excerpt, levels: Integers) -> None:
    """Set the levels' filter, and keep their logarithms only if steps grow with the values."""
    coefficient = excerpt.on(levels).memory
    positive = levels[plan.steps[levels] == "log"]
    sample = some_nodes(columns_of(excerpt.values, positive))
    if 2 * len(positive) > len(levels) and moves_in_proportion(sample, coefficient):
        coefficient = excerpt.on(positive, "log").memory or coefficient
    else:
        plan.steps[levels] = ""
    plan.memories[levels] = coefficient


def levels_among(excerpt: Excerpt, margins: Margins, nodes: Integers) -> Integers:
    """Find the columns that wander: either all, or a group that is far smoother than the rest."""
    values = excerpt.values
    rough = margins.roughness[nodes]
    slow = rough < min(1 - _WANDERS + _UNIT_ROOT / len(values), SLOW)
    if not slow.any():
        return nodes[slow]
    if not slow.all() and np.median(rough[~slow]) > _ROUGHER * max(
        np.median(rough[slow]), 1 - _WANDERS
    ):
        # A smooth column that never changes direction is the one by which the rows are sorted.
        steps = np.diff(values[:, nodes[slow]], axis=0)
        turns = np.minimum(np.sum(steps > 0, 0), np.sum(steps < 0, 0))
        nodes = nodes[slow][turns > _TURNS * len(steps)]
    return nodes if len(nodes) and excerpt.on(nodes).memory >= _WANDERS else nodes[:0]


def far_from_normal(
    excerpt: Excerpt, margins: Margins, nodes: Integers, evidence: Evidence
) -> Mask:
    """Find the non-normal columns, first by a pooled test and then by a test of each column."""
    plain = excerpt.on(nodes)
    group = plain.innovations
    far = np.zeros(len(nodes), bool)
    if peakedness(group.scores) > evidence.peak:
        return ~far
    # Unfiltered serial correlation inflates the variance of a third moment by this factor.
    cubed = np.clip(1 - np.median(np.nan_to_num(roughness(group.scores), nan=1)), 0, _SLOWEST) ** 3
    inflation = (1 + cubed) / (1 - cubed)
    skew = skewness(group.scores, evidence.skew * _CURED)
    if skew and len(nodes) > 1 and _is_from_batches(group, skew):
        return far
    # The filter may hide skew, so the raw values are tested too, allowing for their memory.
    coefficient = min(plain.memory, _WANDERS)
    chance = (1 + coefficient) / (1 - coefficient) / len(plain.values)
    pooled = skew >= evidence.skew + (inflation - 1) / len(plain.values)
    if pooled or (coefficient and skewness(plain.scores, evidence.skew + chance)):
        return ~far
    tails = (margins.high - margins.median)[nodes], (margins.median - margins.low)[nodes]
    far = np.maximum(*tails) > _LOPSIDED * np.minimum(*tails)
    if far.any():
        odd = odd_part(standard_scores(group.rows[:, far]))
        least = max(special.ndtri(_FALSE_SKEW / 2 / len(nodes)) ** 2, evidence.skew * len(odd))
        far[far] = odd.sum(axis=0) ** 2 > least * inflation * np.sum(odd**2, axis=0)
    if far.any() and not far.all():
        # Transforming one of two nearly equal columns would bend the line between them.
        others = unit_columns(some_nodes(plain.rows[:, ~far]))
        far[far] = np.abs(others.T @ unit_columns(plain.rows[:, far])).max(axis=0) < _LINEAR
    return far


def are_log_normal(excerpt: Excerpt, nodes: Integers, evidence: Evidence) -> bool:
    """Test whether logarithms make the nodes normal. Unlike ranks, they keep each node's scale."""
    scores = excerpt.on(nodes[node_sample(len(nodes))], "log").scores
    return not skewness(scores, evidence.skew * _CURED) and peakedness(scores) <= evidence.peak


def _is_from_batches(excerpt: Excerpt, skew: float) -> bool:
    """Test whether the skew comes from batches of unequal size, which no transform can remove."""
    scores = excerpt.scores[rows_with_values(excerpt.scores)]
    table = filled(scores - mean(scores))
    patterns = leading_components(table, min(_BATCHES, min(table.shape) // 2)).patterns
    if skewness(standard_scores(scores - patterns @ (patterns.T @ table)), _CURED * skew):
        return False
    rest = _without_factors(excerpt)
    return rest is not None and not skewness(standard_scores(some_nodes(rest)), _CURED * skew)


def _without_factors(excerpt: Excerpt) -> Floats | None:
    rows, count = excerpt.rows, count_factors(excerpt.rows, excerpt.scores, WORTHWHILE.harm)
    return without_factors(rows, count, rows_with_values(rows), center=True) if count else None

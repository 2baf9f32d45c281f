"""What a group of columns shows: levels, memory and long tails. One must not pass for another."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Floats, Integers, Mask
from .components import leading_components
from .excerpt import Excerpt
from .factor_count import count_factors
from .factors import without_factors
from .margins import Margins
from .memory import find_memory
from .parts import node_sample, some_nodes
from .scores import filled, mean, rows_with_values, standard_scores
from .shapes import SLOW, odd_part, peakedness, skewness


class Evidence(NamedTuple):
    """How strong a trait must be.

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


# For a step to be taken: about where a trait starts to cost more than its remedy.
WORTHWHILE = Evidence(0.05, peak=1.2, memory=0.3, harm=2.0, false_cells=5e-3)
# For a warning: about where it costs a third of the accuracy.
EVIDENT = Evidence(0.14, peak=2.0, memory=0.7, harm=5.0, false_cells=1e-6)
_WANDERS = 0.9  # with this much memory, values are levels and their own shape says little
_UNIT_ROOT = 20.0  # a random walk's roughness is below this over its rows, 99 times in 100
_ROUGHER = 4.0  # times; columns that differ by less are one group
_TURNS = 1 / 8  # of a level's steps, at least, go against its trend
_LOPSIDED = 2.0  # the ratio of a column's two tails, from which it is tested on its own
_FALSE_SKEW = 1e-3  # the chance that any column of a normal table passes that test
_CURED = 1 / 3  # of the skew, at most, may be left by a remedy
_BATCHES = 4  # components that are tried as the source of skew, before factors are counted


def levels_among(
    excerpt: Excerpt, margins: Margins, nodes: Integers, evidence: Evidence
) -> Integers:
    """The columns that wander: all of them, or those that stand clearly apart from the rest."""
    values = excerpt.values
    rough = margins.roughness[nodes]
    slow = rough < min(1 - _WANDERS + _UNIT_ROOT / len(values), SLOW)
    if not slow.any():
        return nodes[slow]
    if not slow.all() and np.median(rough[~slow]) > _ROUGHER * max(
        np.median(rough[slow]), 1 - _WANDERS
    ):
        # Alone among such columns, one that never turns back is what the rows are sorted by.
        steps = np.diff(values[:, nodes[slow]], axis=0)
        turns = np.minimum(np.sum(steps > 0, 0), np.sum(steps < 0, 0))
        nodes = nodes[slow][turns > _TURNS * len(steps)]
    return (
        nodes if len(nodes) and memory_for(excerpt.on(nodes), evidence) >= _WANDERS else nodes[:0]
    )


def memory_for(excerpt: Excerpt, evidence: Evidence) -> float:
    coefficient, in_steps = excerpt.memory
    # Batches that follow each other look like memory, but are better set aside as factors.
    if coefficient and not in_steps and (rest := _without_factors(excerpt)) is not None:
        coefficient = (
            coefficient if find_memory(rest, standard_scores(some_nodes(rest))).coefficient else 0.0
        )
    return coefficient if coefficient >= evidence.memory else 0.0


def far_from_normal(
    excerpt: Excerpt, margins: Margins, nodes: Integers, evidence: Evidence
) -> Mask:
    """Together, columns show what one is too short for. Else each must show it on its own."""
    plain = excerpt.on(nodes)
    group = plain.innovations
    far = np.zeros(len(nodes), bool)
    if peakedness(group.scores) > evidence.peak:
        return ~far
    skew = skewness(group.scores, evidence.skew * _CURED)
    if skew and len(nodes) > 1 and _is_from_batches(group, skew):
        return far
    # A filter may hide the skew of the values, which their memory lets chance add to.
    coefficient = min(plain.memory.coefficient, _WANDERS)
    chance = (1 + coefficient) / (1 - coefficient) / len(plain.values)
    if skew >= evidence.skew or (coefficient and skewness(plain.scores, evidence.skew + chance)):
        return ~far
    tails = (margins.high - margins.median)[nodes], (margins.median - margins.low)[nodes]
    far = np.maximum(*tails) > _LOPSIDED * np.minimum(*tails)
    if far.any():
        odd = odd_part(standard_scores(group.rows[:, far]))
        least = max(special.ndtri(_FALSE_SKEW / 2 / len(nodes)) ** 2, evidence.skew * len(odd))
        far[far] = odd.sum(axis=0) ** 2 > least * np.sum(odd**2, axis=0)
    return far


def are_log_normal(excerpt: Excerpt, nodes: Integers, evidence: Evidence) -> bool:
    """Logarithms then do what ranks would, and keep each node's scale as well."""
    scores = excerpt.on(nodes[node_sample(len(nodes))], "log").scores
    return not skewness(scores, evidence.skew * _CURED) and peakedness(scores) <= evidence.peak


def _is_from_batches(excerpt: Excerpt, skew: float) -> bool:
    """Batches of unequal size skew each node, but a transform would only bend them."""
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

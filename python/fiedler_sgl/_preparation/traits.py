"""What "auto" becomes, given the steps chosen so far. One trait must not pass for another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._types import Floats
from .components import leading_components
from .excerpt import Excerpt
from .factor_count import count_factors
from .factors import without_factors
from .memory import find_memory
from .scores import filled, mean, rows_with_values, some_nodes, standard_scores
from .shapes import (
    are_counts,
    are_proportions,
    is_binary,
    lean_right,
    moves_in_proportion,
    peakedness,
    skewness,
)
from .transforms import Kind


class Evidence(NamedTuple):
    """How strong a trait must be.

    Attributes:
        skew: The least `skewness` for logarithms, which lose nothing where they cure it.
        skew_for_ranks: The same for ranks, which lose the nodes' scales and their far values.
        peak: The least `peakedness`.
        memory: The least share of the row before.
        harm: A factor's least share of the edges' cost, as a multiple of what chance gives.
        false_cells: The false discovery rate among outlying cells.
    """

    skew: float
    skew_for_ranks: float
    peak: float
    memory: float
    harm: float
    false_cells: float


# For a step to be taken: about where a trait starts to cost more than its remedy.
WORTHWHILE = Evidence(0.02, 0.1, peak=1.2, memory=0.3, harm=2.0, false_cells=5e-3)
# For a warning: about where it costs a third of the accuracy.
EVIDENT = Evidence(0.14, 0.14, peak=2.0, memory=0.7, harm=5.0, false_cells=1e-6)
_WANDERS = 0.9  # with this much memory, values are levels and their own shape says little
_CURED = 1 / 3  # of the skew, at most, may be left by a remedy
_BATCHES = 4  # components that are tried as the source of skew, before factors are counted


def transform_for(plain: Excerpt, evidence: Evidence) -> tuple[Kind, str | None]:
    """The transform, and the trait that calls for it. It is for the caller to see that it applies
    to the rows outside the excerpt too."""
    values, share = plain.values, plain.memory.share
    if are_proportions(values):
        return "clr", "proportions"
    positive = np.fmin.reduce(values, axis=None) > 0
    if share >= _WANDERS and positive and moves_in_proportion(some_nodes(values), share):
        return "log", "growth"

    skew = skewness(plain.innovations.scores, evidence.skew)
    peaked = peakedness(plain.innovations.scores) > evidence.peak
    if not (skew or peaked) or is_binary(values):
        return False, None
    if not peaked and _is_from_batches(plain.innovations, skew):
        return False, None
    if skew and lean_right(values):
        if share < _WANDERS and are_counts(values):
            return "clr", "counts"
        if positive:
            logs = plain.after(replace(plain.recipe, transform="log")).innovations
            if not skewness(logs.scores, _CURED * skew) or _is_from_batches(logs, skew):
                return "log", "skew"
    # Ranks of a series that wanders would distort its steps.
    if share < _WANDERS and (peaked or skew >= evidence.skew_for_ranks):
        return "ranks", "skew" if skew else "tails"
    return False, None


def memory_for(excerpt: Excerpt, evidence: Evidence) -> float:
    share, in_steps = excerpt.memory
    # Batches that follow each other look like memory, but are better set aside as factors.
    if share and not in_steps and (rest := _without_factors(excerpt.rows)) is not None:
        share = share if find_memory(rest, standard_scores(some_nodes(rest))).share else 0.0
    return share if share >= evidence.memory else 0.0


def _is_from_batches(excerpt: Excerpt, skew: float) -> bool:
    """Batches of unequal size skew each node, but a transform would only bend them."""
    scores = excerpt.scores[rows_with_values(excerpt.scores)]
    table = filled(scores - mean(scores))
    patterns = leading_components(table, min(_BATCHES, min(table.shape) // 2)).patterns
    if skewness(standard_scores(scores - patterns @ (patterns.T @ table)), _CURED * skew):
        return False
    rest = _without_factors(excerpt.rows)
    return rest is not None and not skewness(standard_scores(some_nodes(rest)), _CURED * skew)


def _without_factors(rows: Floats) -> Floats | None:
    count = count_factors(rows, WORTHWHILE.harm)
    return without_factors(rows, count, rows_with_values(rows), center=True) if count else None

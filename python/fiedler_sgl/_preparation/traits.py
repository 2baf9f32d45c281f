"""What "auto" becomes, given the steps chosen so far. One trait must not pass for another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._types import Floats
from .cells import Limits, find_limits
from .factor_count import count_factors
from .factors import without_factors
from .memory import filtered, find_memory
from .recipe import Recipe, prepare
from .scores import rows_with_values, standard_scores
from .skew import are_counts, are_proportions, is_binary, moves_in_proportion, peakedness, skewness
from .transforms import Kind


class Evidence(NamedTuple):
    """How strong a trait must be.

    Attributes:
        skew: The least `skewness`.
        peak: The least `peakedness`.
        memory: The least share of the row before.
        harm: A factor's least share of the edges' cost, as a multiple of what chance gives.
        false_cells: The false discovery rate among outlying cells.
    """

    skew: float
    peak: float
    memory: float
    harm: float
    false_cells: float


# For a step to be taken: about where a trait starts to cost more than its remedy.
WORTHWHILE = Evidence(skew=0.02, peak=1.2, memory=0.3, harm=2.0, false_cells=5e-3)
# For a warning: about where it costs a third of the accuracy.
EVIDENT = Evidence(skew=0.1, peak=2.0, memory=0.7, harm=5.0, false_cells=1e-6)
_PRICES = 0.9  # with this much memory, values are levels and not counts


def transform_for(values: Floats, recipe: Recipe, evidence: Evidence) -> tuple[Kind, str | None]:
    """The transform, and the trait that calls for it."""
    if are_proportions(values):
        return "clr", "proportions"
    positive = np.nanmin(values) > 0
    plain = _rows(values, recipe)
    share = find_memory(plain).share
    if share >= _PRICES and positive and moves_in_proportion(values, share):
        return "log", "growth"
    if is_binary(values):
        return False, None
    if not _is_skewed(filtered(plain, share), evidence):
        peaked = share < _PRICES and peakedness(filtered(plain, share)) > evidence.peak
        return ("ranks", "tails") if peaked else (False, None)
    if share < _PRICES and are_counts(values):
        return "clr", "counts"
    if positive:
        logs = _rows(values, replace(recipe, transform="log"))
        if not _is_skewed(filtered(logs, find_memory(logs).share), WORTHWHILE):
            return "log", "skew"
    # Ranks of a series that wanders would distort its steps.
    return ("ranks", "skew") if share < _PRICES else (False, None)


def memory_for(values: Floats, recipe: Recipe, evidence: Evidence) -> float:
    rows = _rows(values, recipe)
    share, in_steps = find_memory(rows)
    # Batches that follow each other look like memory, but are better set aside as factors.
    if share and not in_steps and (count := count_factors(rows, WORTHWHILE.harm)):
        share = share if find_memory(_less_factors(rows, count)).share else 0.0
    return share if share >= evidence.memory else 0.0


def limits_for(values: Floats, recipe: Recipe, false_cells: float) -> Limits | None:
    if recipe.transform == "ranks":
        return None
    return find_limits(standard_scores(_rows(values, recipe)), false_cells)


def factors_for(values: Floats, recipe: Recipe, evidence: Evidence) -> int:
    return count_factors(_rows(values, recipe), evidence.harm)


def _is_skewed(rows: Floats, evidence: Evidence) -> bool:
    """Batches of unequal size skew each node, but a transform would only bend them."""
    if skewness(rows) < evidence.skew:
        return False
    count = count_factors(rows, WORTHWHILE.harm)
    return not count or skewness(_less_factors(rows, count)) >= WORTHWHILE.skew


def _rows(values: Floats, recipe: Recipe) -> Floats:
    """The rows that have a say, after the recipe."""
    rows = prepare(values, recipe).values
    return np.delete(rows, recipe.gross_rows, axis=0) if recipe.gross_rows else rows


def _less_factors(rows: Floats, count: int) -> Floats:
    return without_factors(rows, count, rows_with_values(rows), center=True)

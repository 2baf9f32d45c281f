"""One choice at a time: climb a ladder of its values, with a prior that favours the default."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._common.arguments import is_auto
from .._input.options import Options
from .._moments.table import Shape, Table, default_power
from .._solving.default_penalty import RIDGE
from .candidate import Candidate
from .scoring import Scores

RUNG = 3.0  # the ratio of two ridges; the score is flat enough for a parabola through three
_RIDGES = tuple(RIDGE * RUNG**step for step in range(-6, 6))
_POWERS = (0.0, 0.5, 1.0)
_WIDEST = 300.0  # the ratio of deviations that a power may leave
_ALIKE = 0.02  # a spread of log scales so small that no choice depends on it
_EVEN = 0.15  # a spread of sample weights that chance gives, and that costs 2% of the samples
# In nats over all held-out cells: they decide with 200 cells, and are nothing beside 10,000.
_POWER_PENALTY, _RIDGE_PENALTY = 6.0, 5.0


def shapes_of(table: Table, options: Options) -> list[Shape]:
    """The default comes first, and the others in the order of their distance from it."""
    powers = [0.0 if is_auto(options.standardize) else float(options.standardize)]
    variance = table.variance()
    if is_auto(options.standardize) and np.log(variance).std() / 2 > _ALIKE:
        ratio = math.sqrt(variance.max() / variance.min())
        powers = [power for power in _POWERS if ratio ** (1 - power) <= _WIDEST]
        if default_power(variance, table.freedom) or powers[0] > 0:
            powers.reverse()
    return [Shape(power, "tails" in options.guards) for power in powers]


def climb(ladder: Sequence[Candidate], top: int, merit: Callable[[Candidate], float]) -> int:
    """Step up the ladder while that gains, or else down it. Returns the best rung."""
    for step in (1, -1):
        first = top
        while 0 <= top + step < len(ladder) and merit(ladder[top]) + 1e-9 < merit(
            ladder[top + step]
        ):
            top += step
        if top != first:
            break
    return top


def best_shape(scores: Scores, start: Candidate, table: Table, options: Options) -> Candidate:
    """Student's weights stay unless even ones predict better, by more than a standard error.

    They do where large samples are no scaled copies of small ones, like jams among free traffic.
    """
    ladder = [start._replace(shape=shape) for shape in shapes_of(table, options)]

    def merit(candidate: Candidate) -> float:
        away = abs(candidate.shape.power - ladder[0].shape.power)
        return scores.of(candidate)[0].merit - _POWER_PENALTY * away / scores.cells

    # From the middle towards standardising, which often spares the hard fit of unscaled nodes.
    rising = sorted(ladder, key=lambda candidate: candidate.shape.power)
    best = rising[climb(rising, len(rising) // 2, merit)]
    if not best.shape.student or isinstance(options.robust, str):
        return best
    if np.std(table.weights(student=True) - table.weights(student=False)) < _EVEN:
        return best
    even = best._replace(shape=best.shape._replace(student=False))
    old, new = scores.of(best, even)
    return even if new.beats(old, 1) else best


def best_ridge(scores: Scores, start: Candidate) -> Candidate:
    def merit(candidate: Candidate) -> float:
        # Cauchy's loss: firm near the default, but clear evidence is not held back.
        away = math.log1p(2 * math.log(candidate.ridge / RIDGE) ** 2)
        return scores.of(candidate)[0].merit - _RIDGE_PENALTY * away / scores.cells

    ladder = [start._replace(ridge=ridge) for ridge in _RIDGES]
    top = climb(ladder, int(np.argmin(abs(np.log(np.divide(_RIDGES, start.ridge))))), merit)
    if top in (0, len(ladder) - 1):
        return ladder[top]
    # The top of the parabola through the best rung and its neighbours, to a quarter of a rung.
    below, middle, above = map(merit, ladder[top - 1 : top + 2])
    shift = (above - below) / (2 * max(2 * middle - below - above, 1e-8))
    return start._replace(ridge=_RIDGES[top] * RUNG ** (round(4 * shift) / 4))

"""What "auto" becomes: held-out scores choose the shape of S, then β, then the degree."""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._common.runtime import Observer
from .._input.options import Options
from .._moments.table import Shape, Table, default_power
from .._preparation import Recipe
from .._solving.default_penalty import DEGREE, RIDGE, Units, penalty_of
from .._types import Floats, Integers
from .folds import LEAST_SAMPLES, make_folds
from .scoring import Candidate, Score, Scores

_POWERS = (0.0, 0.5, 1.0)
_WIDEST = 300.0  # the ratio of deviations that a power may leave
_RIDGES = tuple(RIDGE * 3.0**step for step in range(-6, 6))
_DEGREES = (2.0, 3.0, 4.0, 5.0, 6.0, 8.0, DEGREE, 13.0, 16.0, 24.0, 32.0)
_POWER_PULL, _RIDGE_PULL, _DEGREE_PULL = 6.0, 5.0, 5.0  # nats, for straying from the rule
_EDGE_PRICE = 0.0035  # nats a sample that an edge must earn


class Choice(NamedTuple):
    """The winner, and all that were scored."""

    best: Candidate
    scores: dict[Candidate, Score]

    def table(self, options: Options, units: Units) -> dict[str, Floats]:
        """`Graph.tuning`. Every β is in the unit of the winner's S."""
        rows = [
            {
                "beta": penalty_of(options, units, candidate.ridge, candidate.degree).beta,
                "degree": score.degree,
                "standardize": candidate.shape.power,
                "student": candidate.shape.student,
                "score": score.log_likelihood,
                "error": score.error,
                "chosen": candidate == self.best,
            }
            for candidate, score in self.scores.items()
        ]
        return {key: np.array([row[key] for row in rows], float) for row in rows[:1] for key in row}


def tune(
    raw: Floats,
    recipe: Recipe,
    usable: Integers,
    table: Table,
    options: Options,
    allowed: Integers | None,
    run: _core.Run,
    observer: Observer | None,
) -> Choice:
    """The fixed rule stands where nothing is left to tune, or too few samples can be held out."""
    shapes = _shapes(table, options)
    best = Candidate(shapes[0], RIDGE, DEGREE)
    if not options.tunes or len(usable) < LEAST_SAMPLES:
        return Choice(best, {})
    scores = Scores(
        list(make_folds(raw, recipe, usable, table, shapes, allowed, run)), options, observer
    )
    if scores.cells == 0:
        return Choice(best, {})

    best = _best_weights(scores, _best_power(scores, best._replace(ridge=RIDGE / 3), shapes))
    if is_auto(options.beta):
        best = _best_ridge(scores, best)
    if options.tunes_sparsity:
        best = _best_degree(scores, best, price=min(_EDGE_PRICE, 1 / len(usable)))
    scores.of(best)
    return Choice(best, scores.known)


def _shapes(table: Table, options: Options) -> list[Shape]:
    """The rule's shape comes first, and powers in the order of their distance from it."""
    if is_auto(options.standardize):
        variance = table.variance()
        ratio = math.sqrt(variance.max() / variance.min())
        powers = [power for power in _POWERS if ratio ** (1 - power) <= _WIDEST]
        if default_power(variance, table.freedom) or powers[0] > 0:
            powers.reverse()
    else:
        powers = [float(options.standardize)]
    students = (True, False) if "tails" in options.guards else (False,)
    return [Shape(power, student) for power in powers for student in students]


def _best_power(scores: Scores, start: Candidate, shapes: list[Shape]) -> Candidate:
    def merit(candidate: Candidate, score: Score) -> float:
        pull = _POWER_PULL * abs(candidate.shape.power - start.shape.power)
        return _fit(score) - pull / scores.cells

    ladder = [start._replace(shape=shape) for shape in shapes if shape.student == shapes[0].student]
    return ladder[_climb(scores, ladder, 0, merit)[0]]


def _best_weights(scores: Scores, start: Candidate) -> Candidate:
    """Student's weights stay unless even ones predict better, by more than a standard error.

    They do where large samples are no scaled copies of small ones, like jams among free traffic.
    """
    even = start._replace(shape=start.shape._replace(student=False))
    old, new = scores.of(start, even)
    gains = old.row_errors - new.row_errors
    # hypot does not overflow on the errors of a fold in which a node hardly varies.
    return even if gains.sum() > math.hypot(*(gains - gains.mean())) else start


def _best_ridge(scores: Scores, start: Candidate) -> Candidate:
    def merit(candidate: Candidate, score: Score) -> float:
        return _fit(score) - _RIDGE_PULL * _stray(candidate.ridge / RIDGE) / scores.cells

    ladder = [start._replace(ridge=ridge) for ridge in _RIDGES]
    top, merits = _climb(scores, ladder, _RIDGES.index(RIDGE), merit)
    if len(merits) < 3:
        return ladder[top]
    # The top of the parabola through the best rung and its neighbours, to a quarter of a rung.
    below, middle, above = merits
    shift = (above - below) / (2 * max(2 * middle - below - above, 1e-8))
    return start._replace(ridge=_RIDGES[top] * 3 ** (round(4 * shift) / 4))


def _best_degree(scores: Scores, start: Candidate, price: float) -> Candidate:
    """The fit alone would keep many weak edges, most of them false."""
    # The rule's degree is a cap, which the ridge may leave unused.
    usual = scores.of(start)[0].degree

    def merit(_: Candidate, score: Score) -> float:
        pull = _DEGREE_PULL * _stray(score.degree / usual) / scores.cells
        return _fit(score) - price * score.degree / 2 - pull

    ladder = [start._replace(degree=degree) for degree in _DEGREES]
    return ladder[_climb(scores, ladder, bisect.bisect_left(_DEGREES, usual - 1e-9), merit)[0]]


def _fit(score: Score) -> float:
    """The mean of two log-likelihoods: one with the model's variances, one with the best."""
    return (score.log_likelihood - math.log(max(score.error, 1e-300)) / 2) / 2


def _stray(ratio: float) -> float:
    """Cauchy's loss on the log of a ratio: firm near 1, but clear evidence is not held back."""
    return math.log1p(2 * math.log(ratio) ** 2)


def _climb(
    scores: Scores, ladder: list[Candidate], top: int, merit: Callable[[Candidate, Score], float]
) -> tuple[int, list[float]]:
    """Step to the better neighbour while there is one. Returns the rung and the merits about it."""
    while True:
        first = max(top - 1, 0)
        near = ladder[first : top + 2]
        merits = list(map(merit, near, scores.of(*near)))
        if max(merits) <= merits[top - first] + 1e-9:
            return top, merits
        top = first + int(np.argmax(merits))

"""What "auto" becomes: held-out scores choose the shape of S, then β, then the degree."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from . import _core
from ._checks import is_auto
from ._folds import LEAST_SAMPLES, Fold, make_folds
from ._moments import Shape, Table, power_by_rule
from ._options import Options
from ._parallel import run_all, thread_count
from ._rule import DEGREE, RIDGE, Units, penalty_of
from ._runtime import Observer
from ._scoring import Candidate, score_fold
from ._types import Floats, Integers

_POWERS = (0.0, 0.5, 1.0)
_WIDEST = 300.0  # the ratio of deviations that a power may leave
_RIDGES = tuple(RIDGE * 3.0**step for step in range(-6, 6))
_DEGREES = (2.0, 3.0, 4.0, 5.0, 7.0, DEGREE, 12.0, 16.0, 24.0, 32.0)
_RIDGE_PULL, _DEGREE_PULL = 3.0, 6.0  # nats for straying from the rule by a factor of e
_EDGE_PRICE = 0.005  # nats a sample that an edge must earn
_CONFIDENCE = 1.0  # standard errors by which a shape must beat the plainer one
_THREADS_FROM = 64  # nodes; a smaller fit takes less time than handing it to a thread
_USUAL_FITS = 16


class Score(NamedTuple):
    """A candidate's means over the held-out cells, and its share of the error by row."""

    log_likelihood: float
    errors: Floats
    degree: float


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
                "error": score.errors.sum(),
                "chosen": candidate == self.best,
            }
            for candidate, score in self.scores.items()
        ]
        return {key: np.array([row[key] for row in rows], float) for row in rows[:1] for key in row}


def tune(
    values: Floats,
    table: Table,
    options: Options,
    allowed: Integers | None,
    run: _core.Run,
    observer: Observer | None,
) -> Choice:
    """The fixed rule stands where nothing is left to tune, or too few samples can be held out."""
    variance = table.variance()
    rule = Candidate(shape_by_rule(variance, table.freedom, options), RIDGE, DEGREE)
    if not options.tunes or len(values) < LEAST_SAMPLES:
        return Choice(rule, {})
    shapes = _shapes(variance, options)
    folds = list(make_folds(values, table, shapes, allowed, run))
    scores = _Scores(folds, options, observer)
    if scores.cells == 0:
        return Choice(rule, {})

    best = _best_shape(scores, [Candidate(shape, RIDGE / 3, DEGREE) for shape in shapes])
    if is_auto(options.beta):
        best = _best_ridge(scores, best)
    if options.tunes_sparsity:
        best = _best_degree(scores, best, price=min(_EDGE_PRICE, 1 / len(values)))
    scores.of([best])
    return Choice(best, scores.known)


def shape_by_rule(variance: Floats, freedom: int, options: Options) -> Shape:
    auto = is_auto(options.standardize)
    power = power_by_rule(variance, freedom) if auto else float(options.standardize)
    return Shape(power, bool(options.robust))


class _Scores:
    """Scores candidates on all folds, each only once."""

    def __init__(self, folds: list[Fold], options: Options, observer: Observer | None) -> None:
        self._folds, self._options, self._observer = folds, options, observer
        large = any(len(fold.held_out.variance) >= _THREADS_FROM for fold in folds)
        self._n_workers = thread_count(options.n_threads) if large else 1
        self.cells = sum(int(np.isfinite(fold.held_out.values).sum()) for fold in folds)
        self.known: dict[Candidate, Score] = {}

    def of(self, candidates: Sequence[Candidate]) -> list[Score]:
        new = [candidate for candidate in candidates if candidate not in self.known]
        if new:
            tasks = [(fold, new, self._options) for fold in self._folds]
            by_fold = list(run_all(score_fold, tasks, self._n_workers))
            rows = np.concatenate([fold.held_out.positions for fold in self._folds])
            for candidate, tallies in zip(new, zip(*by_fold, strict=True), strict=True):
                errors = np.bincount(rows, np.concatenate([tally.error for tally in tallies]))
                self.known[candidate] = Score(
                    log_likelihood=sum(tally.log_likelihood for tally in tallies) / self.cells,
                    errors=errors[np.unique(rows)] / self.cells,
                    degree=float(np.mean([tally.degree for tally in tallies])),
                )
            if self._observer:
                self._observer(min(len(self.known) / _USUAL_FITS, 1.0))
        return [self.known[candidate] for candidate in candidates]


def _shapes(variance: Floats, options: Options) -> list[Shape]:
    """Plainest first: the data's own scales, and Student's weights if any."""
    if is_auto(options.standardize):
        ratio = math.sqrt(variance.max() / variance.min())
        powers = [power for power in _POWERS if ratio ** (1 - power) <= _WIDEST]
    else:
        powers = [float(options.standardize)]
    students = (True, False) if options.robust else (False,)
    return [Shape(power, student) for power in powers for student in students]


def _best_shape(scores: _Scores, candidates: list[Candidate]) -> Candidate:
    """By the error of prediction, which unlike the likelihood does not hang on β being right."""
    if len(candidates) == 1:
        return candidates[0]
    errors = np.array([score.errors for score in scores.of(candidates)])
    excess = errors - errors[0]
    doubt = excess.std(axis=1) * math.sqrt(excess.shape[1])
    return candidates[int(np.argmin(excess.sum(axis=1) + _CONFIDENCE * doubt))]


def _best_ridge(scores: _Scores, start: Candidate) -> Candidate:
    def merit(candidate: Candidate, score: Score) -> float:
        pull = _RIDGE_PULL * math.log(candidate.ridge / RIDGE) ** 2
        return score.log_likelihood - pull / scores.cells

    ladder = [start._replace(ridge=ridge) for ridge in _RIDGES]
    top, merits = _climb(scores, ladder, _RIDGES.index(RIDGE), merit)
    if len(merits) < 3:
        return ladder[top]
    # The top of the parabola through the best rung and its neighbours.
    below, middle, above = merits
    shift = (above - below) / (2 * (2 * middle - below - above) + 1e-12)
    return start._replace(ridge=_RIDGES[top] * 3 ** (round(4 * shift) / 4))


def _best_degree(scores: _Scores, start: Candidate, price: float) -> Candidate:
    """The likelihood alone would keep many weak edges, most of them false."""

    def merit(candidate: Candidate, score: Score) -> float:
        pull = _DEGREE_PULL * math.log(candidate.degree / DEGREE) ** 2
        return score.log_likelihood - price * score.degree / 2 - pull / scores.cells

    ladder = [start._replace(degree=degree) for degree in _DEGREES]
    return ladder[_climb(scores, ladder, _DEGREES.index(DEGREE), merit)[0]]


def _climb(
    scores: _Scores, ladder: list[Candidate], top: int, merit: Callable[[Candidate, Score], float]
) -> tuple[int, list[float]]:
    """Step to the better neighbour while there is one. Returns the rung and the merits about it."""
    while True:
        first = max(top - 1, 0)
        near = ladder[first : top + 2]
        merits = list(map(merit, near, scores.of(near)))
        if max(merits) <= merits[top - first] + 1e-9:
            return top, merits
        top = first + int(np.argmax(merits))

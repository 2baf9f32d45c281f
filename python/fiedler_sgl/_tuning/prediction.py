"""The models that predict the data as given: `precision`, and the covariance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._common.arguments import is_auto
from .._input.options import Coefficient, Options
from .._solving.solver import Start
from .candidate import Candidate
from .folds import Fold
from .ladders import RUNG, climb
from .scoring import Scores

_SHARES = (0.0, 0.08, 0.18, 0.35, 0.6, 0.9)  # of S; the score is flat between two of them
_COMPONENTS = (2, 8)
_DEGREES = (3.0, 4.0, 5.0, 6.5, 8.0, 10.0)
_SPARSITY_COST = 1.018  # the most that the choice of edges may raise the RMS error of prediction by


class Blend(NamedTuple):
    """The covariance is (1 − share) times the candidate's own, plus share times S.

    The candidate has the graph's edges, unless it is `free` to find its own. `near` is then
    its fit on a fold that has all nodes.
    """

    candidate: Candidate
    share: float
    free: bool = False
    near: Start | None = None


class Refit:
    """The search among `scores` of the data as given.

    Attributes:
        best: The candidate whose precision predicts best.
    """

    def __init__(self, scores: Scores, start: Candidate, *, search: bool) -> None:
        self._scores = scores
        # Edges that these samples chose, and a share of S, both call for a larger ridge.
        self._ladder = [
            Candidate(start.shape, start.ridge * RUNG**step) for step in range(4 if search else 1)
        ]
        self._rung = climb(self._ladder, 0, lambda candidate: scores.of(candidate)[0].merit)
        self.best = self._ladder[self._rung]
        self.error = scores.of(self.best)[0].error
        self._share = len(_SHARES) // 2  # the place of the one that was best last

    def blend(self, n_set_aside: int) -> Blend:
        """Shrink S towards the graph's model, as Ledoit and Wolf (2004) do towards the identity."""
        ladder = [candidate._replace(n_components=n_set_aside) for candidate in self._ladder]
        best = ladder[climb(ladder, self._rung, self.blended_merit)]
        if len(ladder) > 1:
            counts = [n_set_aside, *(count for count in _COMPONENTS if count > n_set_aside)]
            ladder = [best._replace(n_components=count) for count in counts]
            best = ladder[climb(ladder, 0, self.blended_merit)]
        return Blend(best, self._best_share(best), free=is_auto(self._scores.options.mu))

    def blended_merit(self, candidate: Candidate) -> float:
        """With the best share of S."""
        return self._scores.blended(candidate, [self._best_share(candidate)])[0].merit

    def _best_share(self, candidate: Candidate) -> float:
        """The merit has one peak in the share, and near candidates have theirs close together."""
        while True:
            near = _SHARES[max(self._share - 1, 0) : self._share + 2]
            merits = [score.merit for score in self._scores.blended(candidate, near)]
            best = near[int(np.argmax(merits))]
            if best == _SHARES[self._share]:
                return best
            self._share = _SHARES.index(best)


def as_given(scores: Scores) -> list[Fold]:
    return [fold.as_given or fold for fold in scores.folds]


def on_edges_of(scores: Scores, graph: Candidate, folds: Sequence[Fold]) -> Scores:
    """The scores of `folds`, on the edges that each fold of `scores` found under `graph`."""
    scores.of(graph)
    fits = zip(folds, scores.fits[graph], strict=True)
    held = [replace(fold, allowed=fit.model.edges.pairs) for fold, fit in fits]
    return Scores(held, refit_options(scores.options, free=False))


def refit_options(options: Options, *, free: bool) -> Options:
    """The caller's coefficients belong to the graph. A refit keeps its edges, unless it is free."""
    mu: Coefficient = "auto" if free else 0.0
    return replace(options, alpha="auto", beta="auto", gamma=0.0, mu=mu, degree=None)


def denser_graphs(scores: Scores, start: Candidate) -> Iterator[Candidate]:
    """`start`, then the same with more and more edges, as long as they are taken up."""
    yield start
    reached = scores.of(start)[0].degree
    for degree in _DEGREES:
        if degree > 1.1 * reached:
            denser = start._replace(threshold=None, degree=degree)
            yield denser
            if scores.of(denser)[0].degree < 0.95 * degree:
                return


class Standard:
    """How well `precision` must predict.

    The measure is a graph of the default degree with positive edges, tuned on the data as given.
    """

    def __init__(self, scores: Scores, tuned: Candidate) -> None:
        self._scores, self._tuned = scores, tuned
        self._positive: Scores | None = None if scores.folds[0].signed else scores

    def is_met_by(self, error: float) -> bool:
        if self._within(self._scores, error):
            return True
        if self._positive is None:
            self._positive = self._scores.unsigned()
        return self._within(self._positive, error)

    def _within(self, scores: Scores, error: float) -> bool:
        return error <= _SPARSITY_COST**2 * scores.of(self._tuned)[0].error

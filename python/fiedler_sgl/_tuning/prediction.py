"""The models that predict the data as given: `precision`, and the covariance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._input.options import Options
from .candidate import Candidate
from .folds import Fold
from .ladders import RUNG, climb
from .scoring import Fit, Scores

_SHARES = (0.0, 0.04, 0.1, 0.18, 0.3, 0.45, 0.65, 0.85, 0.95)
_COMPONENTS = (0, 1, 2, 4, 8)
_SPARSITY_COST = 1.025  # the most that the choice of edges may raise the RMS error of prediction by
_THRESHOLD_FALLS = (1.0, 0.7, 0.45, 0.25, 0.1)  # by the last, nearly all edges are back


class Blend(NamedTuple):
    """The covariance is (1 − share) times the candidate's own, plus share times S."""

    candidate: Candidate
    share: float


def refit_options(options: Options) -> Options:
    """A refit keeps every edge. The caller's coefficients belong to the graph, not to it."""
    return replace(options, alpha="auto", beta="auto", gamma=0.0, mu=0.0, degree=None)


def on_edges(
    folds: Sequence[Fold], fits: Sequence[Fit], options: Options, *, blended: bool = False
) -> Scores:
    """Scores of the data as given, on the edges that each fold found for itself."""
    given = [
        replace(fold.as_given or fold, allowed=fit.model.edges.pairs)
        for fold, fit in zip(folds, fits, strict=True)
    ]
    shares = _SHARES if blended else _SHARES[:1]
    return Scores(given, refit_options(options), shares=shares)


def predicting_well(
    scores: Scores, start: Candidate, plain: Scores, refit: Candidate, *, refitted: bool
) -> Candidate:
    """Lower the threshold while `precision` would predict clearly worse than it could.

    The measure is a graph of the default degree with positive edges, tuned on the data as given.
    """
    assert start.threshold is not None
    (reference,), signed = plain.of(refit), plain.folds[0].signed
    for fall in _THRESHOLD_FALLS:
        best = start._replace(threshold=fall * start.threshold)
        (score,) = scores.of(best)
        if refitted:
            (score,) = on_edges(scores.folds, scores.fits[best], scores.options).of(refit)
        if score.error > _SPARSITY_COST**2 * reference.error and signed:
            positive = [replace(fold, signed=False) for fold in plain.folds]
            (reference,), signed = Scores(positive, plain.options).of(refit), False
        if score.error <= _SPARSITY_COST**2 * reference.error:
            break
    return best


def best_blend(scores: Scores, start: Candidate, n_set_aside: int, *, search: bool) -> Blend:
    """Shrink S towards the graph's model, as Ledoit and Wolf (2004) do towards the identity.

    S brings weak links back, so the graph's own part does better with a larger ridge. Without
    `search`, only the share is chosen.
    """

    def merits(candidate: Candidate) -> list[float]:
        scores.of(candidate)
        return [score.merit for score in scores.by_share[candidate]]

    best = start._replace(n_components=n_set_aside)
    if search:
        ladder = [best._replace(ridge=best.ridge * RUNG**step) for step in range(4)]
        best = ladder[climb(ladder, 1, lambda candidate: max(merits(candidate)))]
        counts = [n_set_aside, *(count for count in _COMPONENTS if count > n_set_aside)]
        ladder = [best._replace(n_components=count) for count in counts]
        best = ladder[climb(ladder, 0, lambda candidate: max(merits(candidate)))]
    return Blend(best, _SHARES[int(np.argmax(merits(best)))])

"""What "auto" becomes: held-out scores choose the shape of S and β, then evidence the edges."""

from dataclasses import replace
from typing import NamedTuple

from .. import _core
from .._common.arguments import is_auto
from .._common.runtime import Observer
from .._input.options import Options
from .._solving.default_penalty import RIDGE
from .._solving.solver import Start
from .candidate import Candidate
from .dataset import Dataset
from .edge_count import with_threshold
from .folds import LEAST_SAMPLES, PATCH, make_folds
from .ladders import RUNG, best_ridge, best_shape, best_trust, shapes_of
from .prediction import Blend, best_blend, on_edges, predicting_well, refit_options
from .scoring import Score, Scores
from .structure import for_structure


class Choice(NamedTuple):
    """The winners.

    Attributes:
        best: For the graph.
        refit: For its edges on the data as given.
        refitted: Whether `precision` is that refit, and not the graph's own.
        blend: For the covariance; None if that is the inverse of the refit's precision.
        scores: Of every candidate for the graph.
        near: A fold's graph, if it has all nodes.
    """

    best: Candidate
    refit: Candidate
    refitted: bool
    blend: Blend | None = None
    scores: dict[Candidate, Score] = {}  # noqa: RUF012 (never changed)
    near: Start | None = None


def tune(data: Dataset, options: Options, run: _core.Run, observer: Observer | None) -> Choice:
    """The defaults stand where nothing is left to tune, or too few samples can be held out."""
    best = Candidate(shapes_of(data.table, options)[0], RIDGE, trust=float(data.prior is not None))
    refit = Candidate(shapes_of(data.as_given or data.table, options)[0], RIDGE)
    if not options.tunes or data.used.sum() < LEAST_SAMPLES:
        return Choice(best, refit, data.as_given is not None)
    scores = Scores(list(make_folds(data, best.shape, run)), options, observer, prior=data.prior)
    if scores.cells == 0:
        return Choice(best, refit, data.as_given is not None)

    best = best_shape(scores, Candidate(best.shape, RIDGE / RUNG), data.table, options)
    best = _best_penalty(scores, best, options)
    if data.prior is not None:
        best = _with_prior(scores, best, options)

    # The models that predict are fitted to the data as given.
    plain, refit = scores, best
    if data.as_given:
        free = replace(refit_options(options), mu="auto")
        plain = Scores([fold.as_given for fold in scores.folds if fold.as_given], free)
        refit = best_shape(plain, Candidate(refit.shape, RIDGE / RUNG), data.as_given, free)
        refit = best_ridge(plain, refit)
    predictive = best
    best = for_structure(scores, predictive, options, transformed=bool(data.recipe.transform))
    refitted = data.as_given is not None or best != predictive
    if options.tunes_sparsity:
        best = with_threshold(scores, best, predictive.ridge, data.table)
        best = predicting_well(scores, best, plain, refit, refitted=refitted)

    scores.of(best)
    refit = refit._replace(trust=0.0)
    n_nodes = data.raw.shape[1]
    blended = on_edges(scores.folds, scores.fits[best], options, blended=True)
    blend = best_blend(blended, refit, data.recipe.factors + _width(data), search=n_nodes <= PATCH)
    known = {candidate: by_share[0] for candidate, by_share in scores.by_share.items()}
    near = scores.fits[best][0].model if len(scores.folds[0].nodes) == n_nodes else None
    return Choice(best, refit, refitted, blend, known, near)


def _width(data: Dataset) -> int:
    return 0 if data.recipe.design is None else int(data.recipe.design.shape[1])


def _best_penalty(scores: Scores, start: Candidate, options: Options) -> Candidate:
    return best_ridge(scores, start) if is_auto(options.beta) else start


def _with_prior(scores: Scores, without: Candidate, options: Options) -> Candidate:
    """The prior is used only if it predicts better by a standard error."""
    best = best_trust(scores, without)
    if is_auto(options.beta):
        best = best_trust(scores, best_ridge(scores, best))
    old, new = scores.of(without, best)
    return best if new.merit > old.merit and new.beats(old, 1) else without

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
from .edge_count import with_edge_count
from .folds import LEAST_SAMPLES, PATCH, make_folds
from .ladders import RUNG, best_ridge, best_shape, shapes_of
from .prediction import Blend, Refit, Standard, denser_graphs, refit_options
from .prior import with_prior
from .scoring import Score, Scores
from .signs import signs_do_harm
from .structure import structure_of, with_larger_ridge


class Choice(NamedTuple):
    """The winners.

    Attributes:
        best: For the graph.
        refit: For `precision`, on the graph's edges; None if that is the graph's own.
        blend: For the covariance; None if that is the inverse of `precision`.
        scores: Of every candidate for the graph.
        near: A fold's graph, if it has all nodes.
        unsigned: Whether the signs that the correlations called for were given up.
    """

    best: Candidate
    refit: Candidate | None
    blend: Blend | None = None
    scores: dict[Candidate, Score] = {}  # noqa: RUF012 (never changed)
    near: Start | None = None
    unsigned: bool = False


def tune(data: Dataset, options: Options, run: _core.Run, observer: Observer | None) -> Choice:
    """The defaults stand where nothing is left to tune, or too few samples can be held out."""
    best = Candidate(shapes_of(data.table, options)[0], RIDGE, trust=float(data.prior is not None))
    refit = Candidate(shapes_of(data.as_given, options)[0], RIDGE) if data.as_given else None
    if not options.tunes or data.used.sum() < LEAST_SAMPLES:
        return Choice(best, refit)
    scores = Scores(list(make_folds(data, best.shape, run)), options, observer, prior=data.prior)
    if scores.cells == 0:
        return Choice(best, refit)

    predictive = best_shape(scores, Candidate(best.shape, RIDGE / RUNG), data.table, options)
    if is_auto(options.beta):
        predictive = best_ridge(scores, predictive)
    if data.signed and is_auto(options.signed) and signs_do_harm(scores, predictive):
        return tune(replace(data, signed=False), options, run, observer)._replace(unsigned=True)
    if data.prior is not None:
        predictive = with_prior(scores, predictive, options)

    best, trials = structure_of(
        scores, predictive, options, transformed=bool(data.recipe.transform)
    )
    if options.tunes_sparsity:
        best = with_edge_count(scores, best, data.table)
    best = with_larger_ridge(scores, best, trials)
    return _predicting_well(scores, best, predictive, data)


def _predicting_well(
    scores: Scores, start: Candidate, predictive: Candidate, data: Dataset
) -> Choice:
    """Add edges while `precision` would predict clearly worse than it could."""
    options, n_nodes = scores.options, data.raw.shape[1]
    plain, as_given = scores, predictive
    if data.as_given:
        free = refit_options(options, free=True)
        plain = Scores([fold.as_given for fold in scores.folds if fold.as_given], free)
        as_given = best_shape(plain, Candidate(predictive.shape, RIDGE / RUNG), data.as_given, free)
        as_given = best_ridge(plain, as_given)
    kept = start.shape == predictive.shape and start.ridge == predictive.ridge
    refitted = data.as_given is not None or not kept

    search = n_nodes <= PATCH  # beyond, a second ridge would cost a second large fit
    standard, tried = Standard(plain, as_given), []
    # No edge should be invented to stand in for a known cause, or for the rows' own drift.
    may_add = options.tunes_sparsity and data.recipe.design is None and not data.recipe.memory
    for best in denser_graphs(scores, start) if may_add else [start]:
        refit = Refit(scores, best, as_given, search=search) if refitted else None
        tried.append((best, refit))
        if not may_add or standard.is_met_by(refit.error if refit else scores.of(best)[0].error):
            break
    else:
        # Nor for a hidden one, if even that would not do.
        best, refit = tried[0 if data.recipe.factors else -1]
    # The edges of prepared data were not chosen to predict, so the covariance finds its own.
    free_edges = data.as_given is not None and search
    target = refit
    if free_edges or target is None:
        target = Refit(scores, None if free_edges else best, as_given, search=search)
    return Choice(
        best,
        refit.best if refit else None,
        target.blend(data.recipe.factors + _width(data)),
        {candidate: by_share[0] for candidate, by_share in scores.by_share.items()},
        scores.fits[best][0].model if len(scores.folds[0].nodes) == n_nodes else None,
    )


def _width(data: Dataset) -> int:
    return 0 if data.recipe.design is None else int(data.recipe.design.shape[1])

"""What "auto" becomes: held-out scores choose the shape of S and β, then evidence the edges."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from .. import _core
from .._common.arguments import is_auto
from .._common.runtime import Observer
from .._input.options import Options
from .._preparation import Recipe
from .._solving.default_penalty import RIDGE
from .._solving.solver import Start
from .candidate import Candidate
from .dataset import Dataset
from .edge_count import with_edge_count
from .folds import LEAST_SAMPLES, PATCH, make_folds
from .held_out import Score
from .ladders import RUNG, best_ridge, best_shape, shapes_of
from .prediction import Blend, Refit, Standard, as_given, denser_graphs, on_edges_of, refit_options
from .prior import with_prior
from .scoring import Scores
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

    best, trials, off_model = structure_of(
        scores, predictive, options, transformed=bool(data.recipe.transform)
    )
    if options.tunes_sparsity:
        best = with_edge_count(scores, best, data.table)
    best = with_larger_ridge(scores, best, trials)
    # On a patch, added edges stand in for those that its border cuts, and seem to gain up to 3%.
    # The model's own signals gain nothing from them on the whole graph.
    complete = data.raw.shape[1] > PATCH and not off_model and best.ridge > predictive.ridge
    return _predicting_well(scores, best, predictive, data, complete=complete)


def _predicting_well(
    scores: Scores, start: Candidate, predictive: Candidate, data: Dataset, *, complete: bool
) -> Choice:
    """The models that predict, and the graph with the edges that they need, unless `complete`."""
    search = data.raw.shape[1] <= PATCH  # beyond, a second ridge would cost a second large fit
    plain, tuned = _tuned_as_given(scores, predictive, data)
    kept = start.shape == predictive.shape and start.ridge == predictive.ridge
    refitted = data.as_given is not None or not kept

    @cache
    def refit(graph: Candidate) -> Refit:
        return Refit(on_edges_of(scores, graph, plain.folds), tuned, search=search)

    def error(graph: Candidate) -> float:
        return refit(graph).error if refitted else scores.of(graph)[0].error

    standard = Standard(plain, tuned)
    best = start if complete else _dense_enough(scores, start, standard, error, data.recipe)
    # The edges of prepared data were not chosen to predict, so the covariance finds its own.
    covariance = Refit(plain, tuned, search=True) if data.as_given and search else refit(best)
    blend = covariance.blend(data.recipe.factors + _width(data))
    if blend.free:
        blend = blend._replace(near=plain.whole_fit(blend.candidate))
    precision = refit(best).best if refitted else None
    return Choice(best, precision, blend, scores.tried, scores.whole_fit(best))


def _tuned_as_given(
    scores: Scores, predictive: Candidate, data: Dataset
) -> tuple[Scores, Candidate]:
    """The scores of the data before preparation, and what predicts those best."""
    if data.as_given is None:
        return scores, predictive
    free = refit_options(scores.options, free=True)
    plain = Scores(as_given(scores), free)
    start = best_shape(plain, Candidate(predictive.shape, RIDGE / RUNG), data.as_given, free)
    return plain, best_ridge(plain, start)


def _dense_enough(
    scores: Scores,
    start: Candidate,
    standard: Standard,
    error: Callable[[Candidate], float],
    recipe: Recipe,
) -> Candidate:
    """Add edges while `precision` would predict clearly worse than it could."""
    # No edge should be invented to stand in for a known cause, or for the rows' own drift.
    if not scores.options.tunes_sparsity or recipe.design is not None or recipe.memory:
        return start
    for graph in denser_graphs(scores, start):
        if standard.is_met_by(error(graph)):
            return graph
    # Nor for a hidden one, if even that would not do.
    return start if recipe.factors else graph


def _width(data: Dataset) -> int:
    return 0 if data.recipe.design is None else int(data.recipe.design.shape[1])

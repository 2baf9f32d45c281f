"""From the setting that predicts best to the one that ranks edges best.

On signals from the model the two nearly agree. Real data carry noise and hidden causes, which make
indirect links worth having for prediction. Standardised nodes and a larger ridge lean towards plain
correlation, the safer sign of an edge. As in the rule of one standard error (Breiman et al. 1984),
the graph takes the largest ridge that costs next to nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from .._common.arguments import is_auto
from .._input.options import Options
from .candidate import Candidate
from .edge_count import edge_strength
from .folds import Fold
from .held_out import blends, held_out_sums
from .scoring import Fit, Scores, dense_precision

_ENOUGH_CELLS = 3000  # held out; with fewer, chance would decide
_SCALE_GAIN = 2.0  # of twice the log-likelihood, a node: Akaike's criterion
_FOREIGN_SPREAD = 0.6  # of the log scales; no graph explains it, and the unscaled fit is a hard one
_BEYOND_DOUBT = 40.0  # a statistic at which a node's best edge needs no help
# In nats a held-out cell, of which chance moves about 0.003:
_TIE = 0.0025
_MISFIT = 0.004


class _Leeway(NamedTuple):
    """The ridges to try, and what their rescaled predictions may lose."""

    ridges: tuple[float, ...]
    loss: float


_ON_MODEL = _Leeway((540.0, 180.0), 0.004)
_OFF_MODEL = _Leeway((1620.0, 180.0), 0.02)  # by then, the ranking is that of the correlations


def for_structure(
    scores: Scores, start: Candidate, options: Options, *, transformed: bool
) -> Candidate:
    if scores.cells < _ENOUGH_CELLS:
        return start
    unscaled, standardised = (
        start._replace(shape=start.shape._replace(power=power)) for power in (0.0, 1.0)
    )
    off_model = transformed or _scales_are_foreign(scores, unscaled, standardised)
    doubtful = edge_strength(scores, start) < _BEYOND_DOUBT
    best = start
    if is_auto(options.standardize) and (
        off_model or (doubtful and _predicts_as_well(scores, standardised, unscaled))
    ):
        best = standardised
    if not is_auto(options.beta) or not (doubtful or _misfit(scores, start) > _MISFIT):
        return best

    leeway, (least,) = _OFF_MODEL if off_model else _ON_MODEL, scores.of(best)
    for ridge in leeway.ridges:
        larger = best._replace(ridge=max(ridge, best.ridge))
        if _loss(scores.of(larger)[0].rescaled_error, least.rescaled_error) <= leeway.loss:
            return larger
    return best


def _predicts_as_well(scores: Scores, first: Candidate, second: Candidate) -> bool:
    return scores.of(first)[0].merit > scores.of(second)[0].merit - _TIE


def _scales_are_foreign(scores: Scores, unscaled: Candidate, standardised: Candidate) -> bool:
    """In the model, a node's variance follows from its edges. Does a scale of its own add much?"""
    spread = max(float(np.log(fold.table.variance()).std()) / 2 for fold in scores.folds)
    if spread > _FOREIGN_SPREAD:
        return True

    def deviance(fit: Fit, fold: Fold) -> float:
        return fit.objective * fold.table.freedom / len(fold.nodes)

    return scores.mean(unscaled, deviance) - scores.mean(standardised, deviance) > _SCALE_GAIN


def _misfit(scores: Scores, candidate: Candidate) -> float:
    """What a share of S adds to the graph: the links that no sparse graph has anyway."""
    errors = np.zeros(3)
    for fit, fold in zip(scores.fits[candidate], scores.folds, strict=True):
        location, scale, _, (factor, _) = fold.training(candidate.shape)[0]
        own = dense_precision(fit.model, len(scale))
        mixed = blends(own, factor[:, :0], factor, (0.0, 0.15, 0.6))
        errors += [held_out_sums(each, fold.held_out, location, scale).error for each in mixed]
    return _loss(errors[0], errors.min())


def _loss(error: float, least: float) -> float:
    return math.log(max(error, 1e-300) / max(least, 1e-300)) / 2

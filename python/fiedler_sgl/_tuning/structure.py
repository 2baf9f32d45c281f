"""From the setting that predicts best to the one that ranks edges best.

On signals from the model the two nearly agree. Real data carry noise and hidden causes, which make
indirect links worth having for prediction. Standardised nodes and a larger ridge lean towards plain
correlation, the safer sign of an edge. The graph takes them if its edges are then as good.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._common.arguments import is_auto
from .._input.options import Options
from .candidate import Candidate
from .edge_count import edge_strength
from .folds import Fold
from .scoring import Fit, Scores

_ENOUGH_CELLS = 3000  # held out; with fewer, chance would decide
_SCALE_GAIN = 2.0  # of twice the log-likelihood, a node: Akaike's criterion
_FOREIGN_SPREAD = 0.6  # of the log scales; no graph explains it, and the unscaled fit is a hard one
_BEYOND_DOUBT = 40.0  # a statistic at which a node's best edge needs no help
_SHARES = (0.15, 0.6)  # of S in the covariance: enough to see what the best one would gain
# In nats a held-out cell, of which chance moves about 0.003:
_TIE = 0.0025
_LEAST_MISFIT, _MOST_MISFIT = 0.004, 0.015


class Trial(NamedTuple):
    """A larger ridge to try, and the nats a cell that its rescaled predictions must gain."""

    ridge: float
    standardise: bool  # under a large ridge, quiet nodes that are left unscaled become hubs
    gain: float


# Where the model may hold, its weights mean something, and only a clear gain is worth their size.
_ON_MODEL = (Trial(540.0, True, 0.012), Trial(180.0, False, 0.0))
# By 1620, the ranking is that of the correlations.
_OFF_MODEL = (Trial(1620.0, True, -0.005), Trial(180.0, True, -0.005))


class Structure(NamedTuple):
    """The graph with its shape of S, and the larger ridges that the data call for."""

    candidate: Candidate
    trials: Sequence[Trial] = ()
    off_model: bool = False


def structure_of(
    scores: Scores, start: Candidate, options: Options, *, transformed: bool
) -> Structure:
    if scores.cells < _ENOUGH_CELLS:
        return Structure(start)
    unscaled, standardised = _with_power(start, 0.0), _with_power(start, 1.0)
    off_model = transformed or _scales_are_foreign(scores, unscaled, standardised)
    weak = edge_strength(scores, start) < _BEYOND_DOUBT
    standardise = is_auto(options.standardize) and (
        off_model or (weak and _predicts_as_well(scores, standardised, unscaled))
    )
    trials: tuple[Trial, ...] = _OFF_MODEL if off_model else _ON_MODEL
    if not weak:
        # Clear edges need no help, unless the graph misses much anyway. That much may be lost.
        misfit = min(_misfit(scores, start), _MOST_MISFIT)
        trials = tuple(t._replace(gain=-misfit) for t in trials if misfit > _LEAST_MISFIT)
    return Structure(
        standardised if standardise else start, trials * is_auto(options.beta), off_model
    )


def with_larger_ridge(scores: Scores, start: Candidate, trials: Sequence[Trial]) -> Candidate:
    """`start`, or as many edges under a larger ridge. Shrinkage is not held against them.

    The largest is tried first, since on traffic it passes where a smaller one fails.
    """
    (score,) = scores.of(start)
    for ridge, standardise, gain in trials:
        larger = start._replace(ridge=ridge, threshold=None, degree=max(score.degree, 2.0))
        if standardise and is_auto(scores.options.standardize):
            larger = _with_power(larger, 1.0)
        if ridge <= start.ridge:
            continue
        if _loss(score.rescaled_error, scores.of(larger)[0].rescaled_error) > gain:
            return larger
    return start


def _with_power(candidate: Candidate, power: float) -> Candidate:
    return candidate._replace(shape=candidate.shape._replace(power=power))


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
    errors = [score.error for score in scores.blended(candidate, (0.0, *_SHARES))]
    return _loss(errors[0], min(errors))


def _loss(error: float, least: float) -> float:
    return math.log(max(error, 1e-300) / max(least, 1e-300)) / 2

"""How well a candidate predicts each node of held-out samples from the other nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ._conditional import conditional_mean
from ._folds import Fold
from ._missing import ROUGH, precision_of
from ._moments import Shape
from ._options import Options
from ._rule import penalty_of
from ._runtime import core_run
from ._solver import solve
from ._types import Floats

LEAST_RIDGE = 0.05  # a fold may have equal columns where the whole has none


class Candidate(NamedTuple):
    """The ridge is β in the unit of whichever rows are fitted."""

    shape: Shape
    ridge: float
    degree: float


class Tally(NamedTuple):
    """Sums over the held-out cells, the error's by row, and the mean degree of the fit."""

    log_likelihood: float
    error: Floats
    degree: float


def score_fold(fold: Fold, candidates: Sequence[Candidate], options: Options) -> list[Tally]:
    """One task of tuning. The Fiedler term is left out: it is slow, and hardly moves a score."""
    tallies = []
    held_out = fold.held_out
    for shape, ridge, degree in candidates:
        location, scale, moments, units = fold.training[shape]
        penalty = penalty_of(options, units, ridge, degree)
        penalty = replace(penalty, gamma=0.0, beta=max(penalty.beta, LEAST_RIDGE * units.beta))
        with core_run(1) as run:
            solution = solve(
                moments, penalty, method="newton", run=run, allowed=fold.allowed, tolerance=ROUGH
            )
        centred = (held_out.values - location) / scale
        residuals, variances = left_out_residuals(precision_of(solution, len(scale)), centred)
        squares, variances = (residuals * scale) ** 2, variances * scale**2
        deviance = np.log(2 * math.pi * variances) + held_out.weights[:, None] * squares / variances
        tallies.append(
            Tally(
                log_likelihood=-float(np.nansum(deviance)) / 2,
                error=held_out.tame_weights * np.nansum(squares / held_out.variance, axis=1),
                degree=2 * len(solution.weights) / len(scale),
            )
        )
    return tallies


def left_out_residuals(precision: sparse.csr_array, centred: Floats) -> tuple[Floats, Floats]:
    """Each seen cell less its mean given the rest of its row, and the variance of that.

    Gaps are integrated out, exactly if no two of them are neighbours. They come back as NaN.
    """
    gaps = np.isnan(centred)
    diagonal = precision.diagonal()
    if gaps.any():
        centred = conditional_mean(precision, centred)
        lost = (precision.power(2) @ (gaps / diagonal).T).T
        diagonal = np.where(gaps, np.nan, diagonal - lost)
    return (precision @ centred.T).T / diagonal, 1 / diagonal

"""How well a candidate predicts each node of held-out samples from the other nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .. import _core
from .._common.parallel import run_all, thread_count
from .._common.runtime import Observer, core_run
from .._gaussian.conditional import conditional_mean
from .._input.options import Options
from .._moments.imputation import ROUGH
from .._moments.table import Shape
from .._solving.default_penalty import penalty_of
from .._solving.solver import solve
from .._types import Floats, Integers
from .folds import Fold, HeldOut

_LEAST_RIDGE = 0.05  # a fold may have equal columns where the whole has none
_NU = 8  # of the residuals: under a Gaussian, a few outlying cells would choose β
_LOG_PEAK = math.lgamma((_NU + 1) / 2) - math.lgamma(_NU / 2) - math.log(math.pi * (_NU - 2)) / 2
_THREADS_FROM = 64  # nodes; a smaller fit takes less time than handing it to a thread
_USUAL_CANDIDATES = 12


class Candidate(NamedTuple):
    """The ridge is β in the unit of whichever rows are fitted."""

    shape: Shape
    ridge: float
    degree: float


class Score(NamedTuple):
    """Means over the held-out cells.

    Attributes:
        log_likelihood: Of a cell given the rest of its row.
        error: The squared residual over the node's variance, with the rows weighted.
        row_errors: The same by row, where only outliers are weighed down. They sum to a mean.
        degree: The mean degree of the fits.
    """

    log_likelihood: float
    error: float
    row_errors: Floats
    degree: float


class _Fit(NamedTuple):
    """A candidate on one fold. Its score is a sum over the cells, not yet a mean."""

    pairs: Integers
    weights: Floats
    alpha: float
    sums: Score


class Scores:
    """Scores candidates on all folds, each only once."""

    def __init__(self, folds: list[Fold], options: Options, observer: Observer | None) -> None:
        self._folds, self._options, self._observer = folds, options, observer
        large = any(len(fold.held_out.variance) >= _THREADS_FROM for fold in folds)
        self._n_workers = thread_count(options.n_threads) if large else 1
        self.cells = sum(int(np.isfinite(fold.held_out.values).sum()) for fold in folds)
        self.known: dict[Candidate, Score] = {}
        self._fits: dict[Candidate, list[_Fit]] = {}

    def of(self, *candidates: Candidate) -> list[Score]:
        new = [candidate for candidate in dict.fromkeys(candidates) if candidate not in self.known]
        if new:
            denser = [self._denser_fits(candidate) for candidate in new]
            tasks = [
                (fold, new, [fits and fits[k] for fits in denser], self._options)
                for k, fold in enumerate(self._folds)
            ]
            by_fold = list(run_all(_fit_fold, tasks, self._n_workers))
            for candidate, fits in zip(new, zip(*by_fold, strict=True), strict=True):
                self._fits[candidate] = list(fits)
                self.known[candidate] = self._mean([fit.sums for fit in fits])
            if self._observer:
                self._observer(min(len(self.known) / _USUAL_CANDIDATES, 1.0))
        return [self.known[candidate] for candidate in candidates]

    def _denser_fits(self, candidate: Candidate) -> list[_Fit] | None:
        """Those that differ only by the next higher degree. Pruning them saves most of the work."""
        alike = [old for old in self._fits if old._replace(degree=candidate.degree) == candidate]
        denser = [old for old in alike if old.degree > candidate.degree]
        return self._fits[min(denser)] if denser else None

    def _mean(self, sums: Sequence[Score]) -> Score:
        positions = np.concatenate([fold.held_out.positions for fold in self._folds])
        rows = np.unique(positions, return_inverse=True)[1]
        row_errors = np.bincount(rows, np.concatenate([part.row_errors for part in sums]))
        return Score(
            log_likelihood=sum(part.log_likelihood for part in sums) / self.cells,
            error=sum(part.error for part in sums) / self.cells,
            row_errors=row_errors / self.cells,
            degree=sum(part.degree for part in sums) / len(sums),
        )


def _fit_fold(
    fold: Fold, candidates: Sequence[Candidate], starts: Sequence[_Fit | None], options: Options
) -> list[_Fit]:
    """One task of tuning. The Fiedler term is left out: it is slow, and hardly moves a score."""
    fits = []
    for (shape, ridge, degree), denser in zip(candidates, starts, strict=True):
        location, scale, moments, units = fold.training[shape]
        penalty = penalty_of(options, units, ridge, degree)
        penalty = replace(penalty, gamma=0.0, beta=max(penalty.beta, _LEAST_RIDGE * units.beta))
        with core_run(1) as run:
            solution = solve(
                moments,
                penalty,
                method="newton",
                run=run,
                allowed=denser.pairs if denser else fold.allowed,
                start=(denser.pairs, denser.weights) if denser else None,
                start_alpha=denser.alpha if denser else 1.0,
                tolerance=ROUGH,
            )
            sums = _sums(solution, fold.held_out, location, scale)
        fits.append(_Fit(solution.pairs, solution.weights, solution.alpha, sums))
    return fits


def _sums(solution: _core.Solution, held_out: HeldOut, location: Floats, scale: Floats) -> Score:
    precision = np.zeros((len(scale), len(scale)))
    precision[tuple(solution.pairs.T)] = -solution.weights
    precision += precision.T
    np.fill_diagonal(precision, solution.alpha - precision.sum(axis=1))
    residuals, variances = left_out_residuals(precision, (held_out.values - location) / scale)

    squares, variances = (residuals * scale) ** 2, variances * scale**2
    misfit = np.log1p(held_out.weights[:, None] * squares / variances / (_NU - 2))
    errors = np.nansum(squares / held_out.variance, axis=1)
    return Score(
        log_likelihood=float(np.nansum(_LOG_PEAK - (np.log(variances) + (_NU + 1) * misfit) / 2)),
        error=float(held_out.weights @ errors),
        row_errors=held_out.inlier_weights * errors,
        degree=2 * len(solution.weights) / len(scale),
    )


def left_out_residuals(precision: Floats, centred: Floats) -> tuple[Floats, Floats]:
    """Each seen cell less its mean given the rest of its row, and the variance of that.

    Gaps are integrated out, exactly if no two of them are neighbours. They come back as NaN.
    """
    gaps = np.isnan(centred)
    diagonal = precision.diagonal()
    if gaps.any():
        centred = conditional_mean(sparse.csr_array(precision), centred)
        diagonal = np.where(gaps, np.nan, diagonal - (gaps / diagonal) @ precision**2)
    return centred @ precision / diagonal, 1 / diagonal

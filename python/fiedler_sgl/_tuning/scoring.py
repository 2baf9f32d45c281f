"""Fits candidates on the folds, and keeps their scores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._common.parallel import run_all, thread_count
from .._common.runtime import Observer, core_run
from .._input.options import Options
from .._moments.table import Summary
from .._solving.solver import ROUGH, Edges, Penalty, Start, solve, start_of
from .._types import Floats, Integers
from .candidate import Candidate, split_components
from .folds import Fold, HeldOut
from .held_out import Sums, blends, held_out_sums

_LEAST_RIDGE = 0.05  # a fold may have equal columns where the whole has none
_THREADS_FROM = 64  # nodes; a smaller fit takes less time than handing it to a thread
_USUAL_CANDIDATES = 10


class Score(NamedTuple):
    """The means of `Sums` over all held-out cells, and the mean degree of the fits.

    `rescaled_error` is the error after the best common factor on all predictions. It judges which
    neighbours a node listens to, and not how far the ridge has shrunk their weights.
    """

    log_likelihood: float
    error: float
    rescaled_error: float
    row_errors: Floats
    degree: float

    @property
    def merit(self) -> float:
        """The mean of two log-likelihoods: one with the model's variances, one with the best."""
        return (self.log_likelihood - math.log(max(self.error, 1e-300)) / 2) / 2

    def beats(self, other: "Score", standard_errors: float) -> bool:
        """Whether its errors are lower by that much, with the held-out rows paired."""
        gains = other.row_errors - self.row_errors
        # hypot does not overflow on the errors of a fold in which a node hardly varies.
        return bool(gains.sum() > standard_errors * math.hypot(*(gains - gains.mean())))


class Fit(NamedTuple):
    """A candidate on one fold.

    Attributes:
        mu: The price of an edge, or the one that its degree stands for.
        objective: h, which is J without the edge count.
        sums: For each share of S in the covariance.
    """

    model: Start
    beta: float
    mu: float
    objective: float
    sums: list[Sums]


class Scores:
    """Scores candidates on all folds, each only once, and each from the fit of a near one."""

    def __init__(
        self,
        folds: Sequence[Fold],
        options: Options,
        observer: Observer | None = None,
        *,
        prior: Edges | None = None,
        shares: Sequence[float] = (0.0,),
    ) -> None:
        self.folds, self.options, self._observer = folds, options, observer
        self._shares = shares
        self.priors = [prior and edges_within(prior, fold.nodes) for fold in folds]
        large = any(len(fold.nodes) >= _THREADS_FROM for fold in folds)
        self._n_workers = thread_count(options.n_threads) if large else 1
        self.cells = sum(int(np.isfinite(fold.held_out.values).sum()) for fold in folds)
        positions = [fold.held_out.positions for fold in folds] or [np.empty(0, np.int64)]
        self._rows = np.unique(np.concatenate(positions), return_inverse=True)[1]
        self.fits: dict[Candidate, list[Fit]] = {}
        self.by_share: dict[Candidate, list[Score]] = {}

    def of(self, *candidates: Candidate) -> list[Score]:
        """The scores of the graphs themselves, with no share of S."""
        for candidate in candidates:
            if candidate not in self.fits:
                self._score(candidate)
        return [self.by_share[candidate][0] for candidate in candidates]

    def unsigned(self) -> "Scores":
        """Those of graphs with positive edges only."""
        return Scores([replace(fold, signed=False) for fold in self.folds], self.options)

    def mean(self, candidate: Candidate, measure: Callable[[Fit, Fold], float]) -> float:
        """Over the folds."""
        if candidate not in self.fits:
            self._score(candidate)
        return float(np.mean(list(map(measure, self.fits[candidate], self.folds))))

    def _score(self, candidate: Candidate) -> None:
        near = min(self.fits, key=lambda known: _distance(known, candidate), default=None)
        tasks = []
        for k, fold in enumerate(self.folds):
            summary, units = fold.training(candidate.shape)
            penalty = candidate.penalty(
                self.options, units, fold.table.freedom, fold.signed, self.priors[k]
            )
            # The Fiedler term is slow, and hardly moves a score.
            penalty = replace(penalty, gamma=0.0, beta=max(penalty.beta, _LEAST_RIDGE * units.beta))
            start = None
            if near is not None:
                start = _rescaled(
                    self.fits[near][k].model, summary.scale / fold.training(near.shape)[0].scale
                )
            tasks.append(
                (
                    summary,
                    candidate.n_components,
                    penalty,
                    fold.allowed,
                    start,
                    fold.held_out,
                    self._shares,
                )
            )
        fits = self.fits[candidate] = list(run_all(_fit_fold, tasks, self._n_workers))
        degree = self.mean(
            candidate, lambda fit, fold: 2 * len(fit.model.edges.pairs) / len(fold.nodes)
        )
        by_share = zip(*(fit.sums for fit in fits), strict=True)
        self.by_share[candidate] = [self._mean(sums, degree) for sums in by_share]
        if self._observer:
            self._observer(min(len(self.fits) / _USUAL_CANDIDATES, 1.0))

    def _mean(self, sums: Sequence[Sums], degree: float) -> Score:
        row_errors = np.bincount(self._rows, np.concatenate([part.row_errors for part in sums]))
        error, cross, size = np.sum([(s.error, s.cross, s.size) for s in sums], axis=0) / self.cells
        return Score(
            log_likelihood=sum(part.log_likelihood for part in sums) / self.cells,
            error=float(error),
            rescaled_error=float(error - max(cross, 0) * (cross / size) if size > 0 else error),
            row_errors=row_errors / self.cells,
            degree=degree,
        )


def dense_precision(model: Start, n_nodes: int) -> Floats:
    precision = np.zeros((n_nodes, n_nodes))
    precision[tuple(model.edges.pairs.T)] = -model.edges.weights
    precision += precision.T
    np.fill_diagonal(precision, model.alpha + abs(precision).sum(axis=1))
    return precision


def _fit_fold(
    summary: Summary,
    n_components: int,
    penalty: Penalty,
    allowed: Integers | None,
    start: Start | None,
    held_out: HeldOut,
    shares: Sequence[float],
) -> Fit:
    """One task of tuning."""
    location, scale, _, moments = summary
    rest, components = split_components(moments, n_components)
    with core_run(1) as run:
        solution = solve(
            rest, penalty, method="newton", run=run, allowed=allowed, start=start, tolerance=ROUGH
        )
        model = start_of(solution)
        precisions = blends(dense_precision(model, len(scale)), components, moments.factor, shares)
        sums = [held_out_sums(precision, held_out, location, scale) for precision in precisions]
    objective = solution.objective - solution.mu * len(solution.weights)
    return Fit(model, penalty.beta, solution.mu, objective, sums)


def _distance(first: Candidate, second: Candidate) -> float:
    """About how many steps lie between their optima."""
    return (
        abs(math.log(first.ridge / second.ridge))
        + 4 * abs(first.shape.power - second.shape.power)
        + (first.shape.student != second.shape.student)
        + (first.threshold is not None or first.degree < second.degree)
        + abs(first.trust - second.trust)
        + abs(first.n_components - second.n_components)
    )


def _rescaled(model: Start, ratio: Floats) -> Start:
    """Nearly the same model, for nodes whose scales are `ratio` times as large."""
    pairs, weights = model.edges
    return Start(Edges(pairs, weights * ratio[pairs].prod(axis=1)), model.alpha)


def edges_within(edges: Edges, nodes: Integers) -> Edges:
    """The edges among the sorted `nodes`, numbered by their place there."""
    inside = np.isin(edges.pairs, nodes).all(axis=1)
    return Edges(
        np.searchsorted(nodes, edges.pairs[inside]).astype(np.int64), edges.weights[inside]
    )

"""Fits candidates on the folds, and keeps their scores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._common.parallel import run_all, thread_count
from .._common.runtime import Observer, core_run
from .._input.options import Options
from .._moments.table import Summary
from .._solving.solver import ROUGH, Edges, Start, solve, start_of
from .._types import Floats, Integers
from .candidate import Candidate, split_components
from .folds import Fold, HeldOut
from .held_out import Score, Sums, held_out_sums, score_of

_LEAST_RIDGE = 0.05  # a fold may have equal columns where the whole has none
_THREADS_FROM = 64  # nodes; a smaller fit takes less time than handing it to a thread
_USUAL_CANDIDATES = 10

Result = TypeVar("Result")


class Fit(NamedTuple):
    """A candidate on one fold.

    Attributes:
        scale: What the nodes were divided by.
        components: Those that were kept apart from the graph.
        mu: The price of an edge, or the one that its degree stands for.
        objective: h, which is J without the edge count.
    """

    model: Start
    scale: Floats
    components: Floats
    beta: float
    mu: float
    objective: float
    sums: Sums

    def start_for(self, scale: Floats) -> Start:
        """Nearly the same model, for nodes in other scales."""
        pairs, weights = self.model.edges
        weights = weights * (scale / self.scale)[pairs].prod(axis=1)
        return Start(Edges(pairs, weights), self.model.alpha)


class Scores:
    """Scores candidates on all folds, each only once, and each from the fit of a near one.

    The first starts from those of `near`, whose folds have the same values.
    """

    def __init__(
        self,
        folds: Sequence[Fold],
        options: Options,
        observer: Observer | None = None,
        *,
        prior: Edges | None = None,
        near: "Scores | None" = None,
    ) -> None:
        self.folds, self.options, self._observer, self._near = folds, options, observer, near
        self.priors = [prior and edges_within(prior, fold.nodes) for fold in folds]
        large = any(len(fold.nodes) >= _THREADS_FROM for fold in folds)
        self._n_threads = thread_count(options.n_threads) if large else 1
        self.cells = sum(int(np.isfinite(fold.held_out.values).sum()) for fold in folds)
        positions = [fold.held_out.positions for fold in folds] or [np.empty(0, np.int64)]
        self._rows = np.unique(np.concatenate(positions), return_inverse=True)[1]
        self.fits: dict[Candidate, list[Fit]] = {}
        self.tried: dict[Candidate, Score] = {}
        self._blended: dict[tuple[Candidate, float], Score] = {}

    def of(self, *candidates: Candidate) -> list[Score]:
        for candidate in candidates:
            if candidate not in self.tried:
                self._score(candidate)
        return [self.tried[candidate] for candidate in candidates]

    def blended(self, candidate: Candidate, shares: Sequence[float]) -> list[Score]:
        """Those of the candidate's covariance with each of these shares of S mixed in."""
        own = self._blended[candidate, 0.0] = self.of(candidate)[0]
        if new := [share for share in shares if (candidate, share) not in self._blended]:
            tasks = [
                (fit, fold.training(candidate.shape)[0], fold.held_out, new)
                for fit, fold in zip(self.fits[candidate], self.folds, strict=True)
            ]
            for share, *sums in zip(new, *self._run(_blend_fold, tasks), strict=True):
                self._blended[candidate, share] = score_of(sums, self._rows, self.cells, own.degree)
        return [self._blended[candidate, share] for share in shares]

    def unsigned(self) -> "Scores":
        """Those of graphs with positive edges only."""
        return Scores([replace(fold, signed=False) for fold in self.folds], self.options, near=self)

    def mean(self, candidate: Candidate, measure: Callable[[Fit, Fold], float]) -> float:
        """Over the folds."""
        if candidate not in self.fits:
            self._score(candidate)
        return float(np.mean(list(map(measure, self.fits[candidate], self.folds))))

    def whole_fit(self, candidate: Candidate) -> Start | None:
        """Its model on the first fold, if that has all nodes."""
        whole = len(self.folds[0].nodes) == self.folds[0].n_nodes
        return self.fits[candidate][0].model if whole else None

    def _nearest(self, candidate: Candidate) -> list[Fit] | None:
        """The fits that are the best start for it."""
        if not self.fits:
            return self._near._nearest(candidate) if self._near else None
        return self.fits[min(self.fits, key=lambda known: _distance(known, candidate))]

    def _score(self, candidate: Candidate) -> None:
        near: Sequence[Fit | None] = self._nearest(candidate) or [None] * len(self.folds)
        tasks = [
            (candidate, self.options, *of_fold)
            for of_fold in zip(self.folds, self.priors, near, strict=True)
        ]
        fits = self.fits[candidate] = self._run(_fit_fold, tasks)
        degree = self.mean(
            candidate, lambda fit, fold: 2 * len(fit.model.edges.pairs) / len(fold.nodes)
        )
        self.tried[candidate] = score_of([fit.sums for fit in fits], self._rows, self.cells, degree)
        if self._observer:
            self._observer(min(len(self.fits) / _USUAL_CANDIDATES, 1.0))

    def _run(self, work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]) -> list[Result]:
        """The threads go to the folds, or all to the only one."""
        each = self._n_threads if len(tasks) == 1 else 1
        return list(run_all(work, [(*task, each) for task in tasks], self._n_threads))


def _fit_fold(
    candidate: Candidate,
    options: Options,
    fold: Fold,
    prior: Edges | None,
    near: Fit | None,
    n_threads: int,
) -> Fit:
    """One task of tuning."""
    summary, units = fold.training(candidate.shape)
    penalty = candidate.penalty(options, units, fold.table.freedom, fold.signed, prior)
    # The Fiedler term is slow, and hardly moves a score.
    penalty = replace(penalty, gamma=0.0, beta=max(penalty.beta, _LEAST_RIDGE * units.beta))
    with core_run(n_threads) as run:
        rest, components = split_components(summary.moments, candidate.n_components)
        solution = solve(
            rest,
            penalty,
            method="newton",
            run=run,
            allowed=fold.allowed,
            start=near.start_for(summary.scale) if near else None,
            tolerance=ROUGH,
        )
        model = start_of(solution)
        (sums,) = held_out_sums(model, components, summary, fold.held_out, [0.0], run)
    objective = solution.objective - solution.mu * len(model.edges.weights)
    return Fit(model, summary.scale, components, penalty.beta, solution.mu, objective, sums)


def _blend_fold(
    fit: Fit, summary: Summary, held_out: HeldOut, shares: Sequence[float], n_threads: int
) -> list[Sums]:
    with core_run(n_threads) as run:
        return held_out_sums(fit.model, fit.components, summary, held_out, shares, run)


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


def edges_within(edges: Edges, nodes: Integers) -> Edges:
    """The edges among the sorted `nodes`, numbered by their place there."""
    inside = np.isin(edges.pairs, nodes).all(axis=1)
    return Edges(
        np.searchsorted(nodes, edges.pairs[inside]).astype(np.int64), edges.weights[inside]
    )

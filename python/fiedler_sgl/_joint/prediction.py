"""`precision` and the covariance of each table, from its own S blended with its neighbours'.

The weak links that no sparse graph has are shared too, and only S can lend them. The blend is that
of regularised discriminant analysis (Friedman 1989, JASA 84:165).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._moments.table import Table
from .._solving.default_penalty import RIDGE
from .._tuning.candidate import Candidate
from .._tuning.folds import PATCH, Fold
from .._tuning.ladders import RUNG, best_ridge, shapes_of
from .._tuning.prediction import (
    Blend,
    Refit,
    Standard,
    as_given,
    denser_graphs,
    on_edges_of,
    refit_options,
)
from .._tuning.scoring import Scores
from .._tuning.search import Choice
from .._types import Floats
from .leaning import Leaning, Split
from .pool import Pool, table_of_root

_LENT = (0.0, 0.1, 0.4, 0.8, 1.0)  # the share of a table's S that is its neighbourhood's
_USUAL = 3  # the place among those to start from
_MOST_SPLITS = 4  # these choices move the error by little, and take many fits
_MOST_COMPONENTS = 512  # that a table borrows, so that its size does not grow with their number


class Predictors(NamedTuple):
    """The choice for all tables, and the share of S that is lent to its refit and to its blend."""

    choice: Choice
    lent_to_refit: float
    lent_to_blend: float


def best_predictors(leaning: Leaning, pool: Pool, n_set_aside: int) -> Predictors:
    """`pool` has the tables as given. As in `fit`, edges are added while `precision` needs them."""
    tried = dict(leaning.scores.tried)
    leaning = leaning.on_fewer_splits(_MOST_SPLITS)
    scores, folds = leaning.scores, _BlendedFolds(leaning, pool)
    search, prepared = folds.n_nodes <= PATCH, scores.folds[0].as_given is not None
    free = refit_options(scores.options, free=True)

    @cache
    def refit(graph: Candidate | None, start: Candidate, lent: float) -> Refit:
        lending = folds.lending(lent)
        on_blends = Scores(lending, free) if graph is None else on_edges_of(scores, graph, lending)
        return Refit(on_blends, start, search=search)

    starts = [Candidate(shape, RIDGE / RUNG) for shape in shapes_of(pool.tables[0], scores.options)]
    start = min(
        (starts[0], starts[-1]),
        key=lambda each: refit(leaning.candidate, each, _LENT[_USUAL]).error,
    )
    lent = _best_share(lambda share: -refit(leaning.candidate, start, share).error)

    plain = Scores(as_given(scores), free) if prepared else scores
    standard = Standard(plain, best_ridge(plain, start) if prepared else leaning.alone)
    tunes = scores.options.tunes_sparsity
    for graph in denser_graphs(scores, leaning.candidate) if tunes else [leaning.candidate]:
        own = np.inf if prepared else scores.of(graph)[0].error
        if standard.is_met_by(min(own, refit(graph, start, lent).error)):
            break
    best = refit(graph, start, lent)

    @cache
    def blend(share: float) -> tuple[float, Blend]:
        # The edges of prepared data were not chosen to predict, so the covariance finds its own.
        fits = refit(None if prepared and search else graph, start, share)
        found = fits.blend(n_set_aside)
        return fits.blended_merit(found.candidate), found

    lent_to_blend = _best_share(lambda share: blend(share)[0])
    tried.setdefault(graph, scores.of(graph)[0])
    choice = Choice(graph, None if own < best.error else best.best, blend(lent_to_blend)[1], tried)
    return Predictors(choice, lent, lent_to_blend)


def _best_share(merit: Callable[[float], float]) -> float:
    """The ladder is short, so it is climbed from the usual share in whichever way gains."""
    top = _USUAL
    for step in (-1, 1):
        while 0 <= top + step < len(_LENT) and merit(_LENT[top + step]) > merit(_LENT[top]):
            top += step
        if top != _USUAL:
            break
    return _LENT[top]


class _BlendedFolds:
    """The folds as given, with a share of S from their neighbourhood's training rows."""

    def __init__(self, leaning: Leaning, pool: Pool) -> None:
        self._splits, self._pool = leaning.splits, pool
        self.n_nodes = leaning.splits[0].fold.n_nodes
        self._student = "tails" in leaning.scores.options.guards
        keyed = [split.part(leaning.neighbourhoods) for split in leaning.splits]
        lenders = {
            key: lender(pool.weighted(shares, nodes, held_out, student=self._student))
            for key, (shares, nodes, _, held_out) in dict(keyed).items()
        }
        self._lenders = [lenders[key] for key, _ in keyed]
        self._folds: dict[float, list[Fold]] = {}

    def lending(self, share: float) -> list[Fold]:
        if share not in self._folds:
            pairs = zip(self._splits, self._lenders, strict=True)
            self._folds[share] = [self._fold(split, others, share) for split, others in pairs]
        return self._folds[share]

    def _fold(self, split: Split, others: Table, share: float) -> Fold:
        fold, student = split.fold.as_given or split.fold, self._student
        ratios = self._pool.ratios[split.table, fold.nodes]
        table = blended(fold.table, others, ratios, share, student=student)
        centred = fold.held_out.values - fold.table.spread(student=student).location
        held_out = fold.held_out._replace(values=centred)
        return Fold(table, held_out, fold.nodes, fold.n_nodes, fold.signed, fold.allowed)


def lender(table: Table) -> Table:
    """With its weakest components, if it has many, kept only as each node's variance."""
    root = table.root(student=False)
    width = root.shape[1]
    if width <= _MOST_COMPONENTS:
        return table
    strongest = linalg.eigh(root.T @ root, subset_by_index=(width - _MOST_COMPONENTS, width - 1))[1]
    root = root @ strongest
    rest = np.maximum(table.variance() - (root**2).sum(axis=1), 0)
    return replace(table, rows=root.T * np.sqrt(_MOST_COMPONENTS), noise=rest)


def blended(own: Table, others: Table, ratios: Floats, lent: float, *, student: bool) -> Table:
    """About a mean of zero. `others` includes the table's own rows, in the pool's scales."""
    roots = [
        own.root(student=student) * np.sqrt(1 - lent),
        others.root(student=False) * ratios[:, None] * np.sqrt(lent),
    ]
    noise = (1 - lent) * own.noise + lent * others.noise * ratios**2
    error = (1 - lent) ** 2 / own.freedom + lent * (2 - lent) / others.freedom
    return table_of_root(np.hstack([root for root in roots if root.any()]), noise, 1 / error)

"""How far the tables lean on each other, and on which, from held-out rows of all of them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._common.arguments import is_auto
from .._common.runtime import core_run
from .._solving.default_penalty import RIDGE
from .._solving.solver import Edges
from .._tuning.candidate import Candidate
from .._tuning.dataset import Dataset
from .._tuning.edge_count import with_edge_count
from .._tuning.folds import LEAST_SAMPLES, PATCH, Fold, make_folds
from .._tuning.ladders import RUNG, best_ridge, best_shape
from .._tuning.prior import best_trust
from .._tuning.scoring import Scores
from .._types import Integers
from .differences import shared_estimates
from .neighbourhoods import Neighbourhoods
from .shared import Part, Shared
from .workers import Workers

_MOST_ASKED = 12  # tables; all share one choice, so more would hardly change it
_MOST_SPLITS = 18
_ENOUGH_CELLS = 6000  # held out; with fewer, each table is split again
_TIE = 0.003  # nats a cell, which chance moves; a window must gain more, as it blurs a change
_ALIKE = 0.25  # the real variance of an edge over the tables, as a share of that by chance


class Split(NamedTuple):
    """A fold of one table. `held_out` has the rows of all tables that its round leaves out."""

    table: int
    fold: Fold
    round: int
    held_out: dict[int, Integers]

    def part(self, neighbourhoods: Neighbourhoods) -> tuple[object, Part]:
        """The rows that the fold may lean on, and a key that is equal for equal parts."""
        place, fold = neighbourhoods.of[self.table], self.fold
        key = self.round, place, fold.nodes.tobytes()
        return key, (neighbourhoods.shares[place], fold.nodes, fold.allowed, self.held_out)


class Leaning(NamedTuple):
    """A way to lean, with its scores on the `splits`.

    Attributes:
        alone: What predicts best without leaning.
        pooled: For the graphs that are leaned on.
    """

    candidate: Candidate
    alone: Candidate
    pooled: Candidate
    neighbourhoods: Neighbourhoods
    splits: list[Split]
    scores: Scores

    def on_fewer_splits(self, count: int) -> "Leaning":
        step = -(-len(self.splits) // count)
        scores = Scores(self.scores.folds[::step], self.scores.options)
        scores.priors = self.scores.priors[::step]
        return self._replace(splits=self.splits[::step], scores=scores)


def best_leaning(
    data: Sequence[Dataset], shared: Shared, choices: list[Neighbourhoods], workers: Workers
) -> Leaning | None:
    """None unless leaning predicts better than separate fits do, by a standard error."""
    options, splits = shared.options, _splits(data, shared)
    folds = [split.fold for split in splits]
    plain = Scores(folds, options)
    if plain.cells == 0:
        return None

    def ridged(scores: Scores, start: Candidate) -> Candidate:
        return best_ridge(scores, start) if is_auto(options.beta) else start

    start = Candidate(shared.candidate.shape, RIDGE / RUNG)
    alone = ridged(plain, best_shape(plain, start, folds[0].table, options))

    def tried(pooled: Candidate, neighbourhoods: Neighbourhoods) -> Leaning:
        scores = Scores(folds, options)
        scores.priors = [*_priors(splits, neighbourhoods, shared, pooled, workers)]
        candidate = ridged(scores, Candidate(pooled.shape, RIDGE, trust=1.0))
        return Leaning(candidate, alone, pooled, neighbourhoods, splits, scores)

    def merit(leaning: Leaning) -> float:
        handicap = _TIE * (leaning.neighbourhoods.decay < 1)
        return leaning.scores.of(leaning.candidate)[0].merit - handicap

    finalists = [max((tried(shared.candidate, each) for each in choices), key=merit)]
    if alone.shape.power != shared.candidate.shape.power:
        # A mixture of graphs fits the model less than each does, and gets a safer shape and ridge.
        pooled = shared.candidate._replace(shape=alone.shape, ridge=alone.ridge)
        finalists.append(tried(pooled, finalists[0].neighbourhoods))
    leaning = max(map(_with_best_trust, finalists), key=merit)

    scores = leaning.scores
    best = ridged(scores, leaning.candidate)
    (old,), (new,) = plain.of(alone), scores.of(best)
    if not (new.merit > old.merit and new.beats(old, 1)):
        return None
    if options.tunes_sparsity:
        best = with_edge_count(scores, best, shared.data.table)
    if is_auto(options.beta):
        best = best._replace(ridge=best.ridge * _firmer(shared))
    scores.of(best)
    return leaning._replace(candidate=best)


def _with_best_trust(leaning: Leaning) -> Leaning:
    return leaning._replace(candidate=best_trust(leaning.scores, leaning.candidate))


def _firmer(shared: Shared) -> float:
    """Held-out rows hardly tell large ridges apart, so tables that look alike lean harder."""
    estimates = shared_estimates(shared)
    excess = estimates.heterogeneity().mean() / (len(estimates.values) - 1) - 1
    return float(_ALIKE / np.clip(excess, _ALIKE / RUNG, _ALIKE))


def _splits(data: Sequence[Dataset], shared: Shared) -> list[Split]:
    """A round holds out rows of several tables at once, so one pooled graph serves them all."""
    long = [k for k, each in enumerate(data) if each.used.sum() >= LEAST_SAMPLES]
    # The folds of a large graph are costly, and each has many cells.
    count = min(_MOST_ASKED if shared.graph.n_nodes <= PATCH else _MOST_ASKED // 3, len(long))
    asked = [long[(2 * step + 1) * len(long) // (2 * count)] for step in range(count)]
    splits: list[Split] = []
    cells = first_row = 0
    with core_run(shared.options.n_threads) as run:
        folds = {k: make_folds(data[k], shared.candidate.shape, run) for k in asked}
        for number in range(_MOST_SPLITS):
            taken = {k: fold for k in asked for fold in islice(folds[k], 1)}
            held_out = {k: fold.held_out.positions for k, fold in taken.items()}
            for k, fold in taken.items():
                # Scores pairs rows by their position, which must not repeat across tables.
                rows = fold.held_out._replace(positions=held_out[k] + first_row)
                splits.append(Split(k, replace(fold, held_out=rows), number, held_out))
                first_row += len(data[k].raw)
                cells += rows.values.size
            if cells >= _ENOUGH_CELLS or len(splits) + count > _MOST_SPLITS:
                break
    return splits


def _priors(
    splits: list[Split],
    neighbourhoods: Neighbourhoods,
    shared: Shared,
    pooled: Candidate,
    workers: Workers,
) -> list[Edges]:
    """For each split, the graph of its neighbourhood, learned without the held-out rows."""
    keyed = [split.part(neighbourhoods) for split in splits]
    parts = dict(keyed)
    graphs = dict(zip(parts, shared.graphs_of([*parts.values()], pooled, workers), strict=True))
    priors = []
    for (key, _), (table, fold, _, _) in zip(keyed, splits, strict=True):
        # A candidate divides its prior by the cost of a typical edge.
        factor = fold.training(pooled.shape)[1].gamma / shared.pool.units[table] ** 2
        priors.append(Edges(graphs[key].pairs, graphs[key].weights * factor))
    return priors

"""Splits of the samples, each prepared from its own training rows and small enough to fit."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from .. import _core
from .._common.edge_lists import adjacency_of
from .._input.usable_nodes import varying_nodes
from .._moments.imputation import impute, rough_table
from .._moments.table import Shape, Summary, Table, root_of, scale_of, summarise
from .._preparation import prepare
from .._solving.default_penalty import Units, units_of
from .._types import Floats, Integers
from .dataset import Dataset

LEAST_SAMPLES = 5
PATCH = 256  # nodes; a fit by Newton's method then takes a few hundredths of a second
_RUNS = 5  # the rows are cut into this many, of which a fold holds out one
_ENOUGH_CELLS = 4000  # held out; more would change the choices too little to pay for their fits
_CHEAP = 64  # nodes; below, all folds together cost less than the last fit
_MOST_CELLS = 16_000  # held out by a fold, since each model of it is scored on them
_MANY_ROWS = 256  # to find neighbours from, and for no one row to matter to another's weight
_SPLIT_NODES = 25_000  # over all splits, since each searches all its nodes for neighbours
_NODES_A_PATCH = 8000  # of the whole; fitting the patch then takes a few percent of their time
_MOST_PATCHES = 32  # their mean gain from a larger ridge moves by 0.002 nats, that of four by 0.01


class HeldOut(NamedTuple):
    """The rows to predict. Their weights and variances define the loss and never reach a fit."""

    positions: Integers
    values: Floats
    weights: Floats
    inlier_weights: Floats
    variance: Floats


@dataclass(frozen=True)
class Fold:
    """One split, on all nodes or on a patch of them.

    Attributes:
        nodes: The fold's nodes among the `n_nodes` of the data.
        allowed: The pairs that may be edges, numbered within the fold.
        as_given: The same rows and nodes before preparation; None if that changed nothing.
    """

    table: Table
    held_out: HeldOut
    nodes: Integers
    n_nodes: int
    signed: bool
    allowed: Integers | None
    as_given: "Fold | None" = None
    _trainings: dict[Shape, tuple[Summary, Units]] = field(default_factory=dict)

    def training(self, shape: Shape) -> tuple[Summary, Units]:
        if shape not in self._trainings:
            summary, freedom = summarise(self.table, shape), self.table.freedom
            units = units_of(
                summary.moments, freedom, _core.Run(1), signed=self.signed, n_nodes=self.n_nodes
            )
            self._trainings[shape] = summary, units
        return self._trainings[shape]


def make_folds(data: Dataset, shape: Shape, run: _core.Run) -> Iterator[Fold]:
    usable, n_nodes = np.flatnonzero(data.used), data.raw.shape[1]
    tests, n_patches = held_out_rows(len(usable), n_nodes)
    for test in tests:
        train = np.setdiff1d(np.arange(len(usable)), test)
        prepared = prepare(data.raw, data.recipe, usable[train])
        views = [(data.table, prepared.values, prepared.lost_freedom)]
        if data.as_given:
            views.append((data.as_given, prepared.as_given, 0))
        varying = np.logical_and.reduce([varying_nodes(v[usable[train]]) for _, v, _ in views])
        nodes, pairs = _connected(np.flatnonzero(varying), data.allowed, n_nodes)
        if len(nodes) < 2:
            continue
        splits = [
            _Split(whole, values, usable, train, test, nodes, lost, data.signed)
            for whole, values, lost in views
        ]
        for patch, inside in _patches(splits[0].table, shape, pairs, n_patches, data.signed, run):
            fold, *as_given = (split.fold(patch, inside, run) for split in splits)
            yield replace(fold, as_given=as_given[0]) if as_given else fold


def held_out_rows(n_rows: int, n_nodes: int) -> tuple[list[Integers], int]:
    """The rows that each split holds out, and the patches to take from it.

    They are runs of consecutive rows, so that a time series does not leak into its own test.
    """
    rows = np.arange(n_rows)
    if n_rows < 2 * _RUNS - 2:
        tests = np.array_split(rows, n_rows)
    else:
        cells = n_rows // _RUNS * min(n_nodes, PATCH)
        count = _RUNS if n_nodes < _CHEAP else min(max(-(-_ENOUGH_CELLS // cells), 2), _RUNS)
        # Fewer folds take two shorter runs each, and so still see all parts of a series.
        parts = 1 if count == _RUNS else 2
        longest = _MOST_CELLS // min(n_nodes, PATCH) // parts
        runs = [run[:longest] for run in np.array_split(rows, parts * _RUNS)]
        firsts = ((np.arange(count) + 0.5) * _RUNS / count).astype(int)
        tests = [np.concatenate(runs[first::_RUNS]) for first in firsts]
    # A large graph's parts may differ, so more of them are asked.
    n_patches = min(max(n_nodes // _NODES_A_PATCH, 4), _MOST_PATCHES) if n_nodes > 4 * PATCH else 1
    n_folds = max(len(tests), n_patches)
    if sum(map(len, tests)) <= n_rows // _RUNS:
        # The folds of a tall table would share nearly all their training rows, so one serves.
        tests = [np.sort(np.concatenate(tests))]
    tests = tests[: 1 if min(n_rows, n_nodes) > 4 * PATCH else max(_SPLIT_NODES // n_nodes, 1)]
    return tests, -(-n_folds // len(tests))


class _Split:
    """The training and held-out rows of one view, on the nodes that vary in the former."""

    def __init__(
        self,
        whole: Table,
        values: Floats,
        usable: Integers,
        train: Integers,
        test: Integers,
        nodes: Integers,
        lost_freedom: int,
        signed: bool,
    ) -> None:
        self._whole, self._test, self._nodes, self._signed = whole, test, nodes, signed
        self._held_out = values[usable[test]]
        rows = values[usable[train]]
        rows = rows if len(nodes) == rows.shape[1] else rows[:, nodes]
        filled = ~np.isnan(rows).all(axis=1)
        self._values = rows if filled.all() else rows[filled]
        distances = whole.distances
        self.table = rough_table(
            self._values,
            center=whole.center,
            robust=distances is not None,
            signed=signed,
            lost_freedom=lost_freedom,
            distances=None
            if distances is None or len(train) <= _MANY_ROWS
            else distances[train[filled]],
        )

    def fold(self, patch: Integers, allowed: Integers | None, run: _core.Run) -> Fold:
        whole, nodes, signed = self._whole, self._nodes[patch], self._signed
        values = self._values[:, patch]
        table = impute(
            self.table.on(patch), values, signed=signed, allowed=allowed, run=run, rough=True
        )
        weights = inlier_weights = np.ones(len(self._test))
        if whole.distances is not None:
            weights, inlier_weights = (
                whole.weights(student=student)[self._test] * whole.freedom / len(whole.rows)
                for student in (True, False)
            )
        held_out = HeldOut(
            self._test, self._held_out[:, nodes], weights, inlier_weights, whole.variance()[nodes]
        )
        return Fold(table, held_out, nodes, len(whole.noise), signed, allowed)


def _patches(
    table: Table, shape: Shape, allowed: Integers | None, count: int, signed: bool, run: _core.Run
) -> list[tuple[Integers, Integers | None]]:
    """About `count` patches' worth of nodes, spread over the Cheeger tree of the training rows."""
    n_rows, n_nodes = table.rows.shape
    if n_nodes <= PATCH:
        return [(np.arange(n_nodes), allowed)]
    weights, location, variance = table.spread(student=shape.student)
    scale, some = scale_of(variance, shape.power), slice(None, None, -(-n_rows // _MANY_ROWS))
    moments = root_of((table.rows[some] - location) / scale, weights[some]), table.noise / scale**2
    leaves = _core.patches(*moments, allowed=allowed, size=PATCH, signed=signed, run=run)
    # Drawn by node, so that a crumb of the tree is seldom a patch.
    ends = np.cumsum([len(leaf) for leaf in leaves])
    drawn = np.unique(np.searchsorted(ends, (np.arange(count) + 0.5) * n_nodes / count))
    patches = (_connected(np.sort(leaves[leaf]), allowed, n_nodes) for leaf in drawn)
    return [patch for patch in patches if len(patch[0]) > 1]


def _connected(
    nodes: Integers, allowed: Integers | None, n_nodes: int
) -> tuple[Integers, Integers | None]:
    """The largest group of the sorted `nodes` that `allowed` connects, and its pairs renumbered."""
    if allowed is None or len(nodes) < 2:
        return nodes, None
    pairs = allowed[np.isin(allowed, nodes).all(axis=1)]
    links = adjacency_of(n_nodes, pairs, np.ones(len(pairs)))
    groups = connected_components(links, directed=False)[1]
    largest = groups == np.bincount(groups[nodes]).argmax()
    nodes = np.flatnonzero(largest)
    return nodes, np.searchsorted(nodes, pairs[largest[pairs[:, 0]]]).astype(np.int64)

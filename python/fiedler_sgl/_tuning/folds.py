"""Splits of the samples, each preprocessed from its own training rows and small enough to fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from .. import _core
from .._common.edge_lists import adjacency_of
from .._input.usable_nodes import varying_nodes
from .._moments.imputation import complete_table
from .._moments.table import Shape, Table, summarise
from .._preparation import Recipe, prepare
from .._solving.default_penalty import Units, units_of
from .._solving.solver import Moments
from .._types import Floats, Integers

LEAST_SAMPLES = 5
MOST_SAMPLES = 4000  # with more, the penalty hardly matters
_FOLDS = 5
_PATCH = 256  # nodes
_SPLIT_NODES = 25_000  # over all splits, since each searches all its nodes for neighbours


class Training(NamedTuple):
    """A fold's training rows under one shape."""

    location: Floats
    scale: Floats
    moments: Moments
    units: Units


class HeldOut(NamedTuple):
    """The rows to predict. Their weights and variances define the loss and never reach a fit."""

    positions: Integers
    values: Floats
    weights: Floats
    inlier_weights: Floats
    variance: Floats


@dataclass(frozen=True)
class Fold:
    """One split, on all nodes or on one patch of them."""

    training: dict[Shape, Training]
    allowed: Integers | None
    held_out: HeldOut


def make_folds(
    raw: Floats,
    recipe: Recipe,
    usable: Integers,
    whole: Table,
    shapes: Sequence[Shape],
    allowed: Integers | None,
    run: _core.Run,
) -> Iterator[Fold]:
    """Hold out runs of consecutive rows, so that a time series does not leak into its own test."""
    n_samples, n_nodes = len(usable), raw.shape[1]
    used = np.linspace(0, n_samples - 1, min(n_samples, MOST_SAMPLES)).astype(np.int64)
    tests = np.array_split(used, n_samples if n_samples < 2 * _FOLDS - 2 else _FOLDS)
    tests = tests[: max(_SPLIT_NODES // n_nodes, 1)]
    robust = whole.distances is not None
    weights, inlier_weights = (
        whole.weights(student=student) * whole.freedom / n_samples if robust else np.ones(n_samples)
        for student in (True, False)
    )
    variance = whole.variance()

    for test in tests:
        rows = np.setdiff1d(used, test)
        prepared = prepare(raw, recipe, usable[rows])
        values = prepared.values[usable]
        train = values[rows]
        nodes, pairs = _connected(np.flatnonzero(varying_nodes(train)), allowed, n_nodes)
        if len(nodes) < 2:
            continue
        train = train[np.ix_(~np.isnan(train[:, nodes]).all(axis=1), nodes)]
        table = complete_table(
            train,
            center=whole.center,
            robust=robust,
            allowed=pairs,
            run=run,
            lost_freedom=prepared.lost_freedom,
        )
        patches = _patches(table, shapes[0], pairs, -(-_FOLDS // len(tests)), run)
        trainings: list[dict[Shape, Training]] = [{} for _ in patches]
        for shape in shapes:
            location, scale, _, moments = summarise(table, shape)
            units = units_of(moments, table.freedom, run)
            for training, (patch, _) in zip(trainings, patches, strict=True):
                part = Moments(moments.factor[patch], moments.noise[patch])
                training[shape] = Training(location[patch], scale[patch], part, units)
        for training, (patch, inside) in zip(trainings, patches, strict=True):
            cells = values[np.ix_(test, nodes[patch])]
            held_out = HeldOut(
                test, cells, weights[test], inlier_weights[test], variance[nodes[patch]]
            )
            yield Fold(training, inside, held_out)


def _patches(
    table: Table, shape: Shape, allowed: Integers | None, count: int, run: _core.Run
) -> list[tuple[Integers, Integers | None]]:
    """About `count` patches' worth of nodes, spread over the Cheeger tree of the training rows."""
    n_nodes = table.rows.shape[1]
    if n_nodes <= _PATCH:
        return [(np.arange(n_nodes), allowed)]
    leaves = _core.patches(*summarise(table, shape).moments, allowed=allowed, size=_PATCH, run=run)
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

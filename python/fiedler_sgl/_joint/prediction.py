"""`precision` and the covariance of each table, from its own S blended with its neighbours'.

The weak links that no sparse graph has are shared too, and only S can lend them. The blend is that
of regularised discriminant analysis (Friedman 1989, JASA 84:165).
"""

from copy import copy
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._moments.table import Table
from .._solving.default_penalty import RIDGE
from .._tuning.candidate import Candidate
from .._tuning.folds import PATCH, Fold
from .._tuning.ladders import RUNG, shapes_of
from .._tuning.prediction import Blend, Refit
from .._types import Floats
from .leaning import Leaning, Split
from .pool import Pool, table_of_root

_LENT = (0.0, 0.3, 0.55, 0.8, 1.0)
_MOST_COMPONENTS = 512  # that a table borrows, so that its size does not grow with their number


class Predictors(NamedTuple):
    """`lent` is the share of S that is the neighbourhood's. `refit` is as in a `Choice`."""

    lent: float
    refit: Candidate | None
    blend: Blend


def best_predictors(leaning: Leaning, pool: Pool, n_set_aside: int) -> Predictors:
    """`pool` has the tables as given."""
    graph, neighbourhoods, splits, scores = leaning
    shapes = shapes_of(pool.tables[0], scores.options)
    student, search = shapes[0].student, splits[0].fold.n_nodes <= PATCH
    lenders: dict[object, Table] = {}

    def blended_fold(split: Split, lent: float) -> Fold:
        fold = split.fold.as_given or split.fold
        key, (shares, nodes, _, held_out) = split.part(neighbourhoods)
        if key not in lenders:
            lenders[key] = lender(pool.weighted(shares, nodes, held_out, student=student))
        ratios = pool.ratios[split.table, fold.nodes]
        centred = fold.held_out.values - fold.table.spread(student=student).location
        return Fold(
            blended(fold.table, lenders[key], ratios, lent, student=student),
            fold.held_out._replace(values=centred),
            fold.nodes,
            fold.n_nodes,
            fold.signed,
            fold.allowed,
        )

    @cache
    def refit(lent: float, shape: int) -> Refit:
        on_blends = copy(scores)
        on_blends.folds = [blended_fold(split, lent) for split in splits]
        return Refit(on_blends, graph, Candidate(shapes[shape], RIDGE / RUNG), search=search)

    shape = min({0, len(shapes) - 1}, key=lambda shape: refit(_LENT[3], shape).error)
    top = 3
    for step in (-1, 1):
        while 0 <= top + step < len(_LENT):
            if refit(_LENT[top + step], shape).error >= refit(_LENT[top], shape).error:
                break
            top += step
    best = refit(_LENT[top], shape)
    own = splits[0].fold.as_given is None and scores.of(graph)[0].error < best.error
    return Predictors(_LENT[top], None if own else best.best, best.blend(n_set_aside))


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

"""Each table's own estimate of some pairs, free of penalties, for tests of their differences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._common.edge_lists import laplacian_of
from .._model.moments.dependence import MOST_NODES, inflation
from .._model.moments.table import Table
from .._pipeline.learn import Learned
from .._types import Floats, Integers
from .pool import Pool

_MOST_NEIGHBOURS = 10  # of a node, to condition on
_ROWS_A_NEIGHBOUR = 6  # so that conditioning takes at most a third of a table's freedom
_BATCH = 4_000_000  # numbers gathered at once
_JITTER = 1e-9  # keeps a block of collinear nodes invertible


class Estimates(NamedTuple):
    """Nearly normal values and their variances, with a row for each table and a column a pair."""

    values: Floats
    variances: Floats

    def heterogeneity(self) -> Floats:
        """Cochran's Q (1954, Biometrics 10:101): χ² of T − 1 degrees if the tables agree."""
        mean = np.average(self.values, axis=0, weights=1 / self.variances)
        squares: Floats = ((self.values - mean) ** 2 / self.variances).sum(axis=0)
        return squares

    def subject_weights(self) -> Floats:
        """One over each value's variance by chance and between subjects, whatever their group."""
        between = np.maximum(self.values.var(axis=0, ddof=1) - self.variances.mean(axis=0), 0)
        weights: Floats = 1 / (self.variances + between)
        return weights

    def steps(self) -> Floats:
        """Row k sets tables 0 to k against the later ones: χ² of 1 degree if they agree."""
        precisions = np.cumsum(1 / self.variances, axis=0)
        sums = np.cumsum(self.values / self.variances, axis=0)
        before, after = precisions[:-1], precisions[-1] - precisions[:-1]
        gap = sums[:-1] / before - (sums[-1] - sums[:-1]) / after
        squares: Floats = gap**2 / (1 / before + 1 / after)
        return squares


def conditioning_sets(
    strengths: sparse.csr_array, pairs: Integers, tables: Sequence[Table]
) -> Integers:
    """Each pair, then the strongest neighbours of its two nodes, padded with −1."""
    count = min(min(table.freedom for table in tables) // _ROWS_A_NEIGHBOUR, _MOST_NEIGHBOURS)
    entries = strengths.tocoo()
    order = np.lexsort((-entries.data, entries.row))
    rows, columns = entries.row[order], entries.col[order]
    ranks = np.arange(len(rows)) - np.searchsorted(rows, rows)
    strongest = np.full((strengths.shape[0], count), -1)
    strongest[rows[ranks < count], ranks[ranks < count]] = columns[ranks < count]

    others = np.sort(strongest[pairs].reshape(len(pairs), 2 * count), axis=1)
    others[:, 1:][others[:, 1:] == others[:, :-1]] = -1
    others[(others == pairs[:, :1]) | (others == pairs[:, 1:])] = -1
    return np.hstack([pairs, others])


def inflations_of(shared: Learned, pool: Pool) -> Floats:
    """For each table, the number of its rows that one independent row is worth in these tests.

    A partial correlation depends on the residuals of two nodes given their neighbours. Those can
    have far less memory than the values, for example when all nodes follow the seasons.
    """
    graph = shared.graph
    precision = laplacian_of(graph.signed_adjacency, graph.params["alpha"])
    some = precision[:: -(-graph.n_nodes // MOST_NODES)]
    factors = []
    for table, ratio in zip(pool.tables, pool.ratios, strict=True):
        weights, location, _ = table.spread(student=shared.shape.student)
        rows = (table.rows - location) * np.sqrt(weights)[:, None] / (ratio * graph.scale)
        factors.append(inflation(rows @ some.T))
    return np.array(factors)


def estimates_of(
    tables: Sequence[Table], sets: Integers, units: Floats, inflations: Floats, *, student: bool
) -> tuple[Estimates, Estimates]:
    """Each pair given the rest of its set: Fisher's z of its partial correlation, and its weight.

    All tables condition on the same nodes, so tables of one distribution estimate the same
    numbers, whether or not the graph is right. Weights are freed of each table's overall unit.
    Each table's rows are divided by its entry of `inflations` to count the independent samples.
    """
    parts = np.array(
        [
            _estimates(table, sets, factor, student)
            for table, factor in zip(tables, inflations, strict=True)
        ]
    )
    z, z_variances, weights, variances = parts.transpose(1, 0, 2)
    squares = units[:, None] ** 2
    return Estimates(z, z_variances), Estimates(weights * squares, variances * squares**2)


def _estimates(table: Table, sets: Integers, factor: float, student: bool) -> list[Floats]:
    variance = table.spread(student=student).variance
    unit = table.root(student=student) / np.sqrt(variance)[:, None]
    unit = np.vstack([unit, np.zeros(unit.shape[1])])  # the node −1
    diagonal = np.arange(sets.shape[1])
    corners = []
    for batch in np.array_split(sets, sets.size * unit.shape[1] // _BATCH + 1):
        gathered = unit[batch]
        blocks = gathered @ gathered.transpose(0, 2, 1)
        blocks[:, diagonal, diagonal] = 1 + _JITTER
        corners.append(np.linalg.inv(blocks)[:, :2, :2])
    corner, pairs = np.concatenate(corners), sets[:, :2]
    size = np.sqrt(corner[:, 0, 0] * corner[:, 1, 1])
    partial = -corner[:, 0, 1] / size

    seen = 1.0 if table.seen is None else table.seen[pairs].prod(axis=1)
    left = table.freedom - (sets >= 0).sum(axis=1)
    n_samples = np.maximum(left * seen / factor, 1e-3)
    # The inverse of a sample covariance is too large, by the freedom that conditioning takes.
    size *= np.maximum(left - 1, 1) / table.freedom / np.sqrt(variance[pairs].prod(axis=1))
    return [
        np.arctanh(partial),
        1 / n_samples,
        partial * size,
        size**2 * (1 + partial**2) / n_samples,
    ]

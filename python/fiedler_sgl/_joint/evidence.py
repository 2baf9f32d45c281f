"""Unpenalised estimates of selected pairs in each table, for the tests of their differences."""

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

# A pair is conditioned on at most this many neighbours of each of its nodes.
_MOST_NEIGHBOURS = 10
# Conditioning then uses at most a third of a table's degrees of freedom.
_ROWS_A_NEIGHBOUR = 6
# A batch gathers at most this many numbers, which bounds the memory.
_BATCH = 4_000_000
# This keeps the correlation matrix of collinear nodes invertible.
_JITTER = 1e-9


class Estimates(NamedTuple):
    """Approximately normal estimates and their variances. Rows are tables, columns are pairs."""

    values: Floats
    variances: Floats

    def heterogeneity(self) -> Floats:
        """Return Cochran's Q (1954, Biometrics 10:101), which is χ²(T − 1) if T tables agree."""
        mean = np.average(self.values, axis=0, weights=1 / self.variances)
        squares: Floats = ((self.values - mean) ** 2 / self.variances).sum(axis=0)
        return squares

    def subject_weights(self) -> Floats:
        """Return 1 / (sampling variance + variance between subjects), ignoring the groups."""
        between = np.maximum(self.values.var(axis=0, ddof=1) - self.variances.mean(axis=0), 0)
        weights: Floats = 1 / (self.variances + between)
        return weights

    def steps(self) -> Floats:
        """Compare tables 0 to k with the later ones in row k. Each is χ²(1) if they agree."""
        precisions = np.cumsum(1 / self.variances, axis=0)
        sums = np.cumsum(self.values / self.variances, axis=0)
        before, after = precisions[:-1], precisions[-1] - precisions[:-1]
        gap = sums[:-1] / before - (sums[-1] - sums[:-1]) / after
        squares: Floats = gap**2 / (1 / before + 1 / after)
        return squares


def conditioning_sets(
    strengths: sparse.csr_array, pairs: Integers, tables: Sequence[Table]
) -> Integers:
    """Return a row for each pair: its two nodes, then their strongest neighbours or −1."""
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
    """Return each table's number of rows divided by its effective sample size in these tests.

    A partial correlation depends on the residuals of two nodes given their neighbours, so the
    effective sample size is estimated from the residuals. They can be far less autocorrelated than
    the values, for example when all nodes follow the seasons.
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
    """Estimate each pair's Fisher z and its weight, given the other nodes of its set.

    All tables condition on the same nodes, so tables from one distribution estimate the same
    quantities, even if the graph is wrong. The weights are corrected for each table's overall unit.
    A table's effective sample size is its number of rows divided by its entry of `inflations`.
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
    # The padding index −1 selects this extra row of zeros.
    unit = np.vstack([unit, np.zeros(unit.shape[1])])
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
    # The inverse of a sample covariance is biased upwards, because conditioning uses degrees of
    # freedom.
    size *= np.maximum(left - 1, 1) / table.freedom / np.sqrt(variance[pairs].prod(axis=1))
    return [
        np.arctanh(partial),
        1 / n_samples,
        partial * size,
        size**2 * (1 + partial**2) / n_samples,
    ]

"""The units that a block permutation test exchanges between tables.

A unit is a run, which is a block of consecutive rows, or else all rows of one subject. Each unit
has a score for each pair, which is the unit's first-order effect on the pair's partial correlation.
No graph therefore has to be fitted again after a permutation.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._common.edge_lists import edges_of, laplacian_of
from .._pipeline.dataset import Dataset
from .._pipeline.learn import Learned
from .._tables.prepare.factors import without_factors
from .._types import Floats, Integers
from .permutation import Units, members_of
from .pool import Pool

# The tables have about this many runs in total. More would add time but almost no power.
_RUNS = 256
# The total is at least this many per table, so that the variation within tables can be estimated.
_RUNS_A_TABLE = 4
# A run has at least this many times (inflation − 1) rows, so that runs are nearly independent.
_LENGTH_PER_INFLATION = 5


def runs_of(
    shared: Learned, pool: Pool, data: Sequence[Dataset], inflations: Floats, most_pairs: int
) -> tuple[Units, Integers]:
    """Return each run's score for each pair, and the table to which each run belongs.

    The pairs and the residuals come from the shared graph, which was fitted without the table
    labels.
    """
    graph, table = shared.graph, pool.stacked()
    pairs, chances = edges_of(graph.adjacency if graph.probability is None else graph.probability)
    pairs = pairs[np.argsort(-chances, kind="stable")[:most_pairs]]
    weights, location, _ = table.spread(student=shared.shape.student)
    precision = laplacian_of(graph.signed_adjacency, graph.params["alpha"])
    rows = (table.rows - location) * np.sqrt(weights)[:, None]
    if factors := shared.data.recipe.factors:
        rows = without_factors(rows, factors, np.arange(len(rows)), center=False)
    residuals = rows / graph.scale @ precision
    residuals /= np.sqrt(np.mean(residuals**2, axis=0))

    runs = _runs(data, float(inflations.mean()) - 1)
    members = members_of(runs)
    counts = np.bincount(runs).astype(float)[:, None]
    products = np.empty((len(counts), len(pairs)))
    for k, (first, second) in enumerate(pairs):
        products[:, k] = members @ (residuals[:, first] * residuals[:, second])
    squares = (members @ residuals**2)[:, pairs].mean(axis=2)
    scores = (products - products.sum(axis=0) / len(runs) * squares) / counts

    labels = np.empty(len(counts), np.int64)
    labels[runs] = np.repeat(np.arange(len(data)), [len(own.rows) for own in pool.tables])
    return Units(scores, counts, exact=False), labels


def _runs(data: Sequence[Dataset], excess_inflation: float) -> Integers:
    """Return the run of each stacked row. The rows of one subject form one run."""
    n_rows, n_runs = sum(len(own.table.rows) for own in data), max(_RUNS, _RUNS_A_TABLE * len(data))
    length = math.ceil(max(n_rows / n_runs, _LENGTH_PER_INFLATION * excess_inflation))
    parts, first = [], 0
    for own in data:
        size = len(own.table.rows)
        runs = np.arange(size) * max(size // length, 1) // size
        if own.recipe.subjects is not None and np.ptp(own.recipe.subjects):
            runs = np.unique(own.recipe.subjects[own.used], return_inverse=True)[1]
        parts.append(first + runs)
        first += runs.max() + 1
    return np.concatenate(parts)

"""The units that a block permutation test exchanges between tables: runs of rows, or subjects.

Each unit contributes a score for the partial correlation of each pair, which is its first-order
effect on that correlation. So no graph has to be fitted again after a permutation.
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

_RUNS = 256  # in all; more would add time, and hardly any power
_RUNS_A_TABLE = 4  # at least, since a table's runs must show how it varies by chance
_RUN_A_MEMORY = 5  # a run is this many times as long as its rows remember, so runs are nearly free


def runs_of(
    shared: Learned, pool: Pool, data: Sequence[Dataset], inflations: Floats, most_pairs: int
) -> tuple[Units, Integers]:
    """Each run's pull on each pair's partial correlation, and its table.

    Pairs and residuals are those of the shared graph, which knows nothing of a row's table.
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
    pulls = (products - products.sum(axis=0) / len(runs) * squares) / counts

    labels = np.empty(len(counts), np.int64)
    labels[runs] = np.repeat(np.arange(len(data)), [len(own.rows) for own in pool.tables])
    return Units(pulls, counts, exact=False), labels


def _runs(data: Sequence[Dataset], memory: float) -> Integers:
    """The run of each of the stacked rows. A subject's rows stay together."""
    n_rows, n_runs = sum(len(own.table.rows) for own in data), max(_RUNS, _RUNS_A_TABLE * len(data))
    length, parts, first = math.ceil(max(n_rows / n_runs, _RUN_A_MEMORY * memory)), [], 0
    for own in data:
        size = len(own.table.rows)
        runs = np.arange(size) * max(size // length, 1) // size
        if own.recipe.subjects is not None and np.ptp(own.recipe.subjects):
            runs = np.unique(own.recipe.subjects[own.used], return_inverse=True)[1]
        parts.append(first + runs)
        first += runs.max() + 1
    return np.concatenate(parts)

"""Cross-validation of how well a candidate predicts each node from the other nodes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ... import _core
from ..._common.samples import varying_nodes
from ..._types import Floats, Integers
from ..moments.table import Table
from .candidate import Candidate, Fitter, Related

# With five folds, each fit has nearly as many rows as the final fit.
_N_FOLDS = 5
# Folds are used until this many cells are held out, because more would seldom change the choice.
_ENOUGH_CELLS = 4000
# A fold holds out at most this many cells, which bounds the time to score a candidate.
_MOST_CELLS = 16_000
# Each fold needs a row.
_LEAST_ROWS = 5
# With more samples than this, the ridge has almost no effect.
_MOST_SURROGATES = 4000


class Fold(NamedTuple):
    """A fitter for the training rows, and the test rows as (row − location) / deviation."""

    fitter: Fitter
    location: Floats
    deviation: Floats
    held_out: Floats
    weights: Floats


def folds_of(
    table: Table, related: Related | None, allowed: Integers | None, n_nodes: int, *, student: bool
) -> list[Fold]:
    """Hold out blocks of consecutive rows, so that autocorrelation does not inflate the scores."""
    if table.n_samples:
        table = _surrogates(table)
    n_rows, width = table.rows.shape
    if n_rows < _LEAST_ROWS:
        return []
    runs = np.array_split(np.arange(n_rows), n_rows if n_rows < 2 * _N_FOLDS else _N_FOLDS)
    count = min(max(-(-_ENOUGH_CELLS // (len(runs[0]) * width)), 2), len(runs))
    weights, deviation = (
        table.weights(student=True) * table.freedom / n_rows,
        table.variance() ** 0.5,
    )
    values = table.rows if table.gaps is None else np.where(table.gaps, np.nan, table.rows)
    folds = []
    for place in (np.arange(count) + 0.5) * len(runs) / count:
        test = runs[int(place)]
        rows = np.delete(table.rows, test, axis=0)
        if not varying_nodes(rows).all():
            continue
        distances = None if table.distances is None else np.delete(table.distances, test)
        own = replace(table, rows=rows, distances=distances, gaps=None)
        location = own.spread(student=student).location
        test = test[:: -(-len(test) * width // _MOST_CELLS)]
        held_out = (values[test] - location) / deviation
        folds.append(
            Fold(
                Fitter(own, related, allowed, n_nodes), location, deviation, held_out, weights[test]
            )
        )
    return folds


def scores_of(
    candidate: Candidate, folds: list[Fold], parts: tuple[float, ...], run: _core.Run
) -> Floats:
    """Return the candidate's held-out score for each weight of S in `parts`.

    The score is the mean of two conditional log-likelihoods of the held-out cells. The first uses
    the model's conditional variances. The second uses the best common variance, so it measures only
    the accuracy of the conditional means.
    """
    totals, n_cells = np.zeros((len(parts), 2)), 0
    for fitter, location, deviation, held_out, weights in folds:
        model, root = fitter.fit(candidate, location, run)
        totals += _core.blended_sums(
            model.precision.toarray() * np.outer(deviation, deviation),
            model.loadings / deviation[:, None],
            root / deviation[:, None],
            parts,
            values=held_out,
            row_weights=weights,
            run=run,
        )
        n_cells += int(np.isfinite(held_out).sum())
    log_likelihood, error = totals.T
    scores: Floats = (log_likelihood - n_cells * np.log(np.maximum(error, 1e-300)) / 2) / 2
    return scores


def _surrogates(table: Table) -> Table:
    """Draw Gaussian samples whose sample covariance is that of the table.

    Given their covariance, such samples are a uniformly random rotation of any square root of it. A
    rank of K − 1 shows that the K samples were centred. Only K − 1 rows are then drawn, because a
    further row would be determined by the others and would inflate the held-out score.
    """
    root = table.root(student=False).T
    rank = int(np.linalg.matrix_rank(root))
    n_rows = min(table.freedom - (rank == table.freedom - 1), max(_MOST_SURROGATES, rank))
    _, sizes, directions = linalg.svd(root, full_matrices=False)
    root = (sizes[:, None] * directions)[:n_rows]
    gaussian = np.random.default_rng(0).standard_normal((n_rows, len(root)))
    rotation = linalg.qr(gaussian, mode="economic")[0]
    return Table(np.sqrt(n_rows) * rotation @ root, table.noise, None, False)

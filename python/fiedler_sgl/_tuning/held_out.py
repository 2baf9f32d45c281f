"""How well a model predicts each node of held-out samples from the other nodes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._moments.table import Summary
from .._solving.solver import Start
from .._types import Floats, Integers
from .folds import HeldOut


class Sums(NamedTuple):
    """Over the held-out cells of a fold.

    Attributes:
        log_likelihood: Of a cell given the rest of its row (Besag's pseudo-likelihood).
        error: The squared residual over the node's variance, with the rows weighted.
        row_errors: The same by row, where only outliers are weighed down.
        cross, size: The residual times the prediction, and the squared prediction, as in `error`.
    """

    log_likelihood: float
    error: float
    row_errors: Floats
    cross: float
    size: float


class Score(NamedTuple):
    """The means of `Sums` over all held-out cells, and the mean degree of the fits.

    `rescaled_error` is the error after the best common factor on all predictions. It judges which
    neighbours a node listens to, and not how far the ridge has shrunk their weights.
    """

    log_likelihood: float
    error: float
    rescaled_error: float
    row_errors: Floats
    degree: float

    @property
    def merit(self) -> float:
        """The mean of two log-likelihoods: one with the model's variances, one with the best."""
        return (self.log_likelihood - math.log(max(self.error, 1e-300)) / 2) / 2

    def beats(self, other: "Score", standard_errors: float) -> bool:
        """Whether its errors are lower by that much, with the held-out rows paired."""
        gains = other.row_errors - self.row_errors
        # hypot does not overflow on the errors of a fold in which a node hardly varies.
        return bool(gains.sum() > standard_errors * math.hypot(*(gains - gains.mean())))


def held_out_sums(
    model: Start,
    components: Floats,
    training: Summary,
    held_out: HeldOut,
    shares: Sequence[float],
    run: _core.Run,
) -> list[Sums]:
    """Under the covariance (1 − r)(P⁻¹ + CCᵀ) + r·S, for each share r."""
    location, scale, _, moments = training
    found = _core.blended_sums(
        dense_precision(model, len(scale)),
        components,
        moments.factor if any(shares) else moments.factor[:, :0],
        shares,
        values=(held_out.values - location) / scale,
        row_weights=held_out.weights,
        node_weights=scale**2 / held_out.variance,
        run=run,
    )
    log_jacobian = float(np.sum(~np.isnan(held_out.values), axis=0) @ np.log(scale))
    return [
        Sums(
            log_likelihood=sums.log_likelihood - log_jacobian,
            error=float(held_out.weights @ sums.errors),
            row_errors=held_out.inlier_weights * sums.errors,
            cross=float(held_out.weights @ sums.crosses),
            size=float(held_out.weights @ sums.sizes),
        )
        for sums in found
    ]


def score_of(sums: Sequence[Sums], rows: Integers, n_cells: int, degree: float) -> Score:
    """From the sums of all folds. `rows` numbers their held-out rows, since patches share them."""
    row_errors = np.bincount(rows, np.concatenate([part.row_errors for part in sums]))
    error, cross, size = np.sum([(s.error, s.cross, s.size) for s in sums], axis=0) / n_cells
    return Score(
        log_likelihood=sum(part.log_likelihood for part in sums) / n_cells,
        error=float(error),
        rescaled_error=float(error - max(cross, 0) * (cross / size) if size > 0 else error),
        row_errors=row_errors / n_cells,
        degree=degree,
    )


def dense_precision(model: Start, n_nodes: int) -> Floats:
    (pairs, weights), precision = model.edges, np.zeros((n_nodes, n_nodes), order="F")
    first, second = pairs.T
    precision[first, second] = precision[second, first] = -weights
    degrees = np.bincount(pairs.ravel(), abs(weights).repeat(2), n_nodes)
    np.fill_diagonal(precision, model.alpha + degrees)
    return precision

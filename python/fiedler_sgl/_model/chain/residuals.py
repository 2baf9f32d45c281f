"""Checks of the model against its residuals: the effective sample size, and linearity."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._types import Floats, Integers
from ..moments.dependence import MOST_NODES, inflation
from ..moments.table import Shape, Table

# A false edge that explains this share of the variance is certain in a few thousand rows.
_PLAIN_CURVATURE = 0.005
_CLEAR = 5.0  # standard errors


class Residuals(NamedTuple):
    """Statistics of the nodes' residuals given their neighbours.

    Attributes:
        inflation: The number of rows that carry as much evidence as one independent Gaussian row.
        curvature: The share of the residuals' mean and spread that a curve in the prediction
            explains, less the share that chance could explain.
    """

    inflation: float
    curvature: float

    @property
    def are_curved(self) -> bool:
        """Whether the linear model clearly fails."""
        return self.curvature >= _PLAIN_CURVATURE


def examine(
    table: Table, shape: Shape, deviation: Floats, nodes: Integers, precision: sparse.csr_array
) -> Residuals:
    """Examine some of the `nodes`. `precision` is that of the columns divided by `deviation`."""
    if table.n_samples:
        return Residuals(1.0, 0.0)
    asked = nodes[:: -(-len(nodes) // MOST_NODES)]
    rows = precision[asked]
    used = np.unique(rows.indices)
    weights, location, _ = table.spread(student=shape.student)
    scores = np.ascontiguousarray(table.rows.take(used, axis=1).T)
    scores -= location[used, None]
    scores /= deviation[used, None]
    scores *= np.sqrt(weights)
    residuals = rows[:, used] @ scores / precision.diagonal()[asked, None]
    predictions = scores[np.searchsorted(used, asked)] - residuals
    factor = inflation(residuals.T)
    return Residuals(factor, _curvature(residuals, predictions, table.freedom / factor))


def _curvature(residuals: Floats, predictions: Floats, n_samples: float) -> float:
    """Combine the terms of the RESET test and the Breusch-Pagan test. Each row is one node.

    Both terms are third moments, which vanish for a linear model of symmetric distributions,
    however heavy their tails are.
    """
    residuals, predictions = (
        _standardised(each.astype(np.float32)) for each in (residuals, predictions)
    )
    terms = [
        residuals * _standardised(predictions**2),
        _standardised(residuals**2) * predictions,
    ]
    explained = np.mean([term.mean(axis=1) ** 2 for term in terms])
    mean_square = np.mean([np.vdot(term, term) / term.size for term in terms])
    by_chance = (mean_square - explained) / n_samples
    # The mean of N squares with two degrees of freedom has the relative error 1/√N.
    return max(float(explained - by_chance * (1 + _CLEAR / np.sqrt(len(residuals)))), 0.0)


def _standardised(rows: Floats) -> Floats:
    scores: Floats = rows - rows.mean(axis=1, keepdims=True)
    deviations = np.sqrt(np.einsum("ij,ij->i", scores, scores) / rows.shape[1])
    scores /= np.maximum(deviations, 1e-12)[:, None]
    return scores

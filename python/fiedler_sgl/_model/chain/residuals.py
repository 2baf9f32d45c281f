"""The model held against its own residuals: what the rows are worth, and whether it fits."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._types import Floats, Integers
from ..moments.dependence import MOST_NODES, inflation, pair_inflation
from ..moments.table import Shape, Table
from .model import Model

_PLAIN_CURVATURE = 0.005  # a false edge that explains this much is certain in a few thousand rows
_CLEAR = 5.0  # standard errors


class Residuals(NamedTuple):
    """What the nodes' residuals, given their neighbours, say.

    Attributes:
        inflation: The rows for each independent Gaussian one that they are worth.
        curvature: The share of the residuals' mean and spread that a curve in the prediction
            explains, beyond clear chance.
    """

    inflation: float
    curvature: float

    @property
    def doubt(self) -> str | None:
        """Why the probabilities cannot be trusted, if the model plainly fails."""
        if self.curvature < _PLAIN_CURVATURE:
            return None
        return (
            "the nodes do not depend on each other linearly, as the model assumes, so the "
            "probabilities only rank the pairs: far more edges may be false than they say"
        )


def examine(table: Table, shape: Shape, model: Model, precision: sparse.csr_array) -> Residuals:
    """`precision` is that of the model's nodes."""
    if table.n_samples:
        return Residuals(1.0, 0.0)
    asked = np.arange(0, len(model.nodes), -(-len(model.nodes) // MOST_NODES))
    rows = precision[asked]
    used = np.unique(rows.indices)
    weights, location, _ = table.spread(student=shape.student)
    columns = model.nodes[used]
    scores = np.ascontiguousarray(table.rows.take(columns, axis=1).T)
    scores -= location[columns, None]
    scores /= model.deviation[used, None]
    scores *= np.sqrt(weights)
    residuals = rows[:, used] @ scores / precision.diagonal()[asked, None]
    predictions = scores[np.searchsorted(used, asked)] - residuals
    factor = inflation(residuals.T)
    return Residuals(factor, _curvature(residuals, predictions, model.freedom / factor))


def inflation_of_pairs(
    table: Table, shape: Shape, model: Model, precision: sparse.csr_array, pairs: Integers
) -> Floats:
    """The variance of each pair's evidence, over that in independent Gaussian rows."""
    if table.n_samples:
        return np.ones(len(pairs))
    weights, location, _ = table.spread(student=shape.student)
    scores = ((table.rows - location) * np.sqrt(weights)[:, None]).T[model.nodes]
    scores /= model.deviation[:, None]
    return pair_inflation(_standardised(precision @ scores).astype(np.float32), pairs)


def _curvature(residuals: Floats, predictions: Floats, n_samples: float) -> float:
    """With one row a node. The terms are those of the RESET test and of Breusch and Pagan's.

    Both are third moments, which vanish for a linear model of symmetric nodes, whatever its tails.
    """
    residuals, predictions = (
        _standardised(each.astype(np.float32)) for each in (residuals, predictions)
    )
    terms = [
        residuals * _standardised(predictions**2),
        _standardised(residuals**2) * predictions,
    ]
    explained = np.mean([term.mean(axis=1) ** 2 for term in terms])
    by_chance = (
        np.mean([np.vdot(term, term) / term.size for term in terms]) - explained
    ) / n_samples
    # The mean of N squares with two degrees of freedom has the relative error 1/√N.
    return max(float(explained - by_chance * (1 + _CLEAR / np.sqrt(len(residuals)))), 0.0)


def _standardised(rows: Floats) -> Floats:
    scores: Floats = rows - rows.mean(axis=1, keepdims=True)
    scores /= np.maximum(np.sqrt(np.einsum("ij,ij->i", scores, scores) / rows.shape[1]), 1e-12)[
        :, None
    ]
    return scores

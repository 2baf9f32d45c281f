"""The posterior means that a run of the chains returns."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._common.edge_lists import adjacency_of
from ..._types import Floats, Integers
from .residuals import Residuals

_NOTABLE_TRUST = 0.25  # this about triples the odds of the pairs of a sparse prior network


class Estimate(NamedTuple):
    """Means over the recorded sweeps, in the numbering and the units of the table.

    Attributes:
        pairs: The pairs that were visited. The two nodes of a pair may be in either order.
        weights: Minus the precision at each pair.
        diagonal: The diagonal of the precision.
        scales: The nodes divided by these have the precision L + αI. An idle node has NaN.
        trust: How much the hints raise the log odds, for each unit of their score.
        n_possible: The number of pairs that were allowed to be edges.
    """

    pairs: Integers
    probability: Floats
    weights: Floats
    diagonal: Floats
    scales: Floats
    alpha: float
    trust: float
    residuals: Residuals
    n_possible: int

    @property
    def negligible(self) -> float:
        """The probabilities below this sum to less than 0.1 at any node."""
        return 0.1 / len(self.diagonal)

    @property
    def uses_hints(self) -> bool:
        return self.trust >= _NOTABLE_TRUST

    def precision(self) -> sparse.csr_array:
        """The mean precision. Its diagonal is raised where needed to keep it positive definite."""
        kept = self.probability >= self.negligible
        edges = adjacency_of(len(self.diagonal), self.pairs[kept], self.weights[kept])
        least = abs(edges) @ self.scales / self.scales + self.alpha / 2 / self.scales**2
        return sparse.csr_array(sparse.diags_array(np.maximum(self.diagonal, least)) - edges)

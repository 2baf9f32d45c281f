"""What the chains found."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._common.edge_lists import adjacency_of
from ..._types import Floats, Integers
from .residuals import Residuals

_NOTABLE_TRUST = 0.25  # about triples the odds of a sparse network's pairs


class Estimate(NamedTuple):
    """Means over the chains, among the table's own nodes and in its units.

    Attributes:
        pairs: Those that were visited, each either way round.
        weights: Minus the precision at each pair.
        diagonal: That of the precision.
        scales: The precision is L + αI between the nodes over these; NaN for an idle node.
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
        """Monte Carlo error must not cost it its diagonal dominance, which keeps it definite."""
        kept = self.probability >= self.negligible
        edges = adjacency_of(len(self.diagonal), self.pairs[kept], self.weights[kept])
        least = abs(edges) @ self.scales / self.scales + self.alpha / 2 / self.scales**2
        return sparse.csr_array(sparse.diags_array(np.maximum(self.diagonal, least)) - edges)

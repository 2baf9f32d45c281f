"""What the samples say, and how many independent Gaussian samples they are worth."""

from typing import NamedTuple

import numpy as np
from scipy import fft, sparse, special

from .._common.edge_lists import laplacian_of
from .._moments.table import root_of
from .._pipeline.learn import Learned
from .._solving.solver import Moments
from .._types import Floats

_MOST_NODES = 1000  # whose residuals are examined; their pairs are then many enough


class Evidence(NamedTuple):
    """The data as the sampler takes them.

    Attributes:
        moments: Of the standard scores.
        deviation: Of each node.
        seen: Each node's share of cells that were not filled.
        freedom: The samples that are left after preparation and the location.
        tails: The factor by which heavy tails and uneven weights divide them.
        dependence: The factor by which the dependence between rows divides them.
    """

    moments: Moments
    deviation: Floats
    seen: Floats
    freedom: int
    tails: float
    dependence: float

    @property
    def n_effective(self) -> float:
        """For a pair without gaps."""
        return self.freedom / (self.tails * self.dependence)

    @property
    def looks_standardised(self) -> bool:
        """Whether the variances differ by less than half of what chance alone would give."""
        return bool(np.log(self.deviation**2).var() < special.polygamma(1, self.freedom / 2) / 2)


def evidence_of(learned: Learned) -> Evidence:
    graph, table, weights = learned.graph, learned.table, learned.weights
    centred = table.rows - table.location(weights)
    factor = root_of(centred.copy(), weights)
    variance = np.einsum("ij,ij->i", factor, factor) + table.noise
    deviation = np.sqrt(variance)
    moments = Moments(factor / deviation[:, None], table.noise / variance)
    seen = np.ones(graph.n_nodes) if table.seen is None else table.seen

    # The evidence for a pair is the sum, over the rows, of the product of its two residuals.
    nodes = slice(0, None, -(-graph.n_nodes // _MOST_NODES))
    precision = laplacian_of(graph.signed_adjacency, graph.params["alpha"])[:, nodes]
    residuals = (centred / graph.scale) @ precision * np.sqrt(weights)[:, None]
    residuals /= np.sqrt(np.mean(residuals**2, axis=0))
    tails = tail_inflation(residuals, precision[nodes, :])
    return Evidence(moments, deviation, seen, table.freedom, tails, serial_inflation(residuals))


def tail_inflation(residuals: Floats, covariance: sparse.csr_array) -> float:
    """The mean of eᵢ²eⱼ² over pairs, as a multiple of the Gaussian's 1 + 2ρ². At least 1.

    `residuals` have unit variance, and `covariance` gives their correlations ρ.
    """
    n_nodes, entries = residuals.shape[1], covariance.tocoo()
    variance = covariance.diagonal()
    correlated = np.sum(entries.data**2 / (variance[entries.row] * variance[entries.col])) - n_nodes
    gaussian = 1 + 2 * correlated / (n_nodes * (n_nodes - 1))
    return max(float(_mean_over_pairs(residuals**2).mean() / gaussian), 1.0)


def serial_inflation(residuals: Floats) -> float:
    """Bartlett's 1 + 2 Σ ρᵢ(lag) ρⱼ(lag), as a mean over pairs (1935, JRSS 98:536).

    The sum takes a quarter of the lags, so that it also sees a rhythm. At least 1.
    """
    n_rows = len(residuals)
    length = fft.next_fast_len(2 * n_rows, real=True)
    sums = fft.irfft(abs(fft.rfft(residuals, length, axis=0)) ** 2, length, axis=0)
    return max(1 + 2 * float(_mean_over_pairs(sums[1 : n_rows // 4 + 1] / sums[0]).sum()), 1.0)


def _mean_over_pairs(values: Floats) -> Floats:
    """For each row, the mean product of two different columns."""
    n_nodes = values.shape[1]
    means: Floats = (values.sum(axis=1) ** 2 - (values**2).sum(axis=1)) / (n_nodes**2 - n_nodes)
    return means

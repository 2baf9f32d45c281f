"""The effective sample size of rows that have heavy tails or depend on each other.

The evidence for a pair is the sum, over the rows, of the product of its nodes' residuals. The
variance of that sum is larger if both residuals are large in the same rows or at the same
frequencies. This module averages over the pairs; the core's `set_powers` treats single pairs.
"""

import numpy as np

from ..._types import Floats

MOST_NODES = 256  # are examined, since their pairs are enough for a mean
_CLEAR = 3.0  # standard errors of an autocorrelation


def inflation(residuals: Floats) -> float:
    """The number of rows that carry as much evidence as one independent Gaussian row.

    `residuals` is K × N, and its columns have the mean zero.
    The factor for dependence is Bartlett's Σ ρᵢ(lag) ρⱼ(lag) (1935, JRSS 98:536), which by
    Parseval's theorem is a sum over the periodograms. It is applied only if the lag-one
    autocorrelation is significant, so that the order of independent rows has no effect.
    """
    n_rows, n_nodes = residuals.shape
    if n_nodes < 2:
        return 1.0
    scores = residuals / np.maximum(np.sqrt(np.mean(residuals**2, axis=0)), np.finfo(float).tiny)
    # Gaussian nodes with a correlation ρ give 1 + 2ρ² in time, and 1 + ρ² in frequency.
    mean_square = max(np.sum((scores.T @ scores / n_rows) ** 2) / n_nodes - 1, 0) / (n_nodes - 1)
    tails = max(_mean_product(scores**2) / (1 + 2 * mean_square), 1.0)
    if abs(np.einsum("ij,ij", scores[1:], scores[:-1])) / scores.size < _CLEAR / np.sqrt(n_rows):
        return float(tails)
    powers = abs(np.fft.rfft(scores, axis=0)[1:]) ** 2 / n_rows
    return float(tails * max(_mean_product(powers) / (1 + mean_square), 1.0))


def _mean_product(energies: Floats) -> float:
    """The mean product of two different columns, over all rows and pairs."""
    n_nodes = energies.shape[1]
    products = energies.sum(axis=1) ** 2 - np.einsum("ij,ij->i", energies, energies)
    return float(products.mean() / (n_nodes**2 - n_nodes))

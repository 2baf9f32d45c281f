"""The effective sample size: how much less rows say than as many independent Gaussian ones.

The evidence for a pair is the sum, over the rows, of the product of its nodes' residuals. That sum
varies more if their energy gathers in the same rows, or at the same frequencies.
"""

import numpy as np

from ..._types import Floats

MOST_NODES = 256  # to examine: their pairs are enough for a mean
_CLEAR = 3.0  # standard errors of an autocorrelation


def inflation(residuals: Floats) -> float:
    """The rows that one independent Gaussian row is worth, from K × N residuals of mean zero.

    The part for dependence is Bartlett's Σ ρᵢ(lag) ρⱼ(lag) (1935, JRSS 98:536), which by Parseval's
    theorem is a sum over the periodograms. It counts only where a row clearly follows the one
    before, so that the order of other rows changes nothing.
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
    """Of two different columns, over all rows and pairs."""
    n_nodes = energies.shape[1]
    products = energies.sum(axis=1) ** 2 - np.einsum("ij,ij->i", energies, energies)
    return float(products.mean() / (n_nodes**2 - n_nodes))

"""The convergence diagnostic R̂ of Vehtari et al. (2021, Bayesian Analysis 16:667)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from .._types import Floats

AGREED = 1.05  # the usual limit of R̂ for a quantity that is not needed to many digits
_MOST_NODES = 1000  # so many nodes are enough to estimate a quantile
_QUANTILE = 0.95  # among many nodes, the largest R̂ would exceed the limit by chance


def disagreement(strengths: NDArray[Any]) -> float:
    """The 95% quantile of the R̂ of the nodes' strengths. The axes are chains, draws and nodes."""
    some = strengths[:, :, :: -(-strengths.shape[2] // _MOST_NODES)]
    return float(np.quantile(r_hat(some), _QUANTILE))


def r_hat(draws: NDArray[Any]) -> Floats:
    """The larger of the rank-normalised R̂ and the folded one, for each quantity on the last axis.

    The first detects chains with different locations. The second is computed from the absolute
    deviations from the median, and detects chains with different spreads.
    """
    folded = abs(draws - np.median(draws, axis=(0, 1)))
    larger: Floats = np.maximum(_split_r_hat(draws), _split_r_hat(folded))
    return larger


def _split_r_hat(draws: NDArray[Any]) -> Floats:
    """R̂ of the normal scores. Each chain is halved, which reveals a drift that all chains share."""
    n_chains, n_draws, count = draws.shape
    ranks = stats.rankdata(draws.reshape(-1, count), axis=0)
    scores = special.ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4))
    halves = scores.reshape(2 * n_chains, n_draws // 2, count)
    within = halves.var(axis=1, ddof=1).mean(axis=0)
    between = halves.mean(axis=1).var(axis=0, ddof=1)
    ratio: Floats = np.sqrt(1 - 2 / n_draws + between / np.maximum(within, 1e-12))
    return ratio

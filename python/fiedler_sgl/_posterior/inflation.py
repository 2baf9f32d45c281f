"""How much more the evidence for a pair varies than it would among independent Gaussian rows.

That evidence is the sum, over the rows, of the product of the two nodes' residuals. Its variance
grows if their energy gathers in the same rows, or at the same frequencies.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, sparse, special

from .._types import Floats

NOTABLE = 1.15  # a smaller factor is worth neither a pilot run nor a note
_MOST_PILOTS = 3
_MOST_NODES = 500  # whose residuals are examined; their pairs are then many enough
_SQUARE_MEDIAN = 2 * special.gammaincinv(0.5, 0.5)  # of a standard normal
_MEDIAN_ERROR = 2.33  # the relative standard error of that median, times √(number of pairs)
# A graph that is fitted to the same rows absorbs up to half of their residuals' excess.
_ABSORBED = 0.5


class Inflation(NamedTuple):
    """Factors of at least 1, by which the number of samples is divided.

    Attributes:
        tails: For heavy tails and uneven weights.
        dependence: For rows that depend on their neighbours in the table.
        overdispersion: For whatever else spreads the correlations that the graph leaves.
    """

    tails: float
    dependence: float
    overdispersion: float = 1.0

    @property
    def total(self) -> float:
        return self.tails * self.dependence * self.overdispersion

    def at_least(self, total: float) -> "Inflation":
        return self._replace(overdispersion=max(total / (self.tails * self.dependence), 1.0))


def choose_inflation(
    rows: Floats,
    freedom: int,
    fitted: sparse.csr_array,
    pilot: Callable[[Inflation], sparse.csr_array],
) -> Inflation:
    """The factors for K × N centred and weighted `rows`, whose precision was `fitted`.

    The rows themselves overstate them, since a slow cause that all nodes share hardly touches the
    residuals. The residuals of the fit understate them, since it took the chance correlations for
    edges. So they are those of the precision that a `pilot` finds under the rows' own factors.
    """
    nodes = slice(0, None, -(-rows.shape[1] // _MOST_NODES))

    def dispersion(precision: sparse.csr_array) -> float:
        return null_variance(rows @ precision[:, nodes], precision[nodes, nodes], freedom)

    most = inflation_of(rows[:, nodes])
    cautious = most.at_least(dispersion(fitted))
    if cautious.total < NOTABLE:
        return most
    for _ in range(_MOST_PILOTS):
        precision = pilot(cautious)
        left = np.array(inflation_of(rows @ precision[:, nodes]))
        tails, dependence, _ = np.minimum(1 + (left - 1) / (1 - _ABSORBED), np.maximum(most, left))
        found = Inflation(float(tails), float(dependence)).at_least(dispersion(precision))
        # A pilot that was too cautious misses edges, which then pass for overdispersion.
        if found.overdispersion == 1 or found.total * NOTABLE > cautious.total:
            break
        cautious = found
    return found


def inflation_of(residuals: Floats) -> Inflation:
    """The factors for tails and for dependence, as means over the pairs.

    The latter is Bartlett's Σ ρᵢ(lag) ρⱼ(lag) over all circular lags (1935, JRSS 98:536), which by
    Parseval's theorem is a sum over the periodograms.
    """
    n_rows, n_nodes = residuals.shape
    scores, correlation = _correlation(residuals)
    # Gaussian nodes with a correlation ρ give 1 + 2ρ² in time, and 1 + ρ² in frequency.
    mean_square = (np.sum(correlation**2) - n_nodes) / (n_nodes**2 - n_nodes)
    tails = _mean_product(scores**2) / (1 + 2 * mean_square)
    dependence = _mean_product(abs(fft.fft(scores, axis=0)) ** 2 / n_rows) / (1 + mean_square)
    return Inflation(max(tails, 1.0), max(dependence, 1.0))


def null_variance(residuals: Floats, precision: sparse.csr_array, freedom: int) -> float:
    """The variance of the pairs' z-scores, if it is two standard errors above 1. Otherwise 1.

    Most pairs are no edge, so the median measures it: the empirical null of Efron 2004, JASA 99:96.
    The residuals' covariance under the model is the precision itself.
    """
    spread = np.sqrt(precision.diagonal())
    pairs = np.triu_indices(len(spread), 1)
    found, expected = (
        np.arctanh(np.clip(correlation[pairs], -1 + 1e-12, 1 - 1e-12))
        for correlation in (
            _correlation(residuals)[1],
            precision.toarray() / np.outer(spread, spread),
        )
    )
    variance = np.median((found - expected) ** 2) / _SQUARE_MEDIAN * (freedom - 2)
    return float(variance) if variance > np.exp(2 * _MEDIAN_ERROR / np.sqrt(len(found))) else 1.0


def _correlation(residuals: Floats) -> tuple[Floats, Floats]:
    """The residuals at unit variance, and their correlations."""
    scores = residuals / np.maximum(np.sqrt(np.mean(residuals**2, axis=0)), np.finfo(float).tiny)
    return scores, scores.T @ scores / len(scores)


def _mean_product(energies: Floats) -> float:
    """Of two different columns, over all rows and pairs."""
    n_nodes = energies.shape[1]
    products = energies.sum(axis=1) ** 2 - (energies**2).sum(axis=1)
    return float(products.mean() / (n_nodes**2 - n_nodes))

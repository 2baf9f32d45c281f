"""Tests between groups of exchangeable units, which are subjects or blocks of rows."""

import numpy as np
from scipy import sparse, special

from .._types import Floats, Integers

# The smallest possible p-value is then 0.001.
_MOST_PERMUTATIONS = 999
# Permuting stops after this many exceedances, when the p-value has a relative error near 20%.
_ENOUGH_EXCEEDED = 20
# The statistic assumes that this fraction of the pairs differs, if any pair does.
_DIFFERING = 0.1
# A larger inflation is treated as a real difference. Without this limit, the difference of a
# graph's only pair could never be detected.
_MOST_INFLATION = 2.0
# This replaces a sum of squares of 0, to avoid a division by zero.
_TINY = 1e-30


class Units:
    """A value for each unit and pair, together with its weight in a mean."""

    def __init__(self, values: Floats, weights: Floats, *, exact: bool = True) -> None:
        """`exact` says whether the units are exactly exchangeable under the null hypothesis.

        Blocks of rows are not, because the blocks of one table share its estimated means and its
        imputed values.
        """
        self._weights, self._exact = weights, exact
        self._mean = np.average(values, axis=0, weights=np.broadcast_to(weights, values.shape))
        self._terms = weights * (values - self._mean)
        self._total = np.maximum(np.sum(self._terms * (values - self._mean), axis=0), _TINY)

    def means(self, labels: Integers) -> Floats:
        """Return the weighted mean of each pair, with one row for each group."""
        sums, weights = self._sums(labels)
        means: Floats = self._mean + sums / weights
        return means

    def p_values(self, labels: Integers) -> Floats:
        """Return each pair's p-value in a weighted analysis of variance (a t-test for 2 groups).

        Fisher's test is too liberal if a small group varies more than a large one. Welch's test
        (1951, Biometrika 38:330) is too liberal if a group is too small to estimate its variance.
        The larger of the two p-values is therefore used.
        """
        between, freedoms = labels.max(), np.bincount(labels)[:, None] - 1
        of_fisher = special.betainc(freedoms.sum() / 2, between / 2, 1 - self._explained(labels))

        sums, weights = self._sums(labels)
        squares = members_of(labels) @ (self._terms**2 / self._weights) - sums**2 / weights
        precisions, means = weights * freedoms / np.maximum(squares, _TINY), sums / weights
        means -= np.average(means, axis=0, weights=precisions)
        error = np.sum((1 - precisions / precisions.sum(axis=0)) ** 2 / freedoms, axis=0)
        error /= between * (between + 2)
        ratio = np.sum(precisions * means**2, axis=0) / between / (1 + 2 * (between - 1) * error)
        p_value: Floats = np.maximum(of_fisher, special.fdtrc(between, 1 / (3 * error), ratio))
        return p_value

    def p_value(self, labels: Integers, seed: int) -> float:
        """Return the permutation p-value of the hypothesis that no pair differs.

        The permutations stop early once the p-value is clearly large (Besag and Clifford 1991).
        """
        random, exceeded = np.random.default_rng(seed), 0
        found = self._statistic(labels)
        for count in range(1, _MOST_PERMUTATIONS + 1):
            exceeded += self._statistic(random.permutation(labels)) >= found * (1 - 1e-9)
            if exceeded == _ENOUGH_EXCEEDED:
                return exceeded / count
        return (exceeded + 1) / (_MOST_PERMUTATIONS + 1)

    def _statistic(self, labels: Integers) -> float:
        """Return the log-likelihood ratio of a mixture in which a fraction of the pairs differ.

        Up to a constant it is Σ log(1 − π + π Λ), where π is that fraction and Λ is a pair's
        likelihood ratio. It responds to one large difference as well as to many small ones.
        """
        log_ratios = -len(labels) / 2 * np.log1p(-self._explained(labels))
        if not self._exact:
            # Inexact exchangeability inflates every pair's statistic slightly, and the sum over
            # many pairs would be significant. The statistics are therefore divided by their mean
            # inflation, as in genomic control (Devlin and Roeder 1999).
            inflation = log_ratios.mean() / (labels.max() / 2)
            log_ratios /= np.clip(inflation, 1 / _MOST_INFLATION, _MOST_INFLATION)
        excess = np.maximum(log_ratios - (labels.max() - 1) / 2, 0)
        return float(np.sum(np.logaddexp(0, excess + special.logit(_DIFFERING))))

    def _explained(self, labels: Integers) -> Floats:
        sums, weights = self._sums(labels)
        explained: Floats = np.minimum(np.sum(sums**2 / weights, axis=0) / self._total, 1 - 1e-12)
        return explained

    def _sums(self, labels: Integers) -> tuple[Floats, Floats]:
        members = members_of(labels)
        return members @ self._terms, members @ self._weights


def members_of(labels: Integers) -> sparse.csc_array:
    """Return an indicator matrix with a row for each group and a column for each unit."""
    return sparse.csc_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))

"""The input checks, the cross-validation and the result that all baselines share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import sparse
from sklearn.model_selection import KFold

from .._common.arguments import check_count, check_number
from .._common.memory import check_memory
from .._common.messages import listing
from .._tables.columns.samples import as_samples
from .._types import ConvergenceWarning, Floats, warn
from ._methods import Method

# Few folds are used, because each fold needs a slow fit for every penalty.
_FOLDS = 3
# The search stops after this many worse scores, since smaller penalties are slow and overfit more.
_PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Estimate:
    """The result of a baseline.

    Attributes
    ----------
    precision : numpy.ndarray
        The precision matrix Ω.
    location : numpy.ndarray
        The mean that was subtracted.
    penalty : float
        The penalty that was used.

    Examples
    --------
    >>> from fiedler_sgl import baselines, datasets
    >>> baselines.glasso(datasets.signals(datasets.grid_graph(4), 200), penalty=10).adjacency.nnz
    0
    """

    precision: Floats
    location: Floats
    penalty: float

    @property
    def adjacency(self) -> sparse.csr_array:
        """The weights of the positive edges, which are max(−Ω, 0) off the diagonal."""
        return sparse.csr_array(self.signed_adjacency.maximum(0))

    @property
    def signed_adjacency(self) -> sparse.csr_array:
        """The signed weights of all edges, which are −Ω off the diagonal."""
        return sparse.csr_array(np.diag(self.precision.diagonal()) - self.precision)


def estimate(method: Method, X: Any, penalty: float | Literal["cv"], random_state: int) -> Estimate:
    values = _complete_samples(X)
    if penalty == "cv":
        check_count("random_state", random_state, least=0)
        penalty = _cross_validate(method, values, random_state)
    check_number("penalty", penalty, positive=True)
    precision, converged = method.solve(_covariance(values), float(penalty))
    if not converged:
        warn(f"the baseline did not converge at penalty={penalty:g}", ConvergenceWarning)
    return Estimate(precision, values.mean(axis=0), float(penalty))


def path(method: Method, values: Floats, penalties: Floats | None = None) -> Iterator[Estimate]:
    """Yield the estimates for decreasing penalties, until a penalty has no solution."""
    covariance = _covariance(values)
    for penalty in method.penalties(covariance) if penalties is None else penalties:
        try:
            yield Estimate(method.solve(covariance, penalty)[0], values.mean(axis=0), penalty)
        except ValueError:
            return


def _cross_validate(method: Method, values: Floats, random_state: int) -> float:
    if len(values) < _FOLDS:
        raise ValueError(f"cross-validation needs {_FOLDS} samples; give a number as penalty")
    penalties = method.penalties(_covariance(values))
    scores = np.full((_FOLDS, len(penalties)), -np.inf)
    folds = KFold(_FOLDS, shuffle=True, random_state=random_state).split(values)
    for row, (train, test) in zip(scores, folds, strict=True):
        for k, fitted in enumerate(path(method, values[train], penalties)):
            row[k] = _conditional_log_likelihood(fitted, values[test])
            if k - row.argmax() >= _PATIENCE and np.isfinite(row.max()):
                break
    return float(penalties[scores.sum(axis=0).argmax()])


def _conditional_log_likelihood(fitted: Estimate, values: Floats) -> float:
    """Return the log pseudo-likelihood, which is defined even if Ω is not positive definite."""
    diagonal = fitted.precision.diagonal()
    if diagonal.min() <= 0:
        return -np.inf
    residuals = (values - fitted.location) @ fitted.precision
    return float(np.sum(np.log(diagonal) - residuals**2 / diagonal) / 2)


def _covariance(values: Floats) -> Floats:
    return np.cov(values, rowvar=False, bias=True).astype(np.float64)


def _complete_samples(X: Any) -> Floats:
    samples = as_samples(X)
    if min(samples.values.shape) < 2:
        raise ValueError(f"X needs 2 samples and 2 nodes, but its shape is {samples.values.shape}")
    check_memory(80 * len(samples.names) ** 2, f"a baseline on {len(samples.names)} nodes")
    unusable = np.flatnonzero(~(np.ptp(samples.values, axis=0) > 0))
    if len(unusable):
        raise ValueError(
            "the baselines cannot use nodes that are constant or have missing values: "
            + listing(samples.names[i] for i in unusable)
        )
    return samples.values

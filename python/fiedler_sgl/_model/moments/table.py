"""The covariance S of a complete table, with its location, sample weights and scales."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from ..._types import Floats, Integers, Mask
from ..weights.solver import Moments
from .dependence import MOST_NODES, inflation
from .sample_weights import sample_weights

# Unequal degrees can give the log scales the first deviation, and no graph gives the second.
_OWN_SPREAD, _FOREIGN_SPREAD = 0.3, 0.75
_WIDEST = 300.0  # the ratio of two deviations at which the smaller node would count for nothing
_QR_UP_TO = 2e6  # K·N²; above this, the faster but less accurate Cholesky factor of S is used


class Shape(NamedTuple):
    """The choices that shape S. Nodes are divided by their deviation to the `power`."""

    power: float
    student: bool


class Spread(NamedTuple):
    """Each node's mean and variance under some sample weights."""

    weights: Floats
    location: Floats
    variance: Floats


@dataclass(frozen=True)
class Table:
    """Samples with their gaps filled. Results that need a pass over the rows are cached.

    Attributes:
        rows: K × N values.
        noise: The variance that filling took from each node.
        distances: Of each row, for its weight. None if all weigh the same.
        center: Whether the location is fitted, or zero.
        n_samples: The samples that the rows stand for, if they are only a root of S.
        lost_freedom: The degrees of freedom that preparation took.
        seen: The share of each node's cells that were not filled. None if there were no gaps.
        gaps: The cells that were filled, where that is known.
    """

    rows: Floats
    noise: Floats
    distances: Floats | None
    center: bool
    n_samples: int | None = None
    lost_freedom: int = 0
    seen: Floats | None = None
    gaps: Mask | None = None

    @property
    def freedom(self) -> int:
        """The degrees of freedom that remain after preparation and centring."""
        return max((self.n_samples or len(self.rows)) - self.center - self.lost_freedom, 1)

    def on(self, nodes: Integers) -> "Table":
        """Return the table of some of the nodes, given in rising order."""
        if len(nodes) == len(self.noise):
            return self
        seen = None if self.seen is None else self.seen[nodes]
        gaps = None if self.gaps is None else self.gaps[:, nodes]
        return replace(
            self, rows=self.rows[:, nodes], noise=self.noise[nodes], seen=seen, gaps=gaps
        )

    def weights(self, *, student: bool) -> Floats:
        if self.distances is None:
            return np.ones(len(self.rows))
        weights = sample_weights(self.distances, self.rows.shape[1], student=student)
        return weights * len(self.rows) / self.freedom

    def location(self, weights: Floats) -> Floats:
        if not self.center:
            return np.zeros(self.rows.shape[1])
        # Subtracting one row first keeps a large offset from costing digits in the sum.
        origin = self.rows[weights.argmax()]
        location: Floats = origin + weights @ (self.rows - origin) / weights.sum()
        return location

    def spread(self, *, student: bool) -> Spread:
        if student not in self._spreads:
            weights = self.weights(student=student)
            location = self.location(weights)
            squares = self.rows - location
            squares *= squares
            variance = weights @ squares / len(weights) + self.noise
            self._spreads[student] = Spread(weights, location, variance)
        return self._spreads[student]

    def variance(self) -> Floats:
        """Return each node's variance, without the outliers."""
        return self.spread(student=False).variance

    def root(self, *, student: bool) -> Floats:
        """Return a factor of the weighted covariance, with one row for each node."""
        if student in self._roots:
            return self._roots[student]
        weights, location, _ = self.spread(student=student)
        root = root_of(self.rows - location, weights)
        # The factor of a wide table is cheap to make and as large as the table, so it is not
        # cached.
        if len(self.rows) > len(root):
            self._roots[student] = root
        return root

    @cached_property
    def inflation(self) -> float:
        """The number of rows that are worth one independent Gaussian row, without a graph."""
        if self.n_samples:
            return 1.0
        weights, location, _ = self.spread(student=True)
        some = slice(None, None, -(-len(location) // MOST_NODES))
        return inflation((self.rows[:, some] - location[some]) * np.sqrt(weights)[:, None])

    @cached_property
    def _spreads(self) -> dict[bool, Spread]:
        return {}

    @cached_property
    def _roots(self) -> dict[bool, Floats]:
        return {}


class Summary(NamedTuple):
    """S = Σ weights[k] · z zᵀ / K, where z = (row k − location) / scale, plus the noise."""

    location: Floats
    scale: Floats
    weights: Floats
    moments: Moments


def summarise(table: Table, shape: Shape) -> Summary:
    weights, location, variance = table.spread(student=shape.student)
    scale = scale_of(variance, shape.power)
    factor = table.root(student=shape.student) / scale[:, None]
    return Summary(location, scale, weights, Moments(factor, table.noise / scale**2))


def scale_of(variance: Floats, power: float) -> Floats:
    """Return the standard deviations to a power, scaled to a geometric mean of 1."""
    logs = np.log(variance) * power / 2
    scale: Floats = np.exp(logs - logs.mean())
    return scale


def root_of(points: Floats, weights: Floats) -> Floats:
    """Return F with FFᵀ = Σ weights[k] · z zᵀ / K and at most N columns. Overwrite `points`."""
    n_rows, n_nodes = points.shape
    points *= np.sqrt(weights / n_rows)[:, None]
    if n_rows <= n_nodes:
        return np.ascontiguousarray(points.T)
    if n_rows * n_nodes**2 <= _QR_UP_TO:
        triangle = linalg.qr(points, mode="raw", overwrite_a=True, check_finite=False)[1]
        return np.ascontiguousarray(triangle.T)
    covariance = points.T @ points
    deviation = np.sqrt(np.maximum(covariance.diagonal(), np.finfo(float).tiny))
    # Pivoting keeps the factorisation stable when some nodes are sums of others.
    lower, order, rank, _ = linalg.lapack.dpstrf(
        covariance / deviation / deviation[:, None], lower=True
    )
    root: Floats = np.tril(lower)[np.argsort(order), :rank] * deviation[:, None]
    return root


def table_of_root(root: Floats, noise: Floats, n_samples: float) -> Table:
    """Make the table of at most N rows whose covariance is root · rootᵀ + diag(noise)."""
    width = root.shape[1]
    root = root_of(root.T.copy(), np.full(width, float(width)))
    return Table(root.T * np.sqrt(root.shape[1]), noise, None, False, max(round(n_samples), 1))


def sampling_spread(freedom: int) -> float:
    """Return the standard error of the logarithm of a node's standard deviation."""
    return float(np.sqrt(special.polygamma(1, freedom / 2)) / 2)


def default_power(variance: Floats, freedom: int, *, wary: bool = False) -> float:
    """Return 1 if the nodes' scales differ by more than chance and degrees explain, else 0."""
    excess = np.log(variance).var() / 4 - sampling_spread(freedom) ** 2
    too_wide = variance.max() > _WIDEST**2 * variance.min()
    return float(too_wide or excess > (_OWN_SPREAD if wary else _FOREIGN_SPREAD) ** 2)

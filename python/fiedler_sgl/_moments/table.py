"""From a table without gaps to S: location, sample weights and scales."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from .._solving.solver import Moments
from .._types import Floats, Integers
from .sample_weights import sample_weights

_UNEQUAL = 0.75  # the deviation of log scales, beyond chance, from which the default scales
_QR_UP_TO = 2e6  # K·N²; beyond, Cholesky's factor of S is worth the digits that it loses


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
    """Samples with their gaps filled. What costs a pass over them is computed once.

    Attributes:
        rows: K × N values.
        noise: The variance that filling took from each node.
        distances: Of each row, for its weight. None if all weigh the same.
        center: Whether the location is fitted, or zero.
        n_samples: The samples that the rows stand for, if they are only a root of S.
        lost_freedom: The degrees of freedom that preparation took.
        seen: The share of each node's cells that were not filled. None if there were no gaps.
    """

    rows: Floats
    noise: Floats
    distances: Floats | None
    center: bool
    n_samples: int | None = None
    lost_freedom: int = 0
    seen: Floats | None = None

    @property
    def freedom(self) -> int:
        """The samples that are left after preparation and the location."""
        return max((self.n_samples or len(self.rows)) - self.center - self.lost_freedom, 1)

    def on(self, nodes: Integers) -> "Table":
        """The table of some of the nodes, given in rising order."""
        if len(nodes) == len(self.noise):
            return self
        seen = None if self.seen is None else self.seen[nodes]
        return replace(self, rows=self.rows[:, nodes], noise=self.noise[nodes], seen=seen)

    def weights(self, *, student: bool) -> Floats:
        if self.distances is None:
            return np.ones(len(self.rows))
        weights = sample_weights(self.distances, self.rows.shape[1], student=student)
        return weights * len(self.rows) / self.freedom

    def location(self, weights: Floats) -> Floats:
        if not self.center:
            return np.zeros(self.rows.shape[1])
        # Measured from one row, a large offset costs no digits in the sum.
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
        """Of each node, without the outliers."""
        return self.spread(student=False).variance

    def root(self, *, student: bool) -> Floats:
        """A factor of the weighted covariance, with one row a node."""
        if student in self._roots:
            return self._roots[student]
        weights, location, _ = self.spread(student=student)
        root = root_of(self.rows - location, weights)
        # That of a wide table is cheap to make, and as large as the table.
        if len(self.rows) > len(root):
            self._roots[student] = root
        return root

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
    """The deviations to a power, with a geometric mean of 1."""
    logs = np.log(variance) * power / 2
    scale: Floats = np.exp(logs - logs.mean())
    return scale


def root_of(points: Floats, weights: Floats) -> Floats:
    """F with FFᵀ = Σ weights[k] · z zᵀ / K and at most N columns. `points` is overwritten."""
    n_rows, n_nodes = points.shape
    points *= np.sqrt(weights / n_rows)[:, None]
    if n_rows <= n_nodes:
        return np.ascontiguousarray(points.T)
    if n_rows * n_nodes**2 <= _QR_UP_TO:
        triangle = linalg.qr(points, mode="raw", overwrite_a=True, check_finite=False)[1]
        return np.ascontiguousarray(triangle.T)
    covariance = points.T @ points
    deviation = np.sqrt(np.maximum(covariance.diagonal(), np.finfo(float).tiny))
    # With pivots, so that nodes that are sums of others do no harm.
    lower, order, rank, _ = linalg.lapack.dpstrf(
        covariance / deviation / deviation[:, None], lower=True
    )
    root: Floats = np.tril(lower)[np.argsort(order), :rank] * deviation[:, None]
    return root


def default_power(variance: Floats, freedom: int) -> float:
    """1 if the scales differ by far more than chance and a graph's own degrees explain, else 0."""
    chance = special.polygamma(1, freedom / 2)
    return float((np.log(variance).var() - chance) / 4 > _UNEQUAL**2)

"""From a table without gaps to S: location, sample weights and scales."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from .._solving.solver import Moments
from .._types import Floats
from .sample_weights import sample_weights

_UNEQUAL = 0.75  # the deviation of log scales, beyond chance, from which the default scales


class Shape(NamedTuple):
    """The choices that shape S. Nodes are divided by their deviation to the `power`."""

    power: float
    student: bool


@dataclass(frozen=True)
class Table:
    """Samples with their gaps filled.

    Attributes:
        rows: K × N values.
        noise: The variance that filling took from each node.
        distances: Of each row, for its weight. None if all weigh the same.
        center: Whether the location is fitted, or zero.
        n_samples: The samples that the rows stand for, if they are only a root of S.
        lost_freedom: The degrees of freedom that preparation took.
    """

    rows: Floats
    noise: Floats
    distances: Floats | None
    center: bool
    n_samples: int | None = None
    lost_freedom: int = 0

    @property
    def freedom(self) -> int:
        """The samples that are left after preparation and the location."""
        return max((self.n_samples or len(self.rows)) - self.center - self.lost_freedom, 1)

    def weights(self, *, student: bool) -> Floats:
        if self.distances is None:
            return np.ones(len(self.rows))
        weights = sample_weights(self.distances, self.rows.shape[1], student=student)
        return weights * len(self.rows) / self.freedom

    def location_and_variance(self, weights: Floats) -> tuple[Floats, Floats]:
        location = np.zeros(self.rows.shape[1])
        if self.center:
            # Measured from one row, a large offset costs no digits in the sum.
            origin = self.rows[weights.argmax()]
            location = origin + weights @ (self.rows - origin) / weights.sum()
        return location, weights @ (self.rows - location) ** 2 / len(weights) + self.noise

    def variance(self) -> Floats:
        """Of each node, without the outliers."""
        return self.location_and_variance(self.weights(student=False))[1]


class Summary(NamedTuple):
    """S = Σ weights[k] · z zᵀ / K, where z = (row k − location) / scale, plus the noise."""

    location: Floats
    scale: Floats
    weights: Floats
    moments: Moments


def summarise(table: Table, shape: Shape) -> Summary:
    weights = table.weights(student=shape.student)
    location, variance = table.location_and_variance(weights)
    scale = scale_of(variance, shape.power)
    points = (table.rows - location) / scale
    return Summary(location, scale, weights, moments_of(points, weights, table.noise / scale**2))


def scale_of(variance: Floats, power: float) -> Floats:
    """The deviations to a power, with a geometric mean of 1."""
    logs = np.log(variance) * power / 2
    scale: Floats = np.exp(logs - logs.mean())
    return scale


def moments_of(points: Floats, weights: Floats, noise: Floats) -> Moments:
    """The factor has no more columns than there are nodes."""
    weighted = points * np.sqrt(weights / len(weights))[:, None]
    if len(weighted) > weighted.shape[1]:
        weighted = linalg.qr(weighted, mode="raw", overwrite_a=True, check_finite=False)[1]
    return Moments(np.ascontiguousarray(weighted.T), noise)


def default_power(variance: Floats, freedom: int) -> float:
    """1 if the scales differ by far more than chance and a graph's own degrees explain, else 0."""
    chance = special.polygamma(1, freedom / 2)
    return float((np.log(variance).var() - chance) / 4 > _UNEQUAL**2)

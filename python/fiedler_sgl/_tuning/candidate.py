"""One setting of what tuning chooses, free of units, and the problem that it stands for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._input.options import Options
from .._moments.table import Shape
from .._solving.default_penalty import DEGREE, Units, penalty_of
from .._solving.solver import Edges, Moments, Penalty
from .._types import Floats

_LEAST_REST = 1e-6  # of the first component; less is rounding, with no graph in it


class Candidate(NamedTuple):
    """It means the same on a fold as on all rows.

    Attributes:
        ridge: β over its unit.
        threshold: The likelihood-ratio statistic that an edge must reach, which is μ times the
            samples. None if `degree` sets the sparsity.
        degree: The largest mean degree.
        trust: The mean weighted degree of the prior, times the cost of a typical edge.
        n_components: The principal components that a covariance keeps apart from its graph.
    """

    shape: Shape
    ridge: float
    threshold: float | None = None
    degree: float = DEGREE
    trust: float = 0.0
    n_components: int = 0

    def penalty(
        self, options: Options, units: Units, freedom: int, signed: bool, prior: Edges | None
    ) -> Penalty:
        """The mean weighted degree of `prior` is 1."""
        mu = None if self.threshold is None else self.threshold / freedom
        penalty = replace(penalty_of(options, units, self.ridge, mu, self.degree), signed=signed)
        if prior is None or self.trust == 0:
            return penalty
        return replace(penalty, prior=Edges(prior.pairs, prior.weights * self.trust / units.gamma))


def split_components(moments: Moments, count: int) -> tuple[Moments, Floats]:
    """S as the rest plus CCᵀ, where C is what the first components have beyond the next.

    The rest keeps its rank. After POET (Fan, Liao and Mincheva 2013, JRSS B 75:603).
    """
    factor = moments.factor
    width = factor.shape[1]
    count = min(count, width - 3)
    if count <= 0:
        return moments, factor[:, :0]
    values, vectors = linalg.eigh(factor.T @ factor, subset_by_index=(width - count - 1, width - 1))
    if values[0] < _LEAST_REST * values[-1]:
        return moments, factor[:, :0]
    kept = np.minimum(values[0] / values[1:], 1)
    directions = factor @ vectors[:, 1:]
    rest = factor - (directions * (1 - np.sqrt(kept))) @ vectors[:, 1:].T
    return Moments(rest, moments.noise), directions * np.sqrt(1 - kept)

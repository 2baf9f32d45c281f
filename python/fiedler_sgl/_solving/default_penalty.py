"""Default coefficients, in the data's own unit. Tuning starts from them, and shrinks to them."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .. import _core
from .._common.arguments import is_auto
from .._input.options import Options
from .solver import Moments, Penalty

RIDGE = 60.0  # about what held-out samples choose on the generators, whatever K and N
DEGREE = 10.0  # a cap, above the mean degree that few samples can show
_FIEDLER = 0.2  # raises λ₂ by about 8%, and moves no measure of accuracy
_RUGGED = 1.5  # in variances: the cost between nodes that correlate by a quarter


class Units(NamedTuple):
    """What γ and β are multiples of."""

    gamma: float
    beta: float


def units_of(
    moments: Moments, freedom: int, run: _core.Run, *, signed: bool, n_nodes: int | None = None
) -> Units:
    """c̄, the typical cost to a node's six nearest, and ĉ² over the degrees of freedom.

    With few samples the nearest are near by luck. ĉ is c̄ over the share of their true cost that
    the nearest of N independent nodes would show, so one ridge suits all K and N. Smooth data,
    whose ĉ is small beside their variance, show their neighbours clearly and need less of it.
    `n_nodes` is N, where the moments are those of a patch.
    """
    cost = _core.data_unit(*moments, signed=signed, run=run)
    # The six nearest have a mean rank of 3.5, among twice as many rivals if both signs count.
    rank = min(3.5 / (n_nodes or len(moments.factor)) / (1 + signed), 0.5)
    luck = float(special.gammaincinv(freedom / 2, rank)) / (freedom / 2)
    variance = np.median(np.einsum("ij,ij->i", moments.factor, moments.factor) + moments.noise)
    roughness = min(cost / luck / float(variance) / _RUGGED, 1.0)
    return Units(cost, roughness * (cost / luck) ** 2 / freedom)


def penalty_of(
    options: Options, units: Units, ridge: float, mu: float | None = None, degree: float = DEGREE
) -> Penalty:
    """The coefficients that were given, and for the others this ridge, and μ or else the degree."""
    budget = degree if mu is None else None
    if not options.tunes_sparsity:
        mu, budget = None if is_auto(options.mu) else float(options.mu), options.degree
    return Penalty(
        alpha=None if is_auto(options.alpha) else float(options.alpha),
        beta=ridge * units.beta if is_auto(options.beta) else float(options.beta),
        gamma=_FIEDLER * units.gamma if is_auto(options.gamma) else float(options.gamma),
        mu=mu or 0.0,
        degree=budget,
    )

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


def units_of(moments: Moments, freedom: int, run: _core.Run) -> Units:
    """c̄, the typical cost to a node's six nearest, and ĉ² over the degrees of freedom.

    With few samples the nearest are near by luck. ĉ is c̄ over the share of their true cost that
    the nearest of N independent nodes would show, so one ridge suits all K and N. Smooth data,
    whose ĉ is small beside their variance, show their neighbours clearly and need less of it.
    """
    cost = _core.data_unit(*moments, run=run)
    rank = min(3.5 / len(moments.factor), 0.5)
    luck = float(special.gammaincinv(freedom / 2, rank)) / (freedom / 2)
    variance = np.median(np.einsum("ij,ij->i", moments.factor, moments.factor) + moments.noise)
    roughness = min(cost / luck / float(variance) / _RUGGED, 1.0)
    return Units(cost, roughness * (cost / luck) ** 2 / freedom)


def penalty_of(options: Options, units: Units, ridge: float, degree: float) -> Penalty:
    """The coefficients that were given, and for the others this ridge and degree."""
    return Penalty(
        alpha=None if is_auto(options.alpha) else float(options.alpha),
        beta=ridge * units.beta if is_auto(options.beta) else float(options.beta),
        gamma=_FIEDLER * units.gamma if is_auto(options.gamma) else float(options.gamma),
        mu=0.0 if is_auto(options.mu) else float(options.mu),
        degree=degree if options.tunes_sparsity else options.degree,
    )

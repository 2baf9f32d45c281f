"""Default coefficients, in the data's own unit."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ... import _core
from ..._common.arguments import is_auto
from ..._common.options import Options
from .solver import Moments, Penalty

RIDGE = 60.0  # shrinks a typical weight by half at about a dozen samples, and hardly at hundreds
DEGREE = 10.0  # a cap, above the mean degree that few samples can show
# The entries of a Fiedler vector v have squares near 1/N, so the reward γ(vᵢ − vⱼ)² of a pair keeps
# its size beside the pair's cost only if γ grows in proportion to N.
_FIEDLER_A_NODE = 0.002
_FIEDLER_UNTUNED = 0.2
_RUGGED = 1.5  # in variances: the cost between nodes that correlate by a quarter


class Units(NamedTuple):
    """What γ and β are multiples of."""

    gamma: float
    beta: float


def units_of(
    moments: Moments, freedom: int, run: _core.Run, *, signed: bool, n_nodes: int | None = None
) -> Units:
    """c̄, the typical cost to a node's six nearest, and ĉ² over the degrees of freedom.

    With few samples the nearest are near by chance. ĉ is c̄ over the share of their true cost that
    the nearest of N independent nodes would show, so one ridge suits all K and N. Smooth data,
    whose ĉ is small beside their variance, show their neighbours clearly and need less of it.
    `n_nodes` is N, where the moments are those of a patch.
    """
    cost = _core.data_unit(*moments, signed=signed, run=run)
    # The six nearest have a mean rank of 3.5, among twice as many rivals if both signs count.
    rank = min(3.5 / (n_nodes or len(moments.factor)) / (1 + signed), 0.5)
    nearness = float(special.gammaincinv(freedom / 2, rank)) / (freedom / 2)
    variance = np.median(np.einsum("ij,ij->i", moments.factor, moments.factor) + moments.noise)
    roughness = min(cost / nearness / float(variance) / _RUGGED, 1.0)
    return Units(cost, roughness * (cost / nearness) ** 2 / freedom)


def penalty_of(options: Options, units: Units, n_nodes: int) -> Penalty:
    """The coefficients that were given, and the defaults for the others."""
    priced = not is_auto(options.mu) and (options.degree is None or options.by_probability)
    # A call that tunes nothing must solve the same problem in every release.
    fiedler = _FIEDLER_A_NODE * n_nodes if options.tunes else _FIEDLER_UNTUNED
    return Penalty(
        alpha=None if is_auto(options.alpha) else float(options.alpha),
        beta=RIDGE * units.beta if is_auto(options.beta) else float(options.beta),
        gamma=fiedler * units.gamma if is_auto(options.gamma) else float(options.gamma),
        mu=float(options.mu) if priced else 0.0,
        degree=options.degree,
    )

"""The search for the Lagrange multiplier γ of the constraint λ₂ ≥ `min_fiedler`.

A graph that minimises J for some γ also minimises the rest of J among all graphs whose λ₂ is at
least its own (Everett 1963, Operations Research 11:399). So the search looks for the least γ whose
graph meets the constraint.
"""

import math
from collections.abc import Callable
from decimal import ROUND_FLOOR, Context
from typing import NamedTuple

from ... import _core

# At a minimum of J, tr((L + αI)S) + βΣw² = N + γλ₂. Beyond γλ₂ = 3N the Fiedler term has made the
# weights about four times as large as the data support, so the graph no longer describes the data.
_MOST_REWARD = 3.0
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 4.0  # of γ in one step, until the constraint is met
_FIRST_SHARE = 0.1  # of 1/(λ₂ + α), which is the γ that about doubles λ₂ + α
_MOST_REFINEMENTS = 16  # a guard, about twice what the search needs

# Gives the minimum of J at a value of γ, or None if J has no minimum there.
Minimise = Callable[[float], _core.Solution | None]


class Trial(NamedTuple):
    """A value of γ with the minimum of J there, if it has one."""

    gamma: float
    solution: _core.Solution | None

    @property
    def fiedler_value(self) -> float:
        return math.inf if self.solution is None else self.solution.fiedler_value


class UnreachableError(ValueError):
    """The constraint cannot be met. `reachable` is a lower value for which it can."""

    def __init__(self, best: float) -> None:
        self.reachable = float(Context(2, ROUND_FLOOR).create_decimal(best))
        super().__init__(f"the Fiedler value can be raised only to {self.reachable:g}")


def bracket(minimise: Minimise, at_zero: _core.Solution, target: float) -> tuple[Trial, Trial]:
    """Raises γ from zero until λ₂ reaches the target, and returns the last two trials.

    The steps do not depend on the target, so the value that an error offers can be reached.
    """
    most_reward = _MOST_REWARD * len(at_zero.fiedler_vector)
    first_gamma = _FIRST_SHARE / (at_zero.fiedler_value + at_zero.alpha)
    low = high = Trial(0.0, at_zero)
    best = 0.0
    while high.fiedler_value < target:
        low, best = high, max(best, high.fiedler_value)
        if (reward := low.gamma * low.fiedler_value) >= most_reward:
            raise UnreachableError(best)
        # λ₂ grows about as fast as γ, so the reward grows as the square of γ.
        growth = math.sqrt(most_reward / reward) if reward > 0 else _MOST_GROWTH
        gamma = max(min(max(growth, _LEAST_GROWTH), _MOST_GROWTH) * low.gamma, first_gamma)
        high = Trial(gamma, minimise(gamma))
    return low, high


def narrow(
    minimise: Minimise, low: Trial, high: Trial, target: float, *, excess: float, width: float
) -> tuple[Trial, float, _core.Solution]:
    """The last trial below the target, and then a γ that just reaches it, with its solution.

    The search ends when λ₂ is within the share `excess` of the target, or when the bracket is
    narrower than the share `width` of γ. The method is regula falsi with the Illinois rule (Dowell
    and Jarratt 1971, BIT 11:168).
    """
    aim = target * (1 + excess / 2)
    below, above, last_held = aim - low.fiedler_value, high.fiedler_value - aim, None
    for _ in range(_MOST_REFINEMENTS):
        span = high.gamma - low.gamma
        is_close = high.fiedler_value <= (1 + excess) * target
        if is_close or (high.solution and span <= width * high.gamma):
            break
        gamma = low.gamma + span * (below / (below + above) if high.solution else 0.5)
        trial = Trial(gamma, minimise(gamma))
        holds = trial.fiedler_value >= target
        damping = 0.5 if holds == last_held else 1.0
        if holds:
            high, above, below = trial, trial.fiedler_value - aim, damping * below
        else:
            low, below, above = trial, aim - trial.fiedler_value, damping * above
        last_held = holds
    if high.solution is None:
        raise UnreachableError(low.fiedler_value)
    return low, high.gamma, high.solution

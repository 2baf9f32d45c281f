"""The calls to the solver that give the minimum of J for one table."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._common.options import Method, Options
from .._model.weights.completion import Completion
from .._model.weights.multiplier import Minimise, Trial, UnreachableError, bracket, narrow
from .._model.weights.solver import Edges, Moments, Penalty, Start, choose_method, solve, start_of
from .._types import Integers

# The share by which λ₂ may exceed `min_fiedler`. Only Newton's method gives λ₂ to many digits.
_EXACT, _ROUGH = 1e-3, 0.03
_TIGHT = 0.1  # the same share, with room for a search that noise has ended early
_CHOICE_WIDTH = 0.15  # of γ; a smaller change seldom alters the edges that J chooses


class Minimum(NamedTuple):
    """A minimum of J.

    Attributes:
        chosen: The solution that chose the edges. Under a constraint, `solution` refits it.
        min_fiedler: The constraint on λ₂, or None if it changed nothing.
    """

    solution: _core.Solution
    chosen: _core.Solution
    gamma: float
    min_fiedler: float | None

    @property
    def objective(self) -> float:
        """J, with the price of the edges, which a refit leaves out."""
        unpaid = self.chosen.mu - self.solution.mu
        return self.solution.objective + unpaid * len(self.solution.weights)

    @property
    def is_tight(self) -> bool:
        return self.solution.fiedler_value <= (1 + _TIGHT) * (self.min_fiedler or 0.0)


@dataclass(frozen=True, kw_only=True)
class Minimiser:
    """Everything that defines the minimum of J, except its coefficients.

    Attributes:
        kept: The chain's edges, or None if J chooses all edges among the allowed pairs.
        sure: Those of the chain's edges that stay even if J gives them no weight.
        completion: How J may add to the chain's edges.
        idle: The nodes that take no part in the model.
        links: The pairs by which those nodes may be attached to the graph.
    """

    moments: Moments
    options: Options
    allowed: Integers | None
    start: Start | None
    kept: Integers | None
    sure: Edges | None
    completion: Completion | None
    idle: Integers
    links: Integers
    run: _core.Run

    def minimum(self, penalty: Penalty) -> Minimum:
        if penalty.alpha and self._may_repeat_params:
            # A solver that holds α fixed takes another path and can end in another local minimum,
            # so the path that fitted α is tried first.
            with suppress(UnreachableError):
                fitted = self._constrained(replace(penalty, alpha=None))
                if math.isclose(fitted.solution.alpha, penalty.alpha, rel_tol=1e-6):
                    return fitted
        try:
            return self._constrained(penalty)
        except UnreachableError as error:
            raise ValueError(_unreachable(self.options, error.reachable)) from None

    @property
    def _may_repeat_params(self) -> bool:
        """`graph.params` always names `select`."""
        return not is_auto(self.options.select)

    @property
    def _method(self) -> Method:
        return choose_method(self.options.method, len(self.moments.factor))

    def _constrained(self, penalty: Penalty) -> Minimum:
        solution, target = self._solution(penalty), self.options.min_fiedler
        free = Minimum(solution, solution, penalty.gamma, None)
        if target is None:
            return free
        if solution.fiedler_value < target:
            return self._reaching(penalty, target)
        if self._may_repeat_params and not is_auto(self.options.gamma):
            # This γ may be the multiplier that an earlier search for the same target found.
            with suppress(UnreachableError):
                found = self._reaching(penalty, target)
                if found.gamma == penalty.gamma and found.is_tight:
                    return found
        return free

    def _reaching(self, penalty: Penalty, target: float) -> Minimum:
        """Raises γ until J chooses edges that reach the target, and then finds γ on those edges.

        The second stage is needed because λ₂ jumps when an edge enters. On fixed edges the problem
        is convex, and γ ends as the exact multiplier of the constraint.
        """
        choosing = partial(_unless_unbounded, self._solution, penalty)
        ends = bracket(choosing, self._solution(replace(penalty, gamma=0.0)), target)
        before, gamma, chosen = narrow(choosing, *ends, target, excess=_ROUGH, width=_CHOICE_WIDTH)

        weighing = self._weighing(chosen, penalty)
        low = Trial(penalty.gamma, weighing(penalty.gamma))
        if low.solution is None or low.fiedler_value < target or low.gamma == gamma:
            return self._tightened(weighing, (low, Trial(gamma, chosen)), chosen, target)
        found = Minimum(low.solution, chosen, low.gamma, target)
        if found.is_tight or before.solution is None or before.fiedler_value >= target:
            return found
        # The last edges give more than was asked for, so heavier weights are tried in their place.
        weighing = self._weighing(before.solution, penalty)
        with suppress(UnreachableError):
            if at_zero := weighing(0.0):
                ends = bracket(weighing, at_zero, target)
                return self._tightened(weighing, ends, before.solution, target)
        return found

    def _weighing(self, chosen: _core.Solution, penalty: Penalty) -> Minimise:
        """The minimum on the chosen edges. If edges have no price, all pairs stay available."""
        if self.kept is None and not penalty.mu and penalty.degree is None:
            return partial(_unless_unbounded, self._solution, penalty)
        on_edges = partial(self._solve, allowed=chosen.pairs, start=start_of(chosen))
        return partial(_unless_unbounded, on_edges, replace(penalty, mu=0.0, degree=None))

    def _tightened(
        self, weighing: Minimise, ends: tuple[Trial, Trial], chosen: _core.Solution, target: float
    ) -> Minimum:
        excess = _EXACT if self._method == "newton" else _ROUGH
        _, gamma, solution = narrow(weighing, *ends, target, excess=excess, width=excess / 4)
        return Minimum(solution, chosen, gamma, target)

    def _solution(self, penalty: Penalty) -> _core.Solution:
        if self.kept is not None:
            pairs, offered = self.kept, self.links
        else:
            solution = self._solve(penalty, allowed=self.allowed, start=self.start)
            if not len(self.idle):
                return solution
            touching = np.isin(solution.pairs, self.idle).any(axis=1)
            pairs = solution.pairs[~touching]
            offered = np.vstack([self.links, solution.pairs[touching]])
        pairs = _joined(pairs, offered, len(self.moments.factor), self.run)
        return self._solve(replace(penalty, degree=None), allowed=pairs, completion=self.completion)

    def _solve(self, penalty: Penalty, **problem: Any) -> _core.Solution:
        problem |= {"required": self.sure, "seed": self.options.random_state}
        return solve(self.moments, penalty, method=self._method, run=self.run, **problem)


def _unless_unbounded(
    minimise: Callable[[Penalty], _core.Solution], penalty: Penalty, gamma: float
) -> _core.Solution | None:
    """Without a ridge, J has no minimum beyond some γ."""
    try:
        return minimise(replace(penalty, gamma=gamma))
    except ValueError:
        if penalty.beta > 0:
            raise
        return None


def _joined(pairs: Integers, links: Integers, n_nodes: int, run: _core.Run) -> Integers:
    """The pairs, with the fewest of the links that connect all nodes."""
    if not len(links):
        return pairs
    links = links[np.sort(np.unique(links, axis=0, return_index=True)[1])]
    both = np.vstack([pairs, links])
    needed = _core.spanning_pairs(n_nodes, both, np.arange(len(both), 0, -1.0), run=run)
    return np.vstack([pairs, links[needed[len(pairs) :]]])


def _unreachable(options: Options, reachable: float) -> str:
    limits = ["the allowed pairs"] * (options.allowed is not None)
    limits += [f"degree={options.degree:g}"] if options.degree is not None else []
    limits += [f"mu={options.mu:g}"] if not is_auto(options.mu) and options.mu else []
    within = f" with {' and '.join(limits)}" if limits else ""
    return (
        f"min_fiedler={options.min_fiedler:g} cannot be reached{within}, because the weights would "
        f"have to be several times as large as the data support; min_fiedler={reachable:g} can be "
        "reached"
    )

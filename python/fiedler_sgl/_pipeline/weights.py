"""The weights that minimise J: on the chain's edges, or on those that J itself chooses."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._model.moments.table import Shape, summarise
from .._model.weights.default_penalty import Units, penalty_of, units_of
from .._model.weights.equal_nodes import refuse_equal_nodes
from .._model.weights.solver import Edges, Moments, Penalty, choose_method, solve
from .._tables.columns.usable_nodes import warn_if_scales_differ
from .._types import Floats, Integers
from .dataset import Dataset
from .edges import Choice
from .problem import Problem

_OWN_SCALE_FROM = 0.2  # a log ratio: twice the deviation of the scales where units are trusted


class Fitted(NamedTuple):
    """J's minimum between the nodes over `scale`. `penalty` has the degree that leads to it.

    `rescaled` says whether some of the scales are the chain's.
    """

    solution: _core.Solution
    penalty: Penalty
    scale: Floats
    rescaled: bool


def fit_weights(
    problem: Problem, data: Dataset, shape: Shape, choice: Choice, run: _core.Run
) -> Fitted:
    options, table, idle = problem.options, data.table, np.array(data.recipe.idle, np.int64)
    _, scale, _, moments = summarise(table, shape)
    if options.beta == 0:
        refuse_equal_nodes(moments, data.allowed, problem.names, signed=choice.signed)
    corrections = (
        np.ones(len(scale)) if choice.scales is None else _corrections(choice.scales, scale)
    )
    if rescaled := bool(np.any(corrections != 1)):
        np.divide(moments.factor, corrections[:, None], out=moments.factor)
        scale, moments = scale * corrections, moments._replace(noise=moments.noise / corrections**2)
    if not is_auto(options.standardize) and shape.power == 0:
        warn_if_scales_differ(table.variance(), problem.names)
    links = _set_apart(moments, idle, data.allowed)

    units = Units(np.nan, np.nan)
    if is_auto(options.beta) or is_auto(options.gamma):
        units = units_of(moments, table.freedom, run, signed=choice.signed)
    prior = choice.prior
    if prior and options.tunes:
        prior = Edges(prior.pairs, prior.weights * scale[prior.pairs].prod(axis=1))
    penalty = replace(penalty_of(options, units), signed=choice.signed, prior=prior)
    if choice.edges and (options.by_probability or options.tunes_sparsity):
        penalty = replace(penalty, degree=2 * len(choice.edges.pairs) / (len(scale) - len(idle)))

    method = choose_method(options.method, len(scale))
    minimise = partial(solve, moments, method=method, run=run, seed=options.random_state)

    def solution_at(penalty: Penalty) -> _core.Solution:
        if choice.edges and options.by_probability:
            pairs, offered = choice.edges.pairs, links
        else:
            solution = minimise(penalty, allowed=data.allowed, start=problem.start)
            if not len(idle):
                return solution
            touching = np.isin(solution.pairs, idle).any(axis=1)
            pairs, offered = solution.pairs[~touching], np.vstack([links, solution.pairs[touching]])
        pairs = _joined(pairs, offered, len(scale), run)
        return minimise(replace(penalty, degree=None), allowed=pairs)

    if penalty.alpha and not is_auto(options.select):
        # This may be the α of `graph.params`. A solver that holds it fixed takes another path, and
        # can end in another local minimum, so the path that fitted it is tried first.
        fitted = solution_at(replace(penalty, alpha=None))
        if math.isclose(fitted.alpha, penalty.alpha, rel_tol=1e-6):
            return Fitted(fitted, penalty, scale, rescaled)
    return Fitted(solution_at(penalty), penalty, scale, rescaled)


def _corrections(found: Floats, scale: Floats) -> Floats:
    """What brings each node to the chain's scale, where that is clearly another.

    In J a node's variance follows from its edges, so a wrong scale would distort their weights.
    """
    logs = np.log(found / scale)
    logs -= np.nanmedian(logs)
    return np.where(abs(logs) > _OWN_SCALE_FROM, np.exp(logs), 1.0)


def _set_apart(moments: Moments, idle: Integers, allowed: Integers | None) -> Integers:
    """Makes the idle nodes independent of all others. Returns the pairs that they may hang by."""
    if not len(idle):
        return np.empty((0, 2), np.int64)
    factor, noise = moments
    variances = np.einsum("ij,ij->i", factor, factor) + noise
    likeness = abs(factor[idle] @ factor.T) / np.sqrt(variances)
    likeness[:, idle] = -1
    factor[idle], noise[idle] = 0, np.delete(variances, idle).max()
    if allowed is not None:
        return allowed[np.isin(allowed, idle).any(axis=1)]
    return np.sort(np.column_stack([idle, likeness.argmax(axis=1)]), axis=1)


def _joined(pairs: Integers, links: Integers, n_nodes: int, run: _core.Run) -> Integers:
    """The pairs, with as few of the links as connect all nodes."""
    if not len(links):
        return pairs
    links = links[np.sort(np.unique(links, axis=0, return_index=True)[1])]
    both = np.vstack([pairs, links])
    needed = _core.spanning_pairs(n_nodes, both, np.arange(len(both), 0, -1.0), run=run)
    return np.vstack([pairs, links[needed[len(pairs) :]]])

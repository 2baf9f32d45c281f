"""The weights that minimise J, on the chain's edges and on those that J adds or chooses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._common.edge_lists import edges_of, entries_at
from .._common.options import Options
from .._model.moments.table import Shape, summarise
from .._model.weights.completion import Completion, price_of_addition
from .._model.weights.default_penalty import Units, penalty_of, units_of
from .._model.weights.equal_nodes import refuse_equal_nodes
from .._model.weights.solver import Edges, Moments, Penalty, choose_method
from .._tables.columns.usable_nodes import warn_if_scales_differ
from .._types import Floats, Integers
from .dataset import Dataset
from .edges import Choice
from .minimiser import Minimiser, Minimum
from .problem import Problem

_SURE_FROM = 0.5  # the probability above which a pair is more likely an edge than not
_OWN_SCALE_FROM = 0.2  # a log ratio: twice the deviation of the scales where units are trusted


class Fitted(NamedTuple):
    """The minimum of J for the nodes divided by `scale`.

    Attributes:
        penalty: Has the γ and the degree that lead to this solution.
        rescaled: Whether some of the scales come from the chain.
    """

    minimum: Minimum
    penalty: Penalty
    scale: Floats
    rescaled: bool


def fit_weights(
    problem: Problem, data: Dataset, shape: Shape, choice: Choice, n_samples: float, run: _core.Run
) -> Fitted:
    """`n_samples` counts independent samples, which sets the price of an added edge."""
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

    kept, completion = _kept_and_completion(choice, data, n_samples, options)
    penalty = _penalty(moments, scale, data, choice, options, run)
    minimiser = Minimiser(
        moments=moments,
        options=options,
        allowed=data.allowed,
        start=problem.start,
        kept=kept,
        sure=None if kept is None else _sure_edges(choice, len(kept)),
        completion=completion,
        idle=idle,
        links=links,
        run=run,
    )
    minimum, degree = minimiser.minimum(penalty), penalty.degree
    if kept is not None and options.degree is None:
        degree = 2 * (len(kept) + len(minimum.chosen.added)) / (len(scale) - len(idle))
        # A cap on the edges would change the course of the search for `min_fiedler`.
        degree = degree if minimum.min_fiedler is None else None
    return Fitted(minimum, replace(penalty, gamma=minimum.gamma, degree=degree), scale, rescaled)


def _penalty(
    moments: Moments, scale: Floats, data: Dataset, choice: Choice, options: Options, run: _core.Run
) -> Penalty:
    signed = choice.signed
    if options.by_probability and choice.edges and choice.selection:
        # The pairs that only fill up a given degree do not count, or `params` would change this.
        signed = bool((choice.edges.weights[: choice.selection.best] < 0).any())
    units = Units(np.nan, np.nan)
    if is_auto(options.beta) or is_auto(options.gamma):
        units = units_of(moments, data.table.freedom, run, signed=signed)
    prior = choice.prior
    if prior and options.tunes:
        prior = Edges(prior.pairs, prior.weights * scale[prior.pairs].prod(axis=1))
    penalty = replace(penalty_of(options, units, len(scale)), signed=signed, prior=prior)
    if choice.edges and (options.by_probability or options.tunes_sparsity):
        n_active = len(scale) - len(data.recipe.idle)
        penalty = replace(penalty, degree=2 * len(choice.edges.pairs) / n_active)
    return penalty


def _kept_and_completion(
    choice: Choice, data: Dataset, n_samples: float, options: Options
) -> tuple[Integers | None, Completion | None]:
    """The chain's edges, and how J may add to them. Both are None if J chooses all edges.

    A given degree is spent first on the chain's best graph, then on the edges that J adds, and
    last on the next most probable pairs.
    """
    if not options.by_probability or choice.edges is None:
        return None, None
    assert choice.selection is not None
    assert choice.probability is not None
    n_nodes = choice.probability.shape[0]
    kept, further = np.split(choice.edges.pairs, [choice.selection.best])
    method = choose_method(options.method, n_nodes)
    if method in ("greedy", "recursive"):
        return choice.edges.pairs, None  # the paper's descent has no step that completes a graph
    likely = (
        np.vstack([further, edges_of(choice.probability)[0]]) if method == "sketch" else further
    )
    price = price_of_addition(n_nodes, n_samples)
    budget = None if options.degree is None else len(further)
    return kept, Completion(price, data.allowed, likely, budget)


def _sure_edges(choice: Choice, n_kept: int) -> Edges:
    """J can give no weight to a real edge, because it ties each node's variance to its edges."""
    assert choice.edges is not None
    assert choice.probability is not None
    pairs, weights = choice.edges.pairs[:n_kept], choice.edges.weights[:n_kept]
    sure = entries_at(choice.probability, pairs) > _SURE_FROM
    return Edges(pairs[sure], weights[sure])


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

"""The one call into the core's solvers: which method, within what memory, at which coefficients."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ... import _core
from ..._common.memory import check_memory
from ..._common.options import Method
from ..._types import Floats, Integers
from .completion import Completion

NEWTON_UP_TO = 500  # nodes; beyond, the sketch is faster
MOST_NODES = 1_000_000  # these take about 8 GB; more is likely a table the wrong way round
ROUGH = 1e-3  # the tolerance of a fit that is a means to another, so only its weights count
_DENSE_BYTES_A_PAIR = 32  # four matrices of doubles
_SKETCH_BYTES_A_NODE = 5000  # the probes, and the working set with its copies


class Moments(NamedTuple):
    """S = factor · factorᵀ + diag(noise), with one row a node."""

    factor: Floats
    noise: Floats


class Edges(NamedTuple):
    """Pairs i < j, with weights that are negative where the sign is."""

    pairs: Integers
    weights: Floats


class Start(NamedTuple):
    """Where a solver starts."""

    edges: Edges
    alpha: float


@dataclass(frozen=True, kw_only=True)
class Penalty:
    """What J asks beside the likelihood.

    α is fitted if None, and a degree takes the place of μ. The ridge pulls towards `prior`.
    """

    alpha: float | None
    beta: float
    gamma: float
    mu: float = 0.0
    degree: float | None = None
    signed: bool = False
    prior: Edges | None = None


def start_of(solution: _core.Solution) -> Start:
    """A solution as plain arrays, which unlike the core's object can be sent to a worker."""
    return Start(Edges(solution.pairs.copy(), solution.weights * solution.signs), solution.alpha)


def choose_method(method: Method, n_nodes: int) -> Method:
    """The method that "auto" stands for at this size."""
    if method == "auto":
        return "newton" if n_nodes <= NEWTON_UP_TO else "sketch"
    return method


def check_problem_size(method: Method, n_nodes: int) -> None:
    """Refuse a size that the method cannot take.

    Call this only before a fit begins, since the fit itself uses part of the memory that is left.
    """
    if n_nodes > MOST_NODES:
        raise ValueError(
            f"{n_nodes} nodes are over the limit of {MOST_NODES}; if those are the samples, "
            'give X the other way round or change nodes="rows"'
        )
    method = choose_method(method, n_nodes)
    what = f'method="{method}" on {n_nodes} nodes'
    if method == "sketch":
        check_memory(_SKETCH_BYTES_A_NODE * n_nodes, what)
    else:
        remedy = 'use method="sketch", which holds nothing N × N'
        check_memory(_DENSE_BYTES_A_PAIR * n_nodes**2, what, remedy)


def edge_budget(degree: float, n_nodes: int) -> int:
    """The most edges whose mean degree does not exceed `degree`."""
    edges = math.floor(min(degree, n_nodes) * n_nodes / 2 + 1e-9)
    if edges < n_nodes - 1:
        raise ValueError(
            f"degree={degree:g} is too low: a connected graph on {n_nodes} nodes has a mean "
            f"degree of at least {2 * (n_nodes - 1) / n_nodes:.6g}"
        )
    return edges


def solve(
    moments: Moments,
    penalty: Penalty,
    *,
    method: Method,
    run: _core.Run,
    allowed: Integers | None = None,
    completion: Completion | None = None,
    required: Edges | None = None,
    start: Start | None = None,
    tolerance: float = 1e-5,
    seed: int = 0,
) -> _core.Solution:
    n_nodes = len(moments.factor)
    return _core.solve(
        *moments,
        method=method,
        alpha=penalty.alpha or (start.alpha if start else 1.0),
        beta=penalty.beta,
        gamma=penalty.gamma,
        mu=penalty.mu,
        fit_alpha=penalty.alpha is None,
        max_edges=None if penalty.degree is None else edge_budget(penalty.degree, n_nodes),
        allowed=allowed,
        completion=completion,
        required=required,
        start=start.edges if start else None,
        signed=penalty.signed,
        prior=penalty.prior,
        tolerance=tolerance,
        weights_only=tolerance >= ROUGH,
        seed=seed % 2**64,
        run=run,
    )

"""The call of the core's sampler, from the fitted graph."""

from typing import NamedTuple

import numpy as np

from .. import _core
from .._graph import Graph
from .._input.options import Options
from .._types import Floats
from .candidates import Candidates, entries_at
from .evidence import Evidence
from .inflation import Inflation

TOLERANCE = 0.025  # the Monte Carlo standard error of a probability that is in doubt


class Hyperprior(NamedTuple):
    """The top of the hierarchy, for nodes of unit variance.

    Attributes:
        weight_mean: The mean and deviation of the mean log weight. Much lower, and edges too weak
            to be told from none could be had at no cost.
        weight_variance: The inverse gamma's shape and scale: weights spread by a factor of about 2.
        log_alpha: Its mean and deviation, which leave it free.
        scale_variance: The inverse gamma's shape and scale, which allow any spread.
        edges_per_node: The most that are expected before the data are seen.
    """

    weight_mean: tuple[float, float] = (-1.0, 0.5)
    weight_variance: tuple[float, float] = (5.0, 1.5)
    log_alpha: tuple[float, float] = (-1.0, 3.0)
    scale_variance: tuple[float, float] = (1.0, 0.002)
    edges_per_node: float = 2.0


# Standardised data would seem to prove that the scales are equal. Their variance is held at 1/4.
_FREE_SCALES = Hyperprior(scale_variance=(4e6, 1e6))


class Draws(NamedTuple):
    """Each candidate's probability, the mean precision in the graph's units, and the error.

    `mean` is minus the precision's entry at each candidate, and `diagonal` is its diagonal.
    """

    probability: Floats
    mean: Floats
    diagonal: Floats
    error: float
    n_chains: int
    n_sweeps: int

    @property
    def converged(self) -> bool:
        return self.error <= TOLERANCE


def most_sweeps(n_nodes: int) -> int:
    """After which a chain gives up. Many samples slow the mixing, and a small graph can wait."""
    return 512 if n_nodes >= 5000 else max(2048, 2**18 // n_nodes)


def run_chains(
    graph: Graph,
    evidence: Evidence,
    candidates: Candidates,
    options: Options,
    run: _core.Run,
    *,
    inflation: Inflation,
    exact: bool,
    pilot: bool = False,
) -> Draws:
    """Until the chains agree; or for a `pilot`, as briefly as they can."""
    signs = np.array([1.0, -1.0] if graph.params["signed"] else [1.0])
    # The sampler sees standard scores, and scales whose geometric mean is about 1.
    scales = evidence.deviation / graph.scale
    unit = float(np.exp(2 * np.log(scales).mean()))
    logs = np.log(evidence.deviation)
    standardised = options.standardize == 1 or evidence.looks_standardised
    model = _core.SamplerModel(
        *evidence.moments,
        log_deviation=(logs - logs.mean()) * (not standardised),
        # Filling has already shrunk a pair's correlation, so only its emptier end counts.
        seen=evidence.seen[candidates.pairs].min(axis=1) / evidence.seen.mean(),
        n_samples=evidence.n_effective(inflation),
        pairs=candidates.pairs,
        groups=candidates.groups,
        group_sizes=candidates.group_sizes.tolist(),
        signed=len(signs) == 2,
        hyperprior=_FREE_SCALES if standardised else Hyperprior(),
    )
    start = np.outer(entries_at(graph.signed_adjacency, candidates.pairs), signs).clip(min=0)
    found = _core.sample(
        model,
        weights=start.ravel() * unit,
        scales=scales / np.sqrt(unit),
        alpha=graph.params["alpha"] * unit,
        exact=exact,
        tolerance=np.inf if pilot else TOLERANCE,
        max_sweeps=most_sweeps(graph.n_nodes),
        seed=options.random_state % 2**64,
        run=run,
    )
    probability = found.probability.reshape(start.shape).sum(axis=1).clip(max=1)
    mean = found.mean.reshape(start.shape) @ signs / scales[candidates.pairs].prod(axis=1)
    diagonal = found.diagonal / scales**2
    return Draws(probability, mean, diagonal, found.error, found.n_chains, found.n_sweeps)

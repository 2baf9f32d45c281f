"""The schedule of a run of the MCMC sampler. `docs/sampler.md` explains each step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..._common.edge_lists import adjacency_of
from ..._common.parallel import part_of
from ..._common.runtime import Observer, core_run
from ..._types import Floats, Integers
from ..moments.table import Shape, Table
from ..weights.solver import Start
from . import settings
from .candidates import NO_PAIRS, candidates_of, sampler_of
from .estimate import Estimate
from .hints import Hints
from .model import clear_correlation, hyperprior_of, least_edges_of, scaling_of
from .residuals import examine

_FIRST_ALPHA = 0.5  # half of the precision of a standardised node without edges
_NOTABLE = 0.02  # a less probable pair adds almost nothing to the mean precision
_SHARES_OF_TIME = 0.25, 0.6  # that the set-up, and the set-up and burn-in together, usually take


class State(NamedTuple):
    """The start of a chain: its edges with signed weights, each column's scale, and α."""

    pairs: Integers
    weights: Floats
    scales: Floats
    alpha: float


class Chains:
    """Markov chains over the graphs on some `nodes` of a table."""

    def __init__(
        self,
        table: Table,
        shape: Shape,
        nodes: Integers,
        *,
        signed: bool,
        allowed: Integers | None,
        hints: Hints | None,
        seed: int,
        n_threads: int | None,
    ) -> None:
        self._table, self._shape, self._hints, self._n_threads = table, shape, hints, n_threads
        self._n_nodes = len(nodes)
        self._candidates = candidates_of(nodes, allowed, signed=signed)
        self._scaling = scaling_of(table, shape, nodes)
        self._seeds = np.random.default_rng(seed)
        self._empty = State(NO_PAIRS, np.empty(0), np.exp(self._scaling.centres), _FIRST_ALPHA)
        self._start = self._empty
        self._n_chains = 0
        self._n_samples = float(table.freedom)

    @property
    def nodes(self) -> Integers:
        """The table's column for each node of the sampler, in the order of `draw_strengths`."""
        return self._sampler.columns

    def start_from(self, start: Start, scale: Floats) -> None:
        """Start at a graph that was fitted to the table's columns divided by `scale`."""
        (pairs, weights), alpha = start
        scales = self._scaling.deviation / scale
        unit = float(np.exp(np.log(scales[self._candidates.nodes]).mean()))
        self._start = State(pairs, weights * unit**2, scales / unit, alpha * unit**2)

    def short_run(self, observer: Observer | None, *, rough: bool = False) -> Estimate:
        """Set up, burn in, and record until the error is small or the budget is spent.

        A `rough` run has a smaller budget, for callers that average over many runs.
        """
        set_up, burnt_in = _SHARES_OF_TIME
        n_chains, most_sweeps = budget_of(self._n_nodes, rough=rough)
        self._set_up(n_chains, part_of(observer, 0, set_up))
        self._burn_in(part_of(observer, set_up, burnt_in))
        n_checks = most_sweeps // settings.SWEEPS_A_CHECK
        for check, during in enumerate(_steps(part_of(observer, burnt_in, 1), n_checks)):
            self._advance(settings.SWEEPS_A_CHECK, during, extends=check > 0)
            if self._sampler.error <= settings.TOLERANCE:
                break
        return self.estimate()

    def add_distant_starts(self, observer: Observer | None) -> None:
        """Add a chain that starts without edges and one that starts with all notable pairs."""
        pairs, _, weights = self._sampler.pairs(_NOTABLE, 0)
        weights = np.sign(weights) * np.exp(self._hyperprior.weight_mean)
        first_new = self._n_chains
        self._add_chain(self._empty)
        self._add_chain(self._empty._replace(pairs=pairs, weights=weights))
        self._temper(part_of(observer, 0, 0.2), first_chain=first_new)
        n_sweeps = settings.SETTLING_SWEEPS + settings.LEAST_SWEEPS
        self._advance(n_sweeps, part_of(observer, 0.2, 1), first_chain=first_new)

    def draw_strengths(
        self, n_sweeps: int, n_draws: int, observer: Observer | None
    ) -> NDArray[np.float32]:
        """Record a new stage. The axes of the result are the chains, the draws and the nodes."""
        strengths = self._advance(n_sweeps, observer, n_draws=n_draws)
        return strengths.reshape(self._n_chains, n_draws, self._n_nodes)

    def estimate(self) -> Estimate:
        """The means over the recorded sweeps, in the units of the table."""
        sampler, nodes, deviation = self._sampler, self.nodes, self._scaling.deviation
        pairs, probability, weights = sampler.pairs(0, settings.BURN_IN_SHARE)
        weights /= deviation[pairs[:, 0]] * deviation[pairs[:, 1]]
        diagonal, scales = 1 / self._table.variance(), np.full(len(deviation), np.nan)
        diagonal[nodes] = sampler.diagonal / deviation[nodes] ** 2
        scales[nodes] = deviation[nodes] / sampler.scales
        return Estimate(
            pairs,
            probability,
            weights,
            diagonal,
            scales,
            sampler.alpha,
            sampler.trust,
            self._residuals,
            self._candidates.n_pairs,
        )

    def _set_up(self, n_chains: int, observer: Observer | None) -> None:
        with core_run(self._n_threads, observer) as run:
            self._sampler = sampler_of(
                self._table,
                self._shape,
                self._scaling,
                self._candidates,
                hints=self._hints,
                first_edges=self._start.pairs,
                seed=self._seed(),
                run=run,
            )
        self._hyperprior = hyperprior_of(
            self._n_nodes, self._table.freedom, self._sampler.nearest_cost, self._scaling.spread
        )
        if self._n_nodes > settings.MOST_RIVALS:
            counts, n_samples = self._sampler.correlation_counts(), self._table.freedom
            self._hyperprior = self._hyperprior._replace(
                clear_correlation=clear_correlation(counts, self._candidates.n_pairs, n_samples),
                clear_boost=self._n_nodes / settings.MOST_RIVALS,
            )
        for _ in range(n_chains):
            self._add_chain(self._start)

    def _burn_in(self, observer: Observer | None) -> None:
        tempering, adapting, renewing, settling = _steps(observer, 4)
        self._temper(tempering)
        self._advance(settings.ADAPTING_SWEEPS, adapting, extends=True)
        self._sampler.end_burn_in()

        self._residuals = examine(
            self._table, self._shape, self._scaling.deviation, self.nodes, self._precision()
        )
        self._n_samples /= self._residuals.inflation
        for during in _steps(renewing, settings.MOST_RENEWALS):
            self._adapt(part_of(during, 0, 0.5), renews=not self._candidates.are_few)
            self._advance(settings.ADAPTING_SWEEPS, part_of(during, 0.5, 1))
            if self._candidates.are_few or self._sampler.new_share < settings.SETTLED_SHARE:
                break
        self._adapt(part_of(settling, 0, 0), renews=False)
        self._advance(settings.SETTLING_SWEEPS, settling)

    def _temper(self, observer: Observer | None, *, first_chain: int = 0) -> None:
        """Go from the flatter posterior of a few samples to that of all samples."""
        n_rivals = min(self._n_nodes, settings.MOST_RIVALS)
        few = min(self._n_samples, settings.FIRST_SAMPLES_A_NAT * np.log(n_rivals))
        self._advance(
            settings.TEMPERED_SWEEPS, observer, first_samples=few, first_chain=first_chain
        )

    def _adapt(self, observer: Observer | None, *, renews: bool) -> None:
        """Fit the prior's least number of edges, the working set and the powers to the record."""
        table, probable = self._table, self._sampler.pairs(0.5, 0)[0]
        least_edges = least_edges_of(probable, self._n_nodes)
        self._hyperprior = self._hyperprior._replace(least_edges=least_edges)
        with core_run(self._n_threads, observer) as run:
            if renews:
                self._sampler.renew(seed=self._seed(), run=run)
            if table.n_samples:  # The rows are only a root of S, and say nothing about tails.
                return
            weights, location, _ = table.spread(student=self._shape.student)
            self._sampler.weigh_pairs(
                table.rows,
                location=location,
                deviation=self._scaling.deviation,
                row_factors=np.sqrt(weights),
                table_factor=self._residuals.inflation,
                run=run,
            )

    def _advance(
        self,
        n_sweeps: int,
        observer: Observer | None,
        *,
        first_samples: float | None = None,
        extends: bool = False,
        n_draws: int = 0,
        first_chain: int = 0,
    ) -> NDArray[np.float32]:
        with core_run(self._n_threads, observer) as run:
            return self._sampler.advance(
                n_sweeps,
                first_samples=first_samples or self._n_samples,
                last_samples=self._n_samples,
                hyperprior=self._hyperprior,
                extends=extends,
                n_draws=n_draws,
                first_chain=first_chain,
                run=run,
            )

    def _add_chain(self, state: State) -> None:
        top, n_nodes = self._hyperprior, self._n_nodes
        # A random graph becomes connected at (N log N) / 2 edges (Erdős and Rényi 1959).
        odds = min(n_nodes * np.log(n_nodes) / 2 / self._candidates.n_pairs, 1.0)
        prior = np.log(odds), 0.0, top.closure, 0.5, top.weight_mean, top.weight_deviation**2
        with core_run(self._n_threads, None) as run:
            self._sampler.add_chain(*state, prior, seed=self._seed(), run=run)
        self._n_chains += 1

    def _precision(self) -> sparse.csr_array:
        """The mean precision of the standardised columns."""
        pairs, _, weights = self._sampler.pairs(_NOTABLE, 0)
        diagonal = np.zeros(len(self._scaling.deviation))
        diagonal[self.nodes] = self._sampler.diagonal
        edges = adjacency_of(len(diagonal), pairs, weights)
        return sparse.csr_array(sparse.diags_array(diagonal) - edges)

    def _seed(self) -> int:
        return int(self._seeds.integers(2**63))


def budget_of(n_nodes: int, *, rough: bool = False) -> tuple[int, int]:
    """The number of chains, and the most sweeps that each of them records."""
    total = settings.MOST_NODE_SWEEPS // n_nodes
    total = min(
        max(total, settings.LEAST_SWEEPS), settings.ROUGH_SWEEPS if rough else settings.MOST_SWEEPS
    )
    n_chains = settings.MOST_CHAINS
    while n_chains > 1 and total // n_chains < settings.LEAST_SWEEPS_A_CHAIN:
        n_chains //= 2
    return n_chains, total // n_chains


def _steps(observer: Observer | None, count: int) -> list[Observer | None]:
    """Observers of `count` equal parts of the work."""
    return [part_of(observer, step / count, (step + 1) / count) for step in range(count)]

"""Chains that run side by side, in stages: each maps their states to new ones and a record."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ... import _core
from ..._common.edge_lists import adjacency_of
from ..._common.parallel import part_of
from ..._common.runtime import Observer, core_run
from ..._types import Floats, Integers, Mask
from ..moments.table import Shape, Table
from ..weights.solver import Start
from .estimate import Estimate
from .hints import Hints, levels_of
from .model import hyperprior_of, model_of
from .pairs import codes_of, find, pairs_of
from .residuals import examine, inflation_of_pairs
from .working_set import PARTNERS, Search, is_rare

N_CHAINS = 2  # one can stick at a wrong edge, and two cores run two in the time of one
WARM_UP, SETTLING, SHORT_RUN = 16, 16, 32  # sweeps
# The warm-up's first samples, for each nat of evidence that an edge needs: log N, to be told from
# the other nodes. They are so few that no early edge is too certain to give way to a better one.
_FIRST_SAMPLES_A_NAT = 7
# The warm-up's part in a probability. It puts the pairs that are certain in the order in which
# fewer samples would show them, and those that are hopeless in that of their correlation.
_WARM_UP_PART = 0.02
_TOLERANCE = 0.08  # of the probabilities' relative Monte Carlo error
_MOST_SWEEPS = 192
_BUDGET = 2**18  # recorded sweeps times nodes
_DENSE_UP_TO = 4  # nodes a sample; S whole is then about as large as its factor, and faster
_FITS_THE_CACHE = 512  # nodes, whose S is the faster form whatever the samples


class State(NamedTuple):
    """Of one chain. `prior` is as in the core's Prior."""

    pairs: Integers
    weights: Floats
    scales: Floats
    alphas: Floats
    alpha: float
    prior: Sequence[float]


class Record(NamedTuple):
    """Means over a stage, and each node's strength in some draws of each chain."""

    probability: Floats
    weights: Floats
    diagonal: Floats
    scales: Floats
    trust: float
    gap: Floats
    strengths: NDArray[np.float32]


class Chains:
    """Over the graphs on some `nodes` of a table."""

    states: list[State]
    _codes: Integers  # of the pairs that are visited
    _rare: Mask
    _mean_weights: Floats
    _powers: Floats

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
        self._table, self._shape, self._n_threads = table, shape, n_threads
        self._allowed, self._hints = (
            allowed,
            hints or Hints(np.empty((0, 2), np.int64), np.empty(0)),
        )
        self._seeds = np.random.default_rng(seed)
        self.model = model_of(table, shape, nodes)
        self._hyperprior = hyperprior_of(self.model, signed=signed)
        self._start: tuple[Start, Floats] | None = None

    def start_from(self, start: Start, scale: Floats) -> None:
        """At a graph between the table's nodes over `scale`, and not at the empty one."""
        self._start = start, scale

    def short_run(self, observer: Observer | None) -> Estimate:
        """Warm up, learn from the residuals how much the samples are worth, settle, and record."""
        with core_run(self._n_threads, part_of(observer, 0, 0.22)) as run:
            self._set_up(run)
        self.n_samples = float(self.model.freedom)
        warm = self.advance(WARM_UP, part_of(observer, 0.22, 0.5), warming_up=True)
        precision, self._warm = self._precision(warm), warm.probability
        self._set_least_edges(warm)
        self._residuals = examine(self._table, self._shape, self.model, precision)
        self.n_samples /= self._residuals.inflation
        if not self._search.visits_all:
            with core_run(self._n_threads, part_of(observer, 0.5, 0.56)) as run:
                self._renew(precision @ self.model.factor, run)
        self._adapt(warm, precision)
        del warm, precision
        settled = self.advance(SETTLING, part_of(observer, 0.56, 0.71))
        self._set_least_edges(settled)
        self._adapt(settled, self._precision(settled))
        del settled
        return self.estimate(self._record(part_of(observer, 0.71, 1)))

    def _set_least_edges(self, record: Record) -> None:
        n_nodes = len(record.diagonal)
        joined = np.unique(pairs_of(self._codes[record.probability > 0.5], n_nodes))
        least = np.clip(2 * len(joined), 1, n_nodes - 1)
        self._hyperprior = self._hyperprior._replace(least_edges=float(least))

    def add_distant_starts(self, observer: Observer | None) -> None:
        """Two more chains, warmed up from no edges, and from all pairs that are not rare."""
        empty, likely = self._empty_state(), ~self._rare
        weights = np.sign(self._mean_weights[likely]) * np.exp(self._hyperprior.weight_mean)
        full = empty._replace(
            pairs=pairs_of(self._codes[likely], len(empty.scales)), weights=weights
        )
        settled, rare, self.states = self.states, self._rare, [empty, full]
        self.advance(WARM_UP, part_of(observer, 0, 0.25), warming_up=True)
        self.advance(SETTLING + SHORT_RUN, part_of(observer, 0.25, 1))
        self.states, self._rare = settled + self.states, rare & self._rare

    def advance(
        self,
        n_sweeps: int,
        observer: Observer | None,
        *,
        warming_up: bool = False,
        n_draws: int = 0,
    ) -> Record:
        """One stage. The next visits rarely the pairs that this one finds improbable."""
        levels = np.zeros(len(self._codes), np.uint8)
        found, places = find(self._hinted, self._codes)
        levels[places] = self._levels[found]
        few = _FIRST_SAMPLES_A_NAT * np.log(self._search.n_nodes)
        first = min(self.n_samples, few) if warming_up else self.n_samples
        with core_run(self._n_threads, observer) as run:
            by_chain, weights, diagonal, scales, trust, strengths, states = _core.sample(
                self._correlations,
                self.states,
                pairs=pairs_of(self._codes, self._search.n_nodes),
                levels=levels,
                rare=self._rare,
                powers=self._powers,
                level_scores=self._level_scores,
                level_sizes=self._level_sizes,
                seen=self.model.seen,
                scale_centres=self.model.scale_centres,
                hyperprior=self._hyperprior,
                n_sweeps=n_sweeps,
                n_samples=(first, self.n_samples),
                n_draws=n_draws,
                seed=self._seed(),
                run=run,
            )
        probability = np.minimum(by_chain.mean(axis=0, dtype=float), 1)
        self.states = [State(*state) for state in states]
        self._rare, self._mean_weights = is_rare(probability), weights
        strengths = strengths.reshape(len(states), n_draws, len(diagonal))
        gap = (by_chain[0] - by_chain[1]).astype(float)
        return Record(probability, weights, diagonal, scales, trust, gap, strengths)

    def _record(self, observer: Observer | None) -> Record:
        """Sample until the Monte Carlo error is small or the budget is spent."""
        n_stages = np.clip(_BUDGET // len(self.model.nodes), SHORT_RUN, _MOST_SWEEPS) // SHORT_RUN
        for count in range(1, n_stages + 1):
            new = self.advance(
                SHORT_RUN, part_of(observer, (count - 1) / n_stages, count / n_stages)
            )
            if count == 1:
                mean = new
            mean = Record(
                *(old + (part - old) / count for old, part in zip(mean, new, strict=True))
            )
            self._rare = is_rare(mean.probability)
            error = np.linalg.norm(mean.gap) / 2 / max(np.linalg.norm(mean.probability), 1.0)
            if error <= _TOLERANCE:
                break
        return mean

    def _adapt(self, record: Record, precision: sparse.csr_array) -> None:
        """Set each pair's power and the prior's least number of edges from a stage."""
        n_nodes = len(record.diagonal)
        pairs = pairs_of(self._codes, n_nodes)
        own = inflation_of_pairs(self._table, self._shape, self.model, precision, pairs)
        self._powers = np.ceil(255 * np.minimum(self._residuals.inflation / own, 1)) / 255

    def estimate(self, record: Record) -> Estimate:
        nodes, deviation = self.model.nodes, self.model.deviation
        pairs, diagonal = pairs_of(self._codes, len(nodes)), 1 / self._table.variance()
        scales = np.full(len(diagonal), np.nan)
        diagonal[nodes], scales[nodes] = record.diagonal / deviation**2, deviation / record.scales
        return Estimate(
            nodes[pairs],
            record.probability + _WARM_UP_PART * (self._warm - record.probability),
            record.weights / deviation[pairs[:, 0]] / deviation[pairs[:, 1]],
            diagonal,
            scales,
            float(np.mean([state.alpha for state in self.states])),
            record.trust,
            self._residuals,
            self._search.n_pairs,
        )

    def _set_up(self, run: _core.Run) -> None:
        """The order of the nodes, the first working set, the hints' levels and the first states."""
        n_nodes, width = self.model.factor.shape
        likely, order = self._new_search().likely(self.model.factor, run)
        self.model = self.model.reordered(order)
        self._search = search = self._new_search()
        dense = n_nodes <= max(_DENSE_UP_TO * width, _FITS_THE_CACHE)
        self._correlations = _core.Correlations(self.model.factor, dense=dense, run=run)

        hinted, scores = self._own(*self._hints)
        permitted = search.permits(hinted)
        self._hinted = hinted[permitted]
        self._levels, self._level_scores, self._level_sizes = levels_of(
            scores[permitted], search.n_pairs
        )
        self.states = [self._first_state()] * N_CHAINS
        strongest = self._hinted[np.argsort(-self._levels, kind="stable")[: PARTNERS * n_nodes]]
        started = codes_of(self.states[0].pairs, n_nodes)
        self._codes, self._rare = search.first(likely, strongest, started[search.permits(started)])
        self._powers = np.ones(len(self._codes))

    def _renew(self, residuals: Floats, run: _core.Run) -> None:
        codes, warm = self._codes, self._warm
        self._codes, self._rare = self._search.renewed(codes, warm, residuals, run)
        found, places = find(self._codes, codes)
        self._warm = np.zeros(len(self._codes))
        self._warm[found] = warm[places]

    def _new_search(self) -> Search:
        allowed = self._allowed
        codes = None if allowed is None else self._own(allowed, np.zeros(len(allowed)))[0]
        return Search(len(self.model.nodes), codes, self._hyperprior.signed, self._seed())

    def _empty_state(self) -> State:
        top, n_nodes = self._hyperprior, self._search.n_nodes
        odds = min(n_nodes * np.log(n_nodes) / 2 / max(self._search.n_pairs, 1), 1.0)
        prior = np.log(odds), 0.0, top.closure, 0.5, top.weight_mean, top.weight_deviation**2
        no_pairs = np.empty((0, 2), np.int64)
        scales = np.exp(self.model.scale_centres)
        return State(no_pairs, np.empty(0), scales, np.full(n_nodes, 0.5), 0.5, prior)

    def _first_state(self) -> State:
        if self._start is None:
            return self._empty_state()
        (edges, alpha), scale = self._start
        codes, weights = self._own(*edges)
        scales = self.model.deviation / scale[self.model.nodes]
        unit = float(np.exp(np.log(scales).mean()))
        pairs, prior = pairs_of(codes, len(scales)), self._empty_state().prior
        alpha *= unit**2
        return State(
            pairs, weights * unit**2, scales / unit, np.full(len(scales), alpha), alpha, prior
        )

    def _precision(self, record: Record) -> sparse.csr_array:
        """The mean one, without the pairs that add next to nothing to it."""
        n_nodes, likely = len(record.diagonal), ~self._rare
        pairs = pairs_of(self._codes[likely], n_nodes)
        edges = adjacency_of(n_nodes, pairs, record.weights[likely])
        return sparse.csr_array(sparse.diags_array(record.diagonal) - edges)

    def _own(self, pairs: Integers, values: Floats) -> tuple[Integers, Floats]:
        """The sorted codes of those of the table's pairs that join two nodes of the chain."""
        places = np.full(len(self._table.noise), -1)
        places[self.model.nodes] = np.arange(len(self.model.nodes))
        ends = places[pairs]
        inside = (ends >= 0).all(axis=1)
        codes = codes_of(ends[inside], len(self.model.nodes))
        order = np.argsort(codes)
        return codes[order], values[inside][order]

    def _seed(self) -> int:
        return int(self._seeds.integers(2**63))

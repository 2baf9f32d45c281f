"""`stability`: how often each edge returns when the samples are resampled."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ._common.arguments import check_count
from ._common.edge_lists import adjacency_of
from ._common.parallel import part_of, run_all, thread_count
from ._common.runtime import core_run, progress_bar
from ._graph import Graph
from ._input.options import Method
from ._input.samples import as_samples
from ._moments.table import Table, root_of
from ._pipeline.fit import options_of_fit
from ._pipeline.learn import learn
from ._pipeline.problem import problem_of
from ._solving.solver import ROUGH, Moments, Penalty, choose_method, solve
from ._types import Floats, Integers, Name


class StableEdge(NamedTuple):
    """An edge of the graph, with the share of the resamples that had it."""

    source: Name
    target: Name
    weight: float
    frequency: float


@dataclass(frozen=True, eq=False)
class Stability:
    """The result of `stability`.

    Attributes:
        graph: The fit to all samples.
        frequency: For each pair of `graph.names`, the share of the resamples that joined it.
    """

    graph: Graph
    frequency: sparse.csr_array

    def edges(self) -> list[StableEdge]:
        """The edges of `graph`, most stable first, and among equals the strongest."""
        edges = self.graph.edges()
        position = {name: i for i, name in enumerate(self.graph.names)}
        ends = np.array([(position[edge.source], position[edge.target]) for edge in edges])
        shares = np.ravel(self.frequency[ends[:, 0], ends[:, 1]]).tolist()
        rated = (StableEdge(*edge, share) for edge, share in zip(edges, shares, strict=True))
        return sorted(rated, key=lambda edge: -edge.frequency)


def stability(X: Any, *, n_resamples: int = 100, **options: Any) -> Stability:
    """Fit X, then count how often each edge returns under a Bayesian bootstrap of the samples.

    Each resample gives the samples random weights and is fitted at the coefficients that were
    chosen for all of them. The fits run through joblib.

    Args:
        X: As for `fit`.
        n_resamples: The number of resamples.
        options: Any of those of `fit`. `random_state` also seeds the resamples.
    """
    check_count("n_resamples", n_resamples)
    checked, nodes = options_of_fit(options)
    problem = problem_of(as_samples(X, nodes), checked)
    n_nodes, first = len(problem.names), min(10 / n_resamples, 0.5)

    with progress_bar(checked.progress, "stability") as observer:
        learned = learn(problem, part_of(observer, 0, first))
        graph, table, weights, penalty = learned
        method = choose_method("auto", n_nodes)
        # Small fits run side by side. A large one takes all threads, and the memory only once.
        threads = thread_count(checked.n_threads)
        n_workers, each = (threads, 1) if method == "newton" else (1, threads)
        scaled = replace(table, rows=table.rows / graph.scale, noise=table.noise / graph.scale**2)
        tasks = [
            (scaled, weights, penalty, problem.allowed, method, each, seed)
            for seed in np.random.SeedSequence(checked.random_state).spawn(n_resamples)
        ]
        counts = sparse.csr_array((n_nodes, n_nodes))
        for done, pairs in enumerate(run_all(_resampled_edges, tasks, n_workers), start=1):
            counts += adjacency_of(n_nodes, pairs, np.ones(len(pairs)))
            if observer:
                observer(first + (1 - first) * done / n_resamples)
    counts.data /= n_resamples
    return Stability(graph, counts)


def _resampled_edges(
    table: Table,
    weights: Floats,
    penalty: Penalty,
    allowed: Integers | None,
    method: Method,
    n_threads: int,
    seed: np.random.SeedSequence,
) -> Integers:
    draws = np.random.default_rng(seed).exponential(size=len(weights))
    weights = weights * draws / draws.mean()
    with core_run(n_threads) as run:
        moments = Moments(root_of(table.rows - table.location(weights), weights), table.noise)
        solution = solve(moments, penalty, method=method, run=run, allowed=allowed, tolerance=ROUGH)
    return solution.pairs.copy()

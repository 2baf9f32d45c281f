"""`stability`: how often each edge returns when the samples are resampled."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from ._common.arguments import check_count
from ._common.edge_lists import adjacency_of
from ._common.parallel import part_of
from ._common.runtime import core_run, progress_bar
from ._graph import Graph
from ._model.chain import select_edges
from ._model.moments.table import Shape, root_of, scale_of, table_of_root
from ._model.weights.solver import ROUGH, Moments, Penalty, choose_method, solve
from ._pipeline.dataset import Dataset
from ._pipeline.fit import fit, options_of_fit
from ._pipeline.inherit import FitOptions, inherits
from ._pipeline.learn import chains_of, learn
from ._pipeline.problem import Problem, problem_of
from ._pipeline.workers import Workers
from ._types import Integers, Name

if TYPE_CHECKING:
    from typing_extensions import Unpack


class StableEdge(NamedTuple):
    """An edge of the graph, with the fraction of the resamples that had it."""

    source: Name
    target: Name
    weight: float
    frequency: float


@dataclass(frozen=True, eq=False)
class Stability:
    """The result of `stability`.

    Attributes
    ----------
    graph : Graph
        The fit to all samples.
    frequency : scipy.sparse.csr_array
        For each pair of `graph.names`, the fraction of the resamples that joined it.
    """

    graph: Graph
    frequency: sparse.csr_array

    def edges(self) -> list[StableEdge]:
        """The edges of `graph`, by descending frequency and then by descending weight."""
        edges = self.graph.edges()
        position = {name: i for i, name in enumerate(self.graph.names)}
        ends = np.array([(position[edge.source], position[edge.target]) for edge in edges])
        frequencies = np.ravel(self.frequency[ends[:, 0], ends[:, 1]]).tolist()
        rated = (StableEdge(*edge, one) for edge, one in zip(edges, frequencies, strict=True))
        return sorted(rated, key=lambda edge: -edge.frequency)


@inherits(fit)
def stability(X: Any, *, n_resamples: int = 100, **options: "Unpack[FitOptions]") -> Stability:
    """Fit X, then count how often each edge returns under a Bayesian bootstrap of the samples.

    Each resample gives the samples random weights. Its edges are chosen by the same method as the
    graph's: the MCMC sampler chooses the same number of edges, or the objective J chooses them with
    the same coefficients. A frequency is not a probability, because an edge that these samples
    favour by chance also returns often. The fits run through joblib.

    Parameters
    ----------
    n_resamples : int
        The number of resamples.

    Returns
    -------
    Stability
        Its `graph` is the fit to all samples, and the sparse matrix `frequency` has each pair's
        fraction of the resamples. ``edges()`` lists the graph's edges, most stable first, each
        with source, target, weight and frequency.

    Examples
    --------
    >>> from fiedler_sgl import datasets, stability
    >>> X = datasets.signals(datasets.ring_graph(8, neighbours=1), 500)
    >>> stability(X, n_resamples=5).edges()[0].frequency
    1.0
    """
    check_count("n_resamples", n_resamples)
    checked, nodes = options_of_fit(options)
    problem = problem_of(X, checked, nodes)
    n_nodes, first = len(problem.names), min(1 / n_resamples, 0.5)

    with progress_bar(checked.progress, "stability") as observer:
        graph, data, shape, penalty, *_ = learn(problem, part_of(observer, 0, first))
        workers = Workers.of(checked.n_threads, n_nodes, part_of(observer, first, 1))
        own = replace(problem, options=replace(checked, n_threads=workers.n_threads))
        tasks = [
            (own, data, shape, penalty, graph.n_edges, seed)
            for seed in np.random.SeedSequence(checked.random_state).spawn(n_resamples)
        ]
        counts = sparse.csr_array((n_nodes, n_nodes))
        for pairs in workers.results(_resampled_edges, tasks):
            counts += adjacency_of(n_nodes, pairs, np.ones(len(pairs)))
    counts.data /= n_resamples
    return Stability(graph, counts)


def _resampled_edges(
    problem: Problem,
    data: Dataset,
    shape: Shape,
    penalty: Penalty,
    n_edges: int,
    seed: np.random.SeedSequence,
) -> Integers:
    table, options = data.table, problem.options
    weights, _, variance = table.spread(student=shape.student)
    draws = np.random.default_rng(seed).exponential(size=len(weights))
    weights = weights * draws / draws.mean()
    with core_run(options.n_threads) as run:
        root = root_of(table.rows - table.location(weights), weights)
        if options.by_probability:
            resampled = replace(data, table=table_of_root(root, table.noise, table.freedom))
            found = chains_of(problem, resampled, shape).short_run(None, rough=True)
            order = select_edges(found.pairs, found.probability, len(root), run).order
            return found.pairs[order[:n_edges]]
        scale = scale_of(variance, shape.power)
        moments = Moments(root / scale[:, None], table.noise / scale**2)
        method = choose_method("auto", len(root))
        solution = solve(
            moments, penalty, method=method, run=run, allowed=data.allowed, tolerance=ROUGH
        )
    return solution.pairs.copy()

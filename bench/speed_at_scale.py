"""Large fits: growth with N, threads and phases, which speed.py runs too, and the cost of signs.

`million` takes some minutes and 8 GB, and `shapes` fits graphs that are harder than a ring.
`search` measures the approximate search.
"""

import argparse
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

import fiedler_sgl
from fiedler_sgl import _core, datasets, metrics
from fiedler_sgl._common.edge_lists import adjacency_of
from fiedler_sgl._common.options import Method
from fiedler_sgl._common.runtime import core_run
from fiedler_sgl._model.weights.solver import Moments, Penalty, solve
from fiedler_sgl._types import Floats
from report import best_time, in_fresh_process, print_table

SEED = 2027
N_SAMPLES = 100
DEGREE = 11
GIVEN: dict[str, Any] = {"alpha": 0.5, "beta": 4 / N_SAMPLES, "gamma": 0.1, "degree": DEGREE}


def geometric_case(n_nodes: int) -> tuple[sparse.csr_array, Floats]:
    truth = datasets.geometric_graph(n_nodes, random_state=SEED)
    return truth, datasets.signals(truth, N_SAMPLES, random_state=SEED)


def given_fit(X: Floats, **options: Any) -> fiedler_sgl.Graph:
    return fiedler_sgl.fit(X, robust=False, progress=False, **GIVEN | options)


SHAPES: dict[str, tuple[Callable[[int], sparse.csr_array], float]] = {  # each with its α
    "ring": (datasets.ring_graph, 0.2),
    "grid": (partial(datasets.grid_graph, negative_share=0.3), 0.5),
    "random": (partial(datasets.erdos_renyi_graph, negative_share=0.3), 0.5),
}


def fit_shuffled(shape: str, n_nodes: int) -> list[float]:
    order = np.random.default_rng(SEED).permutation(n_nodes)
    make, alpha = SHAPES[shape]
    truth = make(n_nodes)
    X = datasets.signals(truth, N_SAMPLES, alpha=alpha, random_state=SEED).take(order, axis=1)
    truth = truth[order][:, order]
    # Python runs this handler exactly when it could also act on Ctrl-C.
    heard = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: heard.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    seconds, graph = best_time(partial(fiedler_sgl.fit, X, progress=False), repeats=1)
    signal.setitimer(signal.ITIMER_REAL, 0)
    deafest = float(np.diff(heard).max())
    found = [metrics.edge_recall(graph, truth), metrics.edge_f1(graph, truth)]
    return [seconds, 2 * graph.n_edges / n_nodes, *found, deafest]


def default_call(
    sizes: Sequence[int] = (10_000, 100_000), shapes: Sequence[str] = ("ring",)
) -> None:
    runs = {case: in_fresh_process(fit_shuffled, *case) for case in product(shapes, sizes)}
    first = runs[shapes[0], sizes[0]][0][0]
    print_table(
        "The default call on shuffled columns, K = 100",
        [
            "graph",
            "N",
            "seconds",
            "over the first",
            "peak GB",
            "mean degree",
            "edges found",
            "edge F1",
            "longest wait for Ctrl-C, s",
        ],
        ([*case, t, t / first, peak / 1e3, *rest] for case, ((t, *rest), peak) in runs.items()),
    )


def phase_seconds(moments: Moments, n_threads: int) -> dict[str, float]:
    with core_run(n_threads) as run:
        start = time.perf_counter()
        solve(moments, Penalty(**GIVEN), method="sketch", run=run)
        total = time.perf_counter() - start
    return run.phase_seconds | {"other": total - sum(run.phase_seconds.values()), "all": total}


def threads_and_phases(n_nodes: int = 20_000) -> None:
    X = geometric_case(n_nodes)[1]
    moments = Moments(np.ascontiguousarray(X.T) / np.sqrt(N_SAMPLES), np.zeros(n_nodes))
    # The runs alternate, so that a slow spell of the machine does not fall on one side.
    runs = [[phase_seconds(moments, n_threads) for n_threads in (1, 2)] for _ in range(3)]
    one, two = (min(side, key=lambda run: run["all"]) for side in zip(*runs, strict=True))
    fits = [[best_time(partial(given_fit, X, n_threads=n), 1)[0] for n in (1, 2)] for _ in range(5)]
    whole = [min(side) for side in zip(*fits, strict=True)]
    rows: list[list[object]] = [
        [phase, one[phase], two[phase], f"{two[phase] / two['all']:.0%}", one[phase] / two[phase]]
        for phase in sorted(two, key=lambda phase: -two[phase])
    ]
    print_table(
        f"The sketch at N = {n_nodes:,}",
        ["phase", "one thread, s", "two threads, s", "share", "speed-up"],
        [["`fit`", *whole, "", whole[0] / whole[1]], *rows],
    )

    with core_run(1) as run:
        _core.cheapest_pairs(*moments, count=12, run=run)
    search = n_nodes**2 * N_SAMPLES / run.phase_seconds["search"] / 1e9
    square = np.ones((2000, 2000), dtype=np.float32)
    with threadpool_limits(1):
        blas = 2 * 2000**3 / best_time(lambda: square @ square)[0] / 1e9
    print_table(
        "The search's rate on one thread, selection included",
        ["search, Gflop/s", "large sgemm, Gflop/s", "share"],
        [[search, blas, f"{search / blas:.0%}"]],
    )


def signed_over_unsigned(moments: Moments, method: Method, degree: float) -> float:
    def seconds(signed: bool) -> float:
        with core_run(1) as run:
            start = time.process_time()
            penalty = replace(Penalty(**GIVEN), degree=degree, signed=signed)
            solve(moments, penalty, method=method, run=run)
            return time.process_time() - start

    return float(np.median([seconds(True) / seconds(False) for _ in range(5)]))


def cost_of_signs() -> None:
    def row(method: Method, n_nodes: int) -> list[object]:
        X = geometric_case(n_nodes)[1]
        moments = Moments(np.ascontiguousarray(X.T) / np.sqrt(N_SAMPLES), np.zeros(n_nodes))
        return [method, n_nodes, *(signed_over_unsigned(moments, method, d) for d in (6, DEGREE))]

    cases: list[tuple[Method, int]] = [("newton", 100), ("newton", 400), ("sketch", 3000)]
    print_table(
        "CPU time of a signed fit over that of an unsigned one",
        ["method", "N", "degree 6", f"degree {DEGREE}"],
        (row(*case) for case in cases),
    )


def more_genes(counts: Floats, n_genes: int) -> Floats:
    """Counts of model genes in these cells. Each has a real gene's level, and its loadings on 30
    principal components mixed with another's."""
    rng = np.random.default_rng(SEED)
    logs = np.log1p(counts)
    cells, sizes, genes = np.linalg.svd(logs - logs.mean(axis=0), full_matrices=False)
    loadings = sizes[:30, None] * genes[:30]
    own, other = rng.integers(counts.shape[1], size=(2, n_genes))
    rates = np.exp(cells[:, :30] @ (2 * loadings[:, own] + loadings[:, other]))
    rates *= np.maximum(counts.mean(axis=0)[own], 0.1) / rates.mean(axis=0)
    return np.asarray(rng.poisson(rates), dtype=float)


def recall_of_search(X: Floats, signed: bool) -> list[float]:
    """For 300 nodes, against their exact 12 cheapest pairs: the share of the first that is found,
    that of all, and the mean cost of the 12 best that are found over that of the exact ones."""
    X = X[:, X.std(axis=0) > 0]
    factor = np.ascontiguousarray(((X - X.mean(axis=0)) / X.std(axis=0)).T) / np.sqrt(len(X))
    n_nodes = len(factor)
    with core_run(None) as run:
        pairs = _core.cheapest_pairs(
            factor, np.zeros(n_nodes), count=12, signed=signed, exact_search_up_to=0, run=run
        ).pairs
    asked = np.random.default_rng(SEED).choice(n_nodes, 300, replace=False)
    found = adjacency_of(n_nodes, pairs, np.ones(len(pairs)))[asked].toarray() > 0
    correlations = factor[asked] @ factor.T
    costs = 2 - 2 * (abs(correlations) if signed else correlations)
    costs[np.arange(len(asked)), asked] = np.inf
    exact = np.argsort(costs, axis=1)[:, :12]
    hits = np.take_along_axis(found, exact, axis=1)
    reached = np.sort(np.where(found, costs, np.inf), axis=1)[:, :12]
    ratio = reached.mean() / np.take_along_axis(costs, exact, axis=1).mean()
    return [float(hits[:, 0].mean()), float(hits.mean()), float(ratio)]


def search_recall(data: Path | None, n_nodes: int = 50_000) -> None:
    def tables() -> Iterator[tuple[str, Floats]]:
        yield "ring", datasets.signals(datasets.ring_graph(n_nodes), N_SAMPLES, alpha=0.2)
        yield "noise", np.random.default_rng(SEED).normal(size=(N_SAMPLES, n_nodes))
        if data is not None:
            counts = np.load(data / "pbmc.npz")["X"].astype(float)
            yield "PBMC", np.log1p(counts)
            yield "model genes", np.log1p(more_genes(counts[:200], n_nodes))

    print_table(
        "The approximate search against the exact one, with both signs",
        ["data", "K", "N", "nearest found", "12 nearest found", "cost over the exact"],
        ([name, *X.shape, *recall_of_search(X, signed=True)] for name, X in tables()),
    )


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "million": lambda: default_call((100_000, 1_000_000)),
        "shapes": lambda: default_call((100_000,), ("grid", "random")),
        "search": lambda: search_recall(arguments.data),
        "signs": cost_of_signs,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    parser.add_argument("--data", type=Path, help="the folder that holds pbmc.npz")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name]()


if __name__ == "__main__":
    main()

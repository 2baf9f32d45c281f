"""The large fits of speed.py: growth with N, threads, phases and the main kernel."""

import signal
import time
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

import fiedler_sgl
from fiedler_sgl import _core, datasets, metrics
from fiedler_sgl._common.runtime import core_run
from fiedler_sgl._solving.solver import Moments, Penalty, solve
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


def fit_shuffled_ring(n_nodes: int) -> list[float]:
    order = np.random.default_rng(SEED).permutation(n_nodes)
    truth = datasets.ring_graph(n_nodes)[order][:, order]
    X = datasets.signals(truth, N_SAMPLES, alpha=0.2, random_state=SEED)
    # Python runs this handler exactly when it could also act on Ctrl-C.
    heard = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: heard.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    seconds, graph = best_time(partial(fiedler_sgl.fit, X, progress=False), repeats=1)
    signal.setitimer(signal.ITIMER_REAL, 0)
    deafest = float(np.diff(heard).max())
    return [seconds, 2 * graph.n_edges / n_nodes, metrics.edge_recall(graph, truth), deafest]


def default_call() -> None:
    runs = {n_nodes: in_fresh_process(fit_shuffled_ring, n_nodes) for n_nodes in (10_000, 100_000)}
    smallest = runs[10_000][0][0]
    print_table(
        "The default call on a shuffled ring, K = 100",
        [
            "N",
            "seconds",
            "over N = 10,000",
            "peak GB",
            "mean degree",
            "edges found",
            "longest wait for Ctrl-C, s",
        ],
        ([n, t, t / smallest, peak / 1e3, *rest] for n, ((t, *rest), peak) in runs.items()),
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
        _core.patches(*moments, size=n_nodes, run=run)
    search = n_nodes**2 * N_SAMPLES / run.phase_seconds["search"] / 1e9
    square = np.ones((2000, 2000), dtype=np.float32)
    with threadpool_limits(1):
        blas = 2 * 2000**3 / best_time(lambda: square @ square)[0] / 1e9
    print_table(
        "The search's rate on one thread, selection included",
        ["search, Gflop/s", "large sgemm, Gflop/s", "share"],
        [[search, blas, f"{search / blas:.0%}"]],
    )

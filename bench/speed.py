"""Speed and memory: against other graphical lassos, Newton against the sketch, and at scale."""

import argparse
import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import fiedler_sgl
import speed_at_scale
from fiedler_sgl import datasets, metrics
from fiedler_sgl._types import Floats
from fiedler_sgl.baselines import Estimate
from report import best_time, in_fresh_process, peak_memory, print_table
from speed_at_scale import DEGREE, SEED, geometric_case, given_fit

Rows = Iterator[list[object]]


def by_pyhuge(X: Floats, penalty: float) -> Any:
    import pyhuge

    return pyhuge.huge_glasso(X, lambda_=[penalty], verbose=False).icov[0]


def by_scikit_learn(X: Floats, penalty: float) -> Any:
    from sklearn.covariance import graphical_lasso

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return graphical_lasso(np.corrcoef(X.T), penalty)[1]


def by_gglasso(X: Floats, penalty: float) -> Any:
    from gglasso.solver.single_admm_solver import block_SGL

    with contextlib.redirect_stdout(io.StringIO()):
        return block_SGL(np.corrcoef(X.T), penalty, np.eye(X.shape[1]))["Theta"]


def mean_degree(precision: Floats) -> float:
    return float(np.count_nonzero(precision) / len(precision) - 1)


def matched_penalty(X: Floats) -> tuple[float, float, Floats]:
    """A penalty at which pyhuge has about DEGREE edges a node, with that run's time and result.

    The lasso keeps nearly the pairs whose correlation exceeds the penalty, so a run or two will do.
    """
    n_nodes = X.shape[1]
    sizes = np.sort(abs(np.triu(np.corrcoef(X.T), 1)), axis=None)[::-1]
    above = 1.15 * DEGREE
    while True:
        penalty = float(sizes[int(above * n_nodes / 2)])
        seconds, precision = best_time(partial(by_pyhuge, X, penalty), repeats=9)
        if abs(mean_degree(precision) / DEGREE - 1) < 0.1:
            return penalty, seconds, precision
        above *= DEGREE / mean_degree(precision)


def against_peers() -> Rows:
    for n_nodes in (100, 300, 1000, 3000):
        truth, X = geometric_case(n_nodes)
        ours, graph = best_time(partial(given_fit, X), repeats=9)
        name = f"fit ({graph.params['method']})"
        yield [n_nodes, name, ours, 1.0, 2 * graph.n_edges / n_nodes, metrics.edge_f1(graph, truth)]

        penalty, seconds, precision = matched_penalty(X)
        runs = {"pyhuge": (seconds, precision)}
        if n_nodes <= 1000:
            runs["scikit-learn"] = best_time(partial(by_scikit_learn, X, penalty), repeats=3)
            runs["GGLasso"] = best_time(partial(by_gglasso, X, penalty), repeats=3)
        for name, (seconds, precision) in runs.items():
            f1 = metrics.edge_f1(Estimate((precision + precision.T) / 2, X[0], penalty), truth)
            yield [n_nodes, name, seconds, seconds / ours, mean_degree(precision), f1]


def time_and_memory(n_nodes: int, method: str | None) -> tuple[float, float]:
    """Seconds, and the memory held before the fit. No method means the default call."""
    X = geometric_case(n_nodes)[1]
    fiedler_sgl.fit(X[:, :20])
    held = peak_memory()
    work = partial(given_fit, X, method=method) if method else partial(fiedler_sgl.fit, X)
    return best_time(work, repeats=3)[0], held


def by_method() -> Rows:
    for n_nodes in (100, 300, 500, 1000, 3000):
        row: list[object] = [n_nodes]
        for method in ("newton", "sketch", None):
            (seconds, held), peak = in_fresh_process(time_and_memory, n_nodes, method)
            row += [seconds, round(peak - held)]
        yield row


def agreement(n_nodes: int = 2000) -> Rows:
    cases = {
        "geometric, α = 0.5": (datasets.geometric_graph(n_nodes, random_state=SEED), 0.5),
        "grid, α = 0.001": (datasets.grid_graph(n_nodes, random_state=SEED), 1e-3),
        "ring, α = 0.001": (datasets.ring_graph(n_nodes), 1e-3),
    }
    for name, (truth, alpha) in cases.items():
        X = datasets.signals(truth, 100, alpha=alpha, random_state=SEED)
        sparsities: dict[str, dict[str, Any]] = {
            "μ = 0": {"mu": 0, "degree": None},
            "degree 6": {"degree": 6},
        }
        for label, sparsity in sparsities.items():
            pair = [given_fit(X, method=m, alpha=alpha, **sparsity) for m in ("newton", "sketch")]
            newton, sketch = (g.objective - g.params["mu"] * g.n_edges for g in pair)
            f1 = [metrics.edge_f1(graph, truth) for graph in pair]
            yield [name, label, f"{(sketch - newton) / n_nodes:.4f}", *f1]


def main() -> None:
    costs = [f"{who} {unit}" for who in ("newton", "sketch", "default") for unit in ("s", "MB")]
    parts: dict[str, Callable[[], None]] = {
        "peers": lambda: print_table(
            "One fit at given coefficients, K = 100",
            ["N", "solver", "seconds", "over ours", "mean degree", "edge F1"],
            against_peers(),
        ),
        "methods": lambda: print_table("Time and added peak memory", ["N", *costs], by_method()),
        "agreement": lambda: print_table(
            "The sketch against Newton at N = 2000",
            ["data", "sparsity", "excess of h a node", "Newton's F1", "sketch's F1"],
            agreement(),
        ),
        "scale": speed_at_scale.default_call,
        "threads": speed_at_scale.threads_and_phases,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()

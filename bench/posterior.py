"""The figures of docs/measurements/probabilities.md. Times are CPU seconds over all threads."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product, starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import signal

from accuracy_cases import FIRST_SEED, GRAPHS, Cell, Distribution
from accuracy_known import known_sets
from accuracy_outside import outside_sets
from fiedler_sgl import datasets, fit, posterior
from fiedler_sgl._types import Floats
from posterior_bdgraph import bdgraph
from posterior_scores import HEADER, Judged, calibration, columns, judge
from report import peak_memory, print_table

Case = tuple[Any, Floats]  # the truth, and its samples
_DISTRIBUTIONS: tuple[Distribution, ...] = ("gaussian", "t")
_HEADER = ["`fit`: AP / false", *HEADER, "curved", "unconverged", "seconds"]
_PEER_RUNS = [("bdgraph.mpl", n_steps) for n_steps in (1000, 5000, 25_000)]


class Run(NamedTuple):
    judged: Judged
    judged_fit: Judged
    seconds: float
    warned: tuple[bool, bool]  # of curvature, and that the chains disagree


def run(truth: Any, X: Floats, **options: Any) -> Run:
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = posterior(X, **options)
    seconds = time.process_time() - start
    warned = any("linearly" in note for note in found.notes), not found.converged
    return Run(
        judge(found.probability, truth), judge(found.graph.probability, truth), seconds, warned
    )


def row(name: str, runs: Iterable[Run]) -> list[object]:
    judged, of_fit, seconds, warned = zip(*runs, strict=True)
    fits = " / ".join(columns(of_fit)[:2])
    return [name, fits, *columns(judged), *np.sum(warned, axis=0), f"{np.mean(seconds):.1f}"]


def generators(n_draws: int) -> list[Judged]:
    cells = [Cell(*cell) for cell in product(GRAPHS, (30, 100), _DISTRIBUTIONS, (25, 50, 100))]
    runs = [(cell, run(*case)) for cell in cells for case in cell.draw(n_draws)]
    parts: list[tuple[str, object, str]] = [("graph", name, name) for name in GRAPHS]
    parts += [("n_samples", count, f"K = {count}") for count in (25, 50, 100)]
    parts += [("distribution", "t", "Student's t")]
    rows = [row(name, (r for c, r in runs if getattr(c, by) == value)) for by, value, name in parts]
    rows.append(row("all", (r for _, r in runs)))
    print_table(f"Generators, {len(runs)} tables", ["tables", *_HEADER], rows)
    return [r.judged for _, r in runs]


def outside(folder: Path | None) -> dict[str, list[Judged]]:
    known = [*known_sets(folder), *(outside_sets(folder / "outside") if folder else ())]
    sets = {name: [run(c.truth, c.X) for c in cases] for name, cases in known}
    print_table("Outside data", ["set", *_HEADER], (row(*named) for named in sets.items()))
    return {name: [r.judged for r in runs] for name, runs in sets.items()}


def noise(n_draws: int = 30) -> None:
    random = np.random.default_rng(FIRST_SEED)

    def with_memory() -> Floats:
        X = random.normal(size=(100, 50))
        X[:, 33:] = signal.lfilter([1], [1, -0.8], X[:, 33:], axis=0)
        return X

    def listed(name: str, draw: Callable[[], Any]) -> list[object]:
        graphs = [fit(draw().astype(float), drop_constant=True) for _ in range(n_draws)]
        sizes = [len(graph.table(fdr=0.1)) for graph in graphs]
        n_edges = np.median([graph.n_edges for graph in graphs])
        return [name, np.count_nonzero(sizes), f"{np.mean(sizes):.2f}", f"{n_edges:.0f}"]

    kinds: dict[str, Callable[[], Any]] = {
        "Gaussian, 10 × 50": lambda: random.normal(size=(10, 50)),
        "Gaussian, 200 × 200": lambda: random.normal(size=(200, 200)),
        "5% ones, 100 × 50": lambda: random.random((100, 50)) < 0.05,
        "Poisson(0.1), 100 × 50": lambda: random.poisson(0.1, (100, 50)),
        "A third AR(1) at 0.8, 100 × 50": with_memory,
    }
    header = ["columns, K × N", "non-empty lists", "mean length", "median edges of the graph"]
    print_table(f"Independent columns, {n_draws} draws", header, starmap(listed, kinds.items()))


def seeds(folder: Path | None, n_seeds: int = 4) -> None:
    def jaccard(name: str, X: Floats) -> list[object]:
        graphs = [fit(X.astype(float), random_state=seed).adjacency > 0 for seed in range(n_seeds)]
        shares = [a.multiply(b).nnz / (a + b).nnz for a, b in combinations(graphs, 2)]
        return [name, f"{np.mean(shares):.2f}"]

    tables = {"31 days of weather": datasets.us_weather().X[:31]}
    if folder:
        tables |= {name: np.load(folder / f"{name}.npz")["X"] for name in ("dream4_1", "pbmc")}
    rows = starmap(jaccard, tables.items())
    print_table("The edges under different seeds", ["table", "Jaccard index"], rows)


def each_graph(n_nodes: int, n_draws: int = 1) -> list[Case]:
    return [c for graph in GRAPHS for c in Cell(graph, n_nodes, "gaussian", 100).draw(n_draws)]


def traits(n_draws: int) -> None:
    random, cases = np.random.default_rng(FIRST_SEED), each_graph(50, n_draws)

    def gaps(X: Floats, shares: Any) -> Floats:
        return np.where(random.random(X.shape) < shares, np.nan, X)

    def drifting(X: Floats) -> Any:
        return signal.lfilter([1], [1, -0.6], X, axis=0)

    def shuffled(truth: Any) -> Any:
        order = random.permutation(truth.shape[0])
        return truth[order][:, order]

    uneven = np.where(np.arange(50) % 4, 0, 0.7)
    kinds = {
        "clean": (run(T, X) for T, X in cases),
        "10% missing": (run(T, gaps(X, 0.1)) for T, X in cases),
        "30% missing": (run(T, gaps(X, 0.3)) for T, X in cases),
        "a quarter of the nodes 70% missing": (run(T, gaps(X, uneven)) for T, X in cases),
        "AR(1) at 0.6, `memory=False`": (run(T, drifting(X), memory=False) for T, X in cases),
        "the true pairs as `prior`": (run(T, X, prior=1.0 * (T > 0)) for T, X in cases),
        "shuffled pairs as `prior`": (run(T, X, prior=1.0 * (shuffled(T) > 0)) for T, X in cases),
    }
    print_table("50 nodes, 100 samples", ["data", *_HEADER], (row(*k) for k in kinds.items()))


def peer(graphs: Sequence[str]) -> None:
    """BDgraph is told the true share of edges, which its default of 0.2 is far from."""
    cases = [Cell(graph, 100, "gaussian", 100).draw(1)[0] for graph in graphs]

    def rows() -> Iterator[list[object]]:
        for learn in (fit, posterior):
            start = time.process_time()
            probabilities = [learn(X, n_threads=1).probability for _, X in cases]
            spent = (time.process_time() - start) / len(cases)
            ours = [judge(p, T) for p, (T, _) in zip(probabilities, cases, strict=True)]
            yield [f"`{learn.__name__}`", *columns(ours), spent]
        for function, n_steps in _PEER_RUNS:
            found = [bdgraph(X, function, T.nnz / (100 * 99), n_steps) for T, X in cases]
            judged = [judge(p, T) for (p, _), (T, _) in zip(found, cases, strict=True)]
            seconds = np.mean([spent for _, spent in found])
            yield [f"`{function}`, {n_steps:,} steps", *columns(judged), float(seconds)]

    print_table("100 nodes, 100 samples", ["method", *HEADER, "seconds"], rows())


def large(n_nodes: int) -> None:
    truth = datasets.grid_graph(n_nodes, random_state=FIRST_SEED)
    cases = {"1,000 nodes": each_graph(1000)}
    cases[f"a grid of {n_nodes:,}"] = [(truth, datasets.signals(truth, 100, random_state=1))]
    rows = (row(name, (run(*case) for case in some)) for name, some in cases.items())
    print_table("Large graphs, 100 samples", ["graph", *_HEADER], rows)
    print(f"\nPeak memory: {peak_memory():.0f} MB")


def draw_calibration(sets: dict[str, list[Judged]], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(5, 4.6), layout="constrained")
    ax.plot([0, 1], [0, 1], color="0.7", linewidth=1)
    bins = [0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95, 1]
    for (name, cases), marker in zip(sets.items(), "os^", strict=False):
        ax.plot(*calibration(cases, bins).T, marker=marker, label=name)
    ax.set(xlabel="stated probability", ylabel="share that is true", aspect="equal")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", choices=["calibration", "noise", "seeds", "traits", "peer", "large"]
    )
    parser.add_argument("--data", type=Path, help="the folder of the real sets")
    parser.add_argument("--draws", type=int, default=2, help="of each kind of table")
    parser.add_argument("--picture", type=Path, help="where to draw the calibration")
    parser.add_argument(
        "--graphs", choices=GRAPHS, nargs="+", default=list(GRAPHS), help="for BDgraph"
    )
    parser.add_argument("--nodes", type=int, default=20_000, help="of the largest graph")
    arguments = parser.parse_args()
    if arguments.part == "calibration":
        sets = {"generators": generators(arguments.draws)} | outside(arguments.data)
        if arguments.picture:
            draw_calibration(sets, arguments.picture)
    elif arguments.part == "noise":
        noise()
    elif arguments.part == "seeds":
        seeds(arguments.data)
    elif arguments.part == "traits":
        traits(arguments.draws)
    elif arguments.part == "peer":
        peer(arguments.graphs)
    else:
        large(arguments.nodes)


if __name__ == "__main__":
    main()

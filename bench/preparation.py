"""What preparation gains on raw tables, what it loses on real sets, and how long it takes."""

import argparse
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product, starmap
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from accuracy_cases import FIRST_SEED, Cell
from accuracy_known import Known, known_sets, same_label
from accuracy_outside import outside_sets
from fiedler_sgl import Graph, datasets, fit, metrics
from fiedler_sgl._pipeline.fit import options_of_fit
from fiedler_sgl._tables.prepare import prepare
from fiedler_sgl._types import Floats, Mask
from preparation_cases import TRAITS, nearest_stations, prices, sector_returns
from report import print_table

_SEEDS = 3  # of each table in `losses`
_FITS = 4  # of each set, with different seeds
AS_GIVEN: dict[str, Any] = {
    "transform": False,
    "memory": False,
    "factors": False,
    "robust": "rows,tails",
    "kinds": "continuous",
}

UNPREPARED = AS_GIVEN | {"robust": False}  # without the sample weights too


def precisions(graph: Graph, truth: Any) -> list[float]:
    """The average precision of pairs ranked by probability, and by weight."""
    return [metrics.average_precision(ranked, truth) for ranked in (graph.probability, graph)]


def traits(n_graphs: int, only: str) -> None:
    cells = product(("grid", "Erdős–Rényi"), (60, 200))
    cases = [case for g, k in cells for case in Cell(g, 100, "gaussian", k).draw(n_graphs)]
    clean = [precisions(fit(z), truth) for truth, z in cases]

    def rows() -> Iterator[list[object]]:
        for kind, strengths in TRAITS.items():
            for strength, trait in strengths.items() if only in kind else ():
                scores = []
                for seed, (truth, z) in enumerate(cases, FIRST_SEED):
                    X = trait(z, np.random.default_rng(seed))
                    graphs = fit(X, **AS_GIVEN), fit(X)
                    scores.append([precisions(graph, truth) for graph in graphs])
                shares = np.array(scores) / np.array(clean)[:, None]
                yield [f"{kind}: {strength}", *(f"{s:.2f}" for s in shares.mean(axis=0).T.flat)]

    print_table(
        f"The share of the clean signals' average precision that is kept, over {len(cases)} graphs",
        ["trait", "as given", "`fit`", "by weight: as given", "`fit`"],
        rows(),
    )


def losses(folder: Path) -> None:
    """Compare the default fit with an unprepared fit on each set of the folder."""

    def score(cases: list[Known], **options: Any) -> float:
        fits = [
            (fit(c.X, **options, random_state=s), c.truth) for c in cases for s in range(_SEEDS)
        ]
        return float(np.mean([precisions(graph, truth)[0] for graph, truth in fits]))

    rows = {}
    for name, cases in outside_sets(folder):
        unprepared, prepared = score(cases, **UNPREPARED), score(cases)
        rows[name] = [unprepared, prepared, max(unprepared - prepared, 0)]
    rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
    print_table(
        f"Average precision on the sets of {folder.name}; a gain counts as a loss of zero",
        ["set", "unprepared", "`fit`", "loss"],
        ([name, *(f"{score:.3f}" for score in scores)] for name, scores in rows.items()),
    )


def strongest_right(graph: Graph, right: Mask) -> float:
    """The share of the 2N strongest edges that are right."""
    edges = sparse.triu(graph.adjacency).tocoo()
    strongest = np.argsort(-edges.data)[: 2 * graph.n_nodes]
    return float(right[edges.row[strongest], edges.col[strongest]].mean())


def series(folder: Path | None) -> Iterator[tuple[str, list[tuple[Floats, Mask]]]]:
    weather = datasets.us_weather()
    near = nearest_stations(weather.coords)
    yield "weather, 120 days", [(weather.X[day : day + 120], near) for day in (0, 120, 240)]
    if folder:
        roads = np.load(folder / "metr_la.npz")
        days = roads["X"].astype(float).reshape(-1, 288, roads["X"].shape[1])[::3]
        yield "traffic, 288 steps", [(day, roads["truth"] > 0) for day in days]
    randoms = [np.random.default_rng(FIRST_SEED + draw) for draw in range(3)]
    markets = [(z, same_label(sectors)) for z, sectors in map(sector_returns, randoms)]
    yield "stock returns (simulated)", markets
    yield (
        "the same as prices, with splits",
        [
            (prices(z, r, 1, splits=0.1), right)
            for (z, right), r in zip(markets, randoms, strict=True)
        ],
    )


def real(folder: Path | None) -> None:
    def row(name: str, cases: list[Any], judge: Any) -> list[object]:
        graphs = [
            (fit(X, **AS_GIVEN, random_state=seed), fit(X, random_state=seed), truth)
            for seed, (X, truth) in enumerate(cases * max(_FITS // len(cases), 1))
        ]
        scores = np.mean([(judge(plain, t), judge(ours, t)) for plain, ours, t in graphs], axis=0)
        steps = {
            f"{option}={graph.params[option]}"
            for _, graph, _ in graphs
            for option in ("transform", "memory", "factors")
            if graph.params[option]
        }
        return [name, *(f"{score:.3f}" for score in scores), ", ".join(sorted(steps))]

    header = ["set", "as given", "`fit`", "steps taken on any"]
    rows = (row(*named, strongest_right) for named in series(folder))
    print_table("The share of the 2N strongest edges that are right", header, rows)
    sets: list[tuple[str, list[Any]]] = [*known_sets(folder)]
    for path in sorted(folder.glob("outside/*.npz")) if folder else ():
        stored = np.load(path)
        tables = stored["X"].reshape(-1, *stored["X"].shape[-2:])[:_FITS]
        sets.append((path.stem, [(X, stored["truth"]) for X in tables]))
    rows = (row(*named, lambda graph, truth: precisions(graph, truth)[0]) for named in sets)
    print_table("Average precision by probability, where the graph is known", header, rows)


def speed(sizes: list[int], folder: Path | None) -> None:
    def cpu_time(work: Callable[[], object], repeats: int) -> float:
        return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))

    def tables() -> Iterator[tuple[str, Floats]]:
        yield "weather", datasets.us_weather().X
        for name in ("dream4_1", "rest_fmri", "metr_la") if folder else ():
            X = np.load(f"{folder}/{name}.npz")["X"].astype(float)
            yield name, X[0] if X.ndim == 3 else X
        for n_nodes, n_samples in ((2000, 10_000), *((size, 100) for size in sizes)):
            yield "clean signals", Cell("grid", n_nodes, "gaussian", n_samples).draw(1)[0][1]

    def row(name: str, X: Floats) -> list[object]:
        small = X.size < 10**6
        own = cpu_time(lambda: prepare(X, options_of_fit({})[0]).treated, 15 if small else 2)
        whole = cpu_time(partial(fit, X, n_threads=1), 3 if small else 1)
        return [name, *X.shape, own, whole, f"{own / whole:.0%}"]

    header = ["table", "K", "N", "checks and preparation, s", "`fit`, s", "share"]
    print_table("CPU time on one thread", header, starmap(row, tables()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["traits", "losses", "real", "speed"])
    parser.add_argument("--data", type=Path, help="the folder of the real sets")
    parser.add_argument("--collection", default="outside2", help="the subfolder for `losses`")
    parser.add_argument("--graphs", type=int, default=2, help="of each kind and size")
    parser.add_argument("--only", default="", help="the traits whose kind holds this text")
    parser.add_argument("--nodes", type=int, nargs="+", default=[100, 10_000, 100_000])
    arguments = parser.parse_args()
    if arguments.part == "losses" and arguments.data is None:
        parser.error("losses needs --data")
    parts: dict[str, Callable[[], None]] = {
        "traits": partial(traits, arguments.graphs, arguments.only),
        "losses": lambda: losses(arguments.data / arguments.collection),
        "real": partial(real, arguments.data),
        "speed": partial(speed, arguments.nodes, arguments.data),
    }
    parts[arguments.part]()


if __name__ == "__main__":
    main()

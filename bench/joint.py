"""Related graphs and priors: the tables of docs/related.md.

python bench/joint.py [parts] [--data FOLDER] [--cache FOLDER] [--seeds N]
"""

import argparse
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import joblib
import numpy as np

import joint_cases as cases
import joint_peers as peers
from accuracy_known import sizes
from fiedler_sgl import datasets, fit, fit_joint, metrics
from fiedler_sgl._types import Floats
from report import print_table

_FIRST_SEED = 100  # the constants were chosen on lower ones
_SUBJECTS = {"netsim_2": 20, "netsim_11": 20, "netsim_4": 8, "rest_fmri": 4}
Row = list[object]


def mean_of(measure: Callable[[Any, Any], float], found: Sequence[Any], truths: Any) -> float:
    return float(np.mean([measure(*pair) for pair in zip(found, truths, strict=True)]))


def timed(tables: list[Floats], **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return fit_joint(tables, n_threads=1, **options).graphs, time.process_time() - began


def plain_fits(tables: list[Floats]) -> dict[str, list[Any]]:
    pooled = fit(np.vstack([X - X.mean(axis=0) for X in tables]))
    return {"separate fits": [fit(X) for X in tables], "pooled fit": [pooled] * len(tables)}


def groups(arguments: argparse.Namespace) -> None:
    def f1(kind: str, share: float | None, n_samples: int, seed: int) -> list[float]:
        truths = cases.unrelated(kind, seed) if share is None else cases.group(kind, share, seed)
        tables = cases.tables_of(truths, n_samples, seed)
        fits = [*plain_fits(tables).values(), fit_joint(tables).graphs]
        return [mean_of(metrics.edge_f1, graphs, truths) for graphs in fits]

    def rows() -> Iterator[Row]:
        for share, n_samples in ((0.1, 30), (0.2, 100), (0.2, 400), (None, 100)):
            for kind in cases.GENERATORS:
                means = np.mean([f1(kind, share, n_samples, s) for s in arguments.seeds], axis=0)
                moved = "unrelated" if share is None else f"{share:.0%}"
                yield [moved, n_samples, kind, *means, f"{means[2] - max(means[:2]):+.3f}"]

    header = ["edges moved", "K", "graph", "separate", "pooled", "`fit_joint`", "gain"]
    print_table("Edge F1 of six graphs of 50 nodes", header, rows())


def known_rows(
    tables: list[Floats], truths: Any, paths: dict[str, peers.Path], **options: Any
) -> Iterator[Row]:
    def judged(found: Sequence[Any]) -> list[float]:
        return [mean_of(m, found, truths) for m in (metrics.average_precision, metrics.edge_f1)]

    graphs, seconds = timed(tables, **options)
    yield ["`fit_joint`", *judged(graphs), seconds]
    for name, found in plain_fits(tables).items():
        yield [name, *judged(found), ""]
    for name, path in paths.items():
        scores = np.array([judged([*map(sizes, each)]) for each in path.precisions])
        yield [name, *scores.max(axis=0), path.seconds]


def gglasso(tables: list[Floats], penalty: str, memory: joblib.Memory) -> dict[str, peers.Path]:
    return {
        "GGLasso": memory.cache(peers.gglasso)(tables, penalty),
        "GGLasso, hindsight": memory.cache(peers.gglasso_grid)(tables, penalty),
    }


def group_peers(tables: list[Floats], arguments: argparse.Namespace) -> dict[str, peers.Path]:
    paths = gglasso(tables, "GGL", arguments.memory)
    if not arguments.without_nilearn:
        paths["nilearn"] = arguments.memory.cache(peers.nilearn)(tables)
    return paths


def netsim(arguments: argparse.Namespace) -> None:
    for number in (2, 11, 4):
        tables, truth = cases.netsim(arguments.data, number, _SUBJECTS[f"netsim_{number}"])
        print_table(
            f"NetSim {number}, {len(tables)} subjects of 50 rows",
            ["method", "AP", "F1", "CPU s"],
            known_rows(tables, [truth] * len(tables), group_peers(tables, arguments)),
        )


def sequence(arguments: argparse.Namespace) -> None:
    truths = cases.changing_once(_FIRST_SEED)
    tables = cases.tables_of(truths, 50, _FIRST_SEED)
    fused = gglasso(tables, "FGL", arguments.memory)
    print_table(
        "Ten tables of 50 rows, with one change",
        ["method", "AP", "F1", "CPU s"],
        known_rows(tables, truths, fused, ordered=True),
    )


def brain(arguments: argparse.Namespace) -> None:
    tables, tests = cases.rest_fmri(arguments.data, _SUBJECTS["rest_fmri"])

    def error(precisions: Any) -> float:
        cases = zip(precisions, tests, tables, strict=True)
        errors = [metrics.prediction_error(P, Y, mean=X.mean(axis=0)) for P, Y, X in cases]
        return float(np.mean(errors))

    def rows() -> Iterator[Row]:
        graphs, seconds = timed(tables)
        for name, found in {"`fit_joint`": graphs, **plain_fits(tables)}.items():
            yield [
                f"{name}, `covariance()`",
                error(np.linalg.inv([g.covariance() for g in found])),
                seconds if found is graphs else "",
            ]
            yield [f"{name}, `precision`", error(graph.precision for graph in found), ""]
        for name, path in group_peers(tables, arguments).items():
            yield [name, min(map(error, path.precisions)), path.seconds]

    print_table(f"Resting fMRI, {len(tables)} subjects", ["method", "error", "CPU s"], rows())


def traffic(arguments: argparse.Namespace) -> None:
    stored = np.load(arguments.data / "metr_la.npz")
    X, roads = stored["X"].astype(float), stored["truth"]

    def errors(seed: int) -> list[float]:
        rng = np.random.default_rng(seed)
        train, test = np.split(X[rng.permutation(len(X))], [40])
        order = rng.permutation(len(roads))
        graphs = (fit(train, prior=prior) for prior in (None, roads, roads[order][:, order]))
        return [metrics.prediction_error(graph, test) for graph in graphs]

    print_table(
        "Error of prediction on traffic, from 40 rows",
        ["no prior", "road map", "shuffled map"],
        [[f"{mean:.4f}" for mean in np.mean([*map(errors, arguments.seeds)], axis=0)]],
    )


def differences(arguments: argparse.Namespace) -> None:
    def counts(share: float, n_samples: int, distribution: Any, seed: int) -> list[int]:
        first = datasets.erdos_renyi_graph(50, random_state=seed)
        second = cases.rewired(first, share, np.random.default_rng(seed))
        tables = [
            datasets.signals(graph, n_samples, distribution=distribution, random_state=2 * seed + k)
            for k, graph in enumerate((first, second))
        ]
        listed, differs = fit_joint(tables).differences(), (first != second).toarray()
        right = differs[listed["source"], listed["target"]]
        return [differs.sum() // 2, right.sum(), (~right).sum()]

    settings = [(0.0, 30, "gaussian"), (0, 400, "gaussian"), (0, 100, "t")]
    settings += [(0.2, 400, "gaussian"), (0.2, 4000, "gaussian")]
    print_table(
        "`differences()` of two groups of 50 nodes",
        ["share moved", "K", "signals", "pairs that differ", "found", "false"],
        ([*s, *np.mean([counts(*s, seed) for seed in arguments.seeds], axis=0)] for s in settings),
    )


def main() -> None:
    simulated, real = [groups, sequence, differences], [netsim, brain, traffic]
    parts = {part.__name__: part for part in simulated + real}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--data", type=Path, help="the folder of the real sets")
    parser.add_argument("--cache", help="a folder that keeps the peers' results")
    parser.add_argument("--without-nilearn", action="store_true", help="it takes many minutes")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    arguments.memory = joblib.Memory(arguments.cache, verbose=0)
    arguments.seeds = range(_FIRST_SEED, _FIRST_SEED + arguments.seeds)
    chosen = [parts[name] for name in arguments.parts] or simulated + real * bool(arguments.data)
    if not arguments.data and set(chosen) & set(real):
        parser.error("the real sets need --data")
    for part in chosen:
        part(arguments)


if __name__ == "__main__":
    main()

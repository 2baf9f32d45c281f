"""Measures `sparsify` and `augment` beside MAC and the greedy rule of Ghosh and Boyd.

    python bench/networks.py poses MAC_FOLDER [GRAPH_FOLDER]
    python bench/networks.py roads
    python bench/networks.py scale [N_NODES ...]

MAC_FOLDER is a copy of https://github.com/MarineRoboticsGroup/mac. GRAPH_FOLDER holds .npz files
with the arrays `pairs`, `weights` and `fixed`. Without it, the planar pose graphs that come with
MAC are used. Both programs run on one thread.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import eigsh
from scipy.spatial import KDTree
from threadpoolctl import threadpool_limits

import fiedler_sgl
from report import best_time, in_fresh_process, print_table

SHARES = (0.1, 0.2, 0.3, 0.4, 0.5)
MAC_ITERATIONS = 20  # as in MAC's own experiments


def pose_graphs(mac: Path, folder: Path | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each graph as a table of edges, in which `fixed` marks the odometry."""
    for path in sorted(folder.glob("*.npz") if folder else (mac / "data").glob("*.g2o")):
        if folder:
            pairs, weights, fixed = (np.load(path)[key] for key in ("pairs", "weights", "fixed"))
        else:
            lines = [line.split() for line in path.read_text().splitlines()]
            rows = np.array([cells[1:] for cells in lines if cells[:1] == ["EDGE_SE2"]], float)
            if not len(rows):
                continue
            # As in MAC, the weight is the precision of the rotation.
            pairs, weights = rows[:, :2].astype(int), rows[:, -1]
            fixed = abs(pairs[:, 0] - pairs[:, 1]) == 1
        columns = {"source": pairs[:, 0], "target": pairs[:, 1], "weight": weights, "fixed": fixed}
        yield path.stem, pd.DataFrame(columns)


def run_mac(table: pd.DataFrame, budget: int) -> tuple[float, float, float]:
    """λ₂ of the better of MAC's two roundings, its bound, and the time of its solver alone."""
    from mac.solvers.mac import MAC  # type: ignore[import-not-found]
    from mac.utils.graphs import Edge  # type: ignore[import-not-found]
    from mac.utils.rounding import round_madow  # type: ignore[import-not-found]

    def edges(part: pd.DataFrame) -> list[Any]:
        return [Edge(row.source, row.target, row.weight) for row in part.itertuples()]

    n_nodes = table[["source", "target"]].max(axis=None) + 1
    solver = MAC(edges(table[table.fixed]), edges(table[~table.fixed]), n_nodes)
    start = np.zeros(len(solver.weights))
    start[np.argpartition(solver.weights, -budget)[-budget:]] = 1
    seconds, (nearest, relaxed, bound) = best_time(
        lambda: solver.solve(budget, start, max_iters=MAC_ITERATIONS, use_cache=True), 2, 1.0
    )
    sampled = round_madow(relaxed, budget, seed=np.random.RandomState(42))
    return max(map(solver.evaluate_objective, (nearest, sampled))), bound, seconds


def compare_poses(mac: Path, folder: Path | None) -> None:
    sys.path.insert(0, str(mac))
    gains, limits, speeds = [], [], []

    def row(name: str, table: pd.DataFrame, share: float) -> list[Any]:
        odometry, budget = table[table.fixed], int(share * (~table.fixed).sum())
        value, bound, mac_seconds = run_mac(table, budget)
        seconds, thin = best_time(
            lambda: fiedler_sgl.sparsify(table, len(odometry) + budget, odometry, n_threads=1),
            2,
            1.0,
        )
        if value <= 0.9 * bound:
            gains.append(thin.fiedler_value / value)
            limits.append(thin.upper_bound / value)
        speeds.append(mac_seconds / seconds)
        ratios = (f"{thin.fiedler_value / value:.4f}", f"{thin.upper_bound / bound:.5f}")
        ours = [thin.fiedler_value, thin.upper_bound]
        return [name, f"{share:.0%}", *ours, *ratios, seconds, mac_seconds]

    print_table(
        "Pose graphs",
        [
            "Graph",
            "Share",
            "λ₂",
            "Bound",
            "λ₂ / MAC's",
            "Bound / MAC's",
            "Seconds",
            "MAC's seconds",
        ],
        (row(name, table, share) for name, table in pose_graphs(mac, folder) for share in SHARES),
    )
    print(f"\nSpeed over MAC's: {geometric_mean(speeds):.2f}, and at least {min(speeds):.2f}")
    if gains:
        print(
            f"In the {len(gains)} cases where MAC is 10% or more below its bound, λ₂ is "
            f"{geometric_mean(gains):.3f} times MAC's. No choice can exceed "
            f"{geometric_mean(limits):.3f}"
        )


def geometric_mean(values: list[float]) -> float:
    return float(np.exp(np.mean(np.log(values))))


def ghosh_boyd(adjacency: Any, n_new: int) -> float:
    """λ₂ after repeatedly joining the two extreme nodes of the Fiedler vector."""
    matrix = sparse.lil_array(adjacency)
    for _ in range(n_new + 1):
        values, vectors = eigsh(laplacian(matrix.tocsc()), 2, sigma=-1e-4)
        i, j = vectors[:, 1].argmin(), vectors[:, 1].argmax()
        matrix[i, j] = matrix[j, i] = 1
    return float(values[1])


def compare_roads() -> None:
    from pygsp.graphs import Minnesota  # type: ignore[import-untyped]

    roads = Minnesota().W.astype(float)

    def row(n_new: int) -> list[Any]:
        start = time.perf_counter()
        results = [fiedler_sgl.augment(roads, n_new, n_threads=1, random_state=s) for s in range(5)]
        seconds = (time.perf_counter() - start) / len(results)
        ratios = np.array([r.fiedler_value for r in results]) / ghosh_boyd(roads, n_new)
        first, spread = results[0], f"{ratios.min():.2f} to {ratios.max():.2f}"
        return [n_new, first.fiedler_value, first.upper_bound, ratios[0], spread, seconds]

    header = ["New edges", "λ₂", "Bound", "λ₂ / greedy rule's", "Over five seeds", "Seconds"]
    print_table("Minnesota's roads", header, map(row, (5, 20, 100)))


def thin_neighbours(n_nodes: int) -> tuple[float, float, float]:
    """Thins a graph of random points, each joined to its ten nearest, to 2N edges."""
    points = np.random.default_rng(0).random((n_nodes, 2))
    distances, nearest = (part[:, 1:] for part in KDTree(points).query(points, 11))
    weights = np.exp(-((distances / distances.mean()) ** 2)).ravel()
    graph = sparse.csr_array(
        (weights, nearest.ravel(), 10 * np.arange(n_nodes + 1)), (n_nodes,) * 2
    )
    graph = graph.maximum(graph.T)
    seconds, thin = best_time(lambda: fiedler_sgl.sparsify(graph, 2 * n_nodes, n_threads=1), 2, 3.0)
    return seconds, thin.fiedler_value, thin.fiedler_value / thin.upper_bound


def measure_scale(sizes: list[int]) -> None:
    runs = ((size, *in_fresh_process(thin_neighbours, size)) for size in sizes)
    rows = ([size, *figures, memory] for size, figures, memory in runs)
    print_table("Ten neighbours to 2N edges", ["Nodes", "Seconds", "λ₂", "λ₂ / bound", "MB"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parts = parser.add_subparsers(dest="part", required=True)
    poses = parts.add_parser("poses")
    poses.add_argument("mac", type=Path)
    poses.add_argument("graphs", type=Path, nargs="?")
    parts.add_parser("roads")
    parts.add_parser("scale").add_argument("sizes", type=int, nargs="*", default=[10**4, 10**5])
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if arguments.part == "poses":
            compare_poses(arguments.mac, arguments.graphs)
        elif arguments.part == "roads":
            compare_roads()
        else:
            measure_scale(arguments.sizes)

"""The paper's runtime table, and what each of its devices for speed is worth."""

import runpy
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from fiedler_sgl import FiedlerWarning, datasets, paper
from fiedler_sgl._types import Floats
from report import best_time, print_table

PRINTED_SECONDS = {20: (8.151, 1.836), 30: (42.511, 5.816)}
transcription = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "transcription.py"))


def signals(n_nodes: int, n_samples: int, seed: int = 0) -> Floats:
    truth = datasets.geometric_graph(n_nodes, random_state=seed)
    return datasets.signals(truth, n_samples, distribution="t", random_state=seed)


def runtime_rows() -> Iterator[list[object]]:
    for n_nodes, printed in PRINTED_SECONDS.items():
        tables = [signals(n_nodes, n_nodes // 2, seed) for seed in range(10)]
        ours = [
            float(np.mean([best_time(partial(learn, X, n_threads=1), 3)[0] for X in tables]))
            for learn in (paper.greedy, paper.recursive)
        ]
        yield [n_nodes, *map(str, printed), printed[0] / printed[1], *ours, ours[0] / ours[1]]


def transcription_rows() -> Iterator[list[object]]:
    """The transcription scans flat from either start, which in NumPy is the faster way."""
    for logdet, n_samples in [("exact", 6), ("exact", 15), ("exact", 30), ("bound", 15)]:
        X = signals(30, n_samples)
        for learn, extra_edges in [(paper.greedy, None), (paper.recursive, 60)]:
            plain = partial(transcription["descend"], X, logdet=logdet, extra_edges=extra_edges)
            slow, (weights, _) = best_time(plain, 1)
            fast, graph = best_time(partial(learn, X, logdet=logdet, n_threads=1))  # type: ignore[arg-type]
            same = np.allclose(graph.adjacency.toarray(), weights, rtol=0, atol=1e-12)
            yield [learn.__name__, logdet, n_samples, graph.n_iter, slow, fast, slow / fast, same]


def recursion_rows() -> Iterator[list[object]]:
    """A leaf that holds every node is the flat scan. Larger steps keep the largest runs short."""
    for n_nodes, epsilon in [(30, 0.01), (100, 0.01), (300, 0.01), (1000, 0.1), (2000, 0.2)]:
        learn = partial(paper.recursive, signals(n_nodes, 15), epsilon=epsilon)
        (flat, graph), (one, first), (two, second) = (
            best_time(partial(learn, leaf_size=leaf_size, n_threads=n_threads), budget=2)
            for leaf_size, n_threads in [(n_nodes, 1), (16, 1), (16, 2)]
        )
        same = graph.edges() == first.edges() == second.edges()
        yield [n_nodes, epsilon, graph.n_iter, flat, one, two, flat / one, one / two, same]


def main() -> None:
    with warnings.catch_warnings(), threadpool_limits(1, user_api="blas"):
        warnings.filterwarnings("ignore", "the graph is", FiedlerWarning)
        print_table(
            "The paper's runtime table, in seconds (ours: K = N/2, mean of ten graphs, one thread)",
            ["N", "printed greedy", "printed recursive", "ratio", "greedy", "recursive", "ratio"],
            runtime_rows(),
        )
        print_table(
            "Against the NumPy transcription at N = 30, one thread",
            ["algorithm", "logdet", "K", "steps", "NumPy (s)", "core (s)", "ratio", "same graph"],
            transcription_rows(),
        )
        timed = ["flat (s)", "recursion (s)", "on two threads (s)", "flat / recursion", "one / two"]
        print_table(
            "The recursion against the flat scan from the same sparse start, K = 15",
            ["N", "ε", "steps", *timed, "same graph"],
            recursion_rows(),
        )


if __name__ == "__main__":
    main()

"""Counts the components of the printed algorithm's graph, with and without the Fiedler term."""

import warnings

import numpy as np
from scipy.sparse.csgraph import connected_components

import fiedler_sgl
from fiedler_sgl import datasets, paper
from report import print_table

N_NODES, N_GRAPHS = 30, 5
SAMPLE_COUNTS = (6, 15, 30)
GAMMAS = (0, 0.5, 5, 50)


def mean_components(n_samples: int, gamma: float) -> float:
    counts = []
    for seed in range(N_GRAPHS):
        truth = datasets.geometric_graph(N_NODES, random_state=seed)
        graph = paper.greedy(datasets.signals(truth, n_samples, random_state=seed), gamma=gamma)
        counts.append(connected_components(graph.adjacency, directed=False)[0])
    return float(np.mean(counts))


if __name__ == "__main__":
    warnings.simplefilter("ignore", fiedler_sgl.FiedlerWarning)
    print_table(
        "Mean number of components",
        ["Samples K", *(f"γ = {gamma}" for gamma in GAMMAS)],
        ([k, *(mean_components(k, gamma) for gamma in GAMMAS)] for k in SAMPLE_COUNTS),
    )

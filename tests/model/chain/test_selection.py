"""From probabilities to edges."""

from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from fiedler_sgl import _core, datasets, fit, metrics
from fiedler_sgl._common.edge_lists import adjacency_of
from fiedler_sgl._model.chain import select_edges

PAIRS = np.column_stack(np.triu_indices(6, 1))


@pytest.mark.parametrize("seed", range(5))
def test_no_other_graph_around_the_most_probable_tree_has_a_higher_expected_f1(seed):
    probability = np.random.default_rng(seed).beta(0.6, 0.8, len(PAIRS))
    selection = select_edges(PAIRS, probability, 6, _core.Run(1), n_possible=1000)
    tree, others = np.split(selection.order, [selection.least])
    best_tree = minimum_spanning_tree(adjacency_of(6, PAIRS, 2 - probability))
    assert (2 - probability[tree]).sum() == pytest.approx(best_tree.sum())

    n_true = probability.sum()

    def f1(chosen):
        return 2 * probability[chosen].sum() / (len(chosen) + n_true)

    every = (f1([*tree, *more]) for size in range(11) for more in combinations(others, size))
    assert f1(selection.order[: selection.best]) == pytest.approx(max(every))


def test_pairs_that_keep_their_prior_probability_give_only_a_tree():
    probability = np.random.default_rng(0).uniform(0.19, 0.21, len(PAIRS))
    assert select_edges(PAIRS, probability, 6, _core.Run(1)).best == 5


def test_pairs_that_are_more_likely_than_not_are_edges_however_dense_the_graph():
    assert select_edges(PAIRS, np.full(len(PAIRS), 0.6), 6, _core.Run(1)).best == len(PAIRS)


def test_fifteen_samples_of_a_dense_graph_give_more_than_a_tree():
    scores = []
    for seed in range(4):
        truth = datasets.geometric_graph(30, random_state=seed)
        graph = fit(datasets.signals(truth, 15, random_state=seed))
        scores.append((graph.n_edges, metrics.edge_f1(graph, truth)))
    n_edges, f1 = np.mean(scores, axis=0)
    assert n_edges > 70
    assert f1 > 0.42

"""The pairs that the chains of a large graph visit, and the blocks in which they visit them."""

import numpy as np

from fiedler_sgl import datasets, fit, metrics
from fiedler_sgl._model.chain import settings
from fiedler_sgl._model.chain.candidates import Candidates
from fiedler_sgl._model.chain.chains import budget_of


def test_a_renewal_adds_a_pair_that_is_dependent_only_given_a_third_node():
    X = np.random.default_rng(0).normal(size=(400, 300))
    X[:, 1] -= X[:, 0] * np.corrcoef(X[:, 0], X[:, 1])[0, 1]
    X[:, 2] = X[:, 0] + X[:, 1] + 0.5 * X[:, 2]
    assert abs(np.corrcoef(X[:, 0], X[:, 1])[0, 1]) < 0.05
    assert fit(X).probability[0, 1] > 0


def test_blocks_give_the_same_graph_on_any_number_of_threads_and_lose_no_accuracy(monkeypatch):
    truth = datasets.grid_graph(625, negative_share=0.3)
    X = datasets.signals(truth, 150)
    serial = fit(X)
    monkeypatch.setattr(settings, "SMALLEST_BLOCK_LIMIT", 100)
    blocked = fit(X, n_threads=1)
    assert blocked.edges() != serial.edges()
    assert blocked.edges() == fit(X, n_threads=3).edges()
    assert metrics.edge_f1(blocked, truth) > metrics.edge_f1(serial, truth) - 0.02


def test_the_budget_is_shared_by_fewer_chains_as_the_graph_grows():
    budgets = np.array([budget_of(n_nodes) for n_nodes in (2, 100, 3000, 10**6)])
    assert (np.diff(budgets[:, 0]) <= 0).all()
    assert budgets.prod(axis=1)[[0, -1]].tolist() == [settings.MOST_SWEEPS, settings.LEAST_SWEEPS]


def test_the_edges_of_a_ring_are_found_under_the_prior_of_a_million_nodes(monkeypatch):
    """The prior of a huge graph is imitated by a larger count of the pairs that may be edges."""
    truth, factor = datasets.ring_graph(400), 2500
    monkeypatch.setattr(Candidates, "n_pairs", factor * 400 * 399 // 2)
    monkeypatch.setattr(settings, "MOST_RIVALS", settings.MOST_RIVALS / factor)
    monkeypatch.setattr(settings, "FIRST_SAMPLES_A_NAT", 48 / np.log(settings.MOST_RIVALS))
    assert metrics.edge_recall(fit(datasets.signals(truth, 100, alpha=0.2)), truth) > 0.92

"""The edges that J adds to those of the chain."""

import networkx as nx
import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets
from fiedler_sgl._common.edge_lists import edges_of
from reference import assert_sound, conic_solution, core_solve, objective, signed_matrix

NO_PAIRS = np.empty((0, 2), np.int64)


def exact_factor(weights, alpha=0.01):
    """A factor of the covariance that a signed graph has in the limit of many samples."""
    precision = np.diag(abs(weights).sum(axis=1) + alpha) - weights
    return np.linalg.cholesky(np.linalg.inv(precision))


def path(n_nodes):
    return np.column_stack([np.arange(n_nodes - 1), np.arange(1, n_nodes)])


def complete_path(factor, *, price=0.3, allowed=None, likely=None, budget=None, **options):
    every_pair = np.column_stack(np.triu_indices(len(factor), 1))
    completion = (price, allowed, every_pair if likely is None else likely, budget)
    options = {"alpha": 0.01, "beta": 0.01, "gamma": 0} | options
    return core_solve(factor, allowed=path(len(factor)), completion=completion, **options)


def n_bridges(graph):
    return len(list(nx.bridges(graph.to_networkx())))


@pytest.fixture(scope="module")
def weather():
    X = datasets.us_weather().X
    X = X[::12]  # in their order, so that all nodes follow the seasons
    return X, fiedler_sgl.fit(X)


@pytest.mark.parametrize("method", ["newton", "sketch"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_edge_that_closes_a_ring_is_added_with_its_sign(method, sign):
    ring = datasets.ring_graph(40, neighbours=1).toarray()
    ring[0, 39] = ring[39, 0] = sign * ring[0, 39]
    found = complete_path(exact_factor(ring), method=method, signed=sign < 0)
    assert found.added[0].tolist() == [0, 39]
    assert len(found.added) <= (1 if method == "newton" else 2)  # the probes are noisy
    assert signed_matrix(found) == pytest.approx(ring, abs=0.15 * ring.max())


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_the_weights_minimise_the_objective_on_the_completed_edges(gamma):
    factor = exact_factor(datasets.grid_graph(16).toarray())
    found = complete_path(factor, gamma=gamma)
    assert len(found.added) > 2
    optimum, weights = conic_solution(
        factor @ factor.T, found.pairs, found.signs, alpha=0.01, beta=0.01, gamma=gamma
    )
    assert found.objective == pytest.approx(optimum, abs=1e-3)
    assert found.weights == pytest.approx(weights, abs=0.02)


def test_an_edge_is_added_exactly_when_it_lowers_the_objective_by_its_price():
    factor = exact_factor(datasets.ring_graph(12, neighbours=1).toarray())
    given = {"alpha": 0.01, "beta": 0.01, "gamma": 0}
    before = signed_matrix(core_solve(factor, allowed=path(12), **given))
    closing = np.zeros((12, 12))
    closing[0, 11] = closing[11, 0] = 1
    values = [
        objective(before + weight * closing, factor @ factor.T, mu=0, **given)
        for weight in np.linspace(0, 3, 301)
    ]
    fall = values[0] - min(values)
    assert len(complete_path(factor, price=0.97 * fall).added) == 1
    assert len(complete_path(factor, price=1.03 * fall).added) == 0


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_the_fiedler_term_alone_joins_the_ends_of_a_path(method):
    ring = datasets.ring_graph(30, neighbours=1).toarray()
    ring[0, 29] = ring[29, 0] = 0
    factor, options = exact_factor(ring), {"method": method, "likely": NO_PAIRS}
    assert len(complete_path(factor, **options).added) == 0
    added = complete_path(factor, gamma=300, **options).added
    assert np.ptp(added, axis=1).max() > 15


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_only_allowed_pairs_are_added_and_a_budget_is_spent_exactly(method):
    factor = exact_factor(datasets.grid_graph(25).toarray())
    allowed = np.array([[0, 5], [7, 12], [19, 24]])
    found = complete_path(factor, allowed=allowed, method=method)
    assert set(map(tuple, found.added)) == set(map(tuple, allowed))
    assert len(complete_path(factor, budget=2, method=method).pairs) == 24 + 2


def test_the_weather_has_few_bridges_and_says_what_was_added(weather, tmp_path):
    graph = weather[1]
    assert_sound(graph)
    assert n_bridges(graph) <= 8
    added = edges_of(graph._added)[0]
    assert len(added) > 10
    assert f"{len(added)} added for connectivity" in repr(graph)
    listed = graph.table(fdr=1)
    assert len(listed) == graph.n_edges - len(added)
    assert not set(zip(listed["source"], listed["target"], strict=True)) & set(map(tuple, added))
    graph.save(tmp_path / "graph.npz")
    assert fiedler_sgl.load(tmp_path / "graph.npz").table(fdr=1).equals(listed)


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_params_repeat_a_completed_graph_and_cap_all_its_edges(weather, method):
    graph = fiedler_sgl.fit(weather[0], method=method)
    again = fiedler_sgl.fit(weather[0], **graph.params, n_threads=1)
    assert (again.adjacency != graph.adjacency).nnz == 0
    assert (again._added != graph._added).nnz == 0
    assert graph.n_edges <= graph.params["degree"] * graph.n_nodes / 2 + 1e-9


@pytest.mark.parametrize("degree", [2.2, 3, 5])
def test_a_given_degree_caps_the_added_edges_too(weather, degree):
    graph = fiedler_sgl.fit(weather[0], select="probability", degree=degree)
    assert graph.n_edges <= degree * graph.n_nodes / 2
    assert graph.params["degree"] == pytest.approx(degree, abs=0.02)


def test_a_larger_gamma_buys_a_larger_fiedler_value_with_new_edges(weather):
    X, default = weather
    larger = [fiedler_sgl.fit(X, gamma=times * default.params["gamma"]) for times in (1000, 3000)]
    assert all(graph.converged for graph in larger)
    assert 2 * default.fiedler_value < larger[0].fiedler_value < larger[1].fiedler_value
    assert larger[0].n_edges > default.n_edges


def test_a_large_gamma_does_no_worse_than_the_graph_of_a_smaller_one():
    X = datasets.signals(datasets.grid_graph(25), 50, random_state=3)
    low, high = (fiedler_sgl.fit(X, gamma=gamma, degree=4, beta=0.2) for gamma in (8, 80))
    assert high.converged
    assert high.objective <= low.objective - 72 * low.fiedler_value


def test_a_covariance_and_related_tables_are_completed_too(weather):
    X = datasets.us_weather().X[np.random.default_rng(0).permutation(365)[:60], :70]
    assert fiedler_sgl.fit_covariance(np.cov(X.T), n_samples=60)._added is not None
    assert all(graph._added is not None for graph in fiedler_sgl.fit_joint(np.split(X, 2)).graphs)


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_a_required_edge_stays_with_its_sign_at_no_notable_cost(method):
    factor = exact_factor(datasets.ring_graph(12, neighbours=1).toarray())
    ring = np.vstack([path(12), [[0, 11]], [[0, 6]]])
    given = {"allowed": ring, "method": method, "signed": True, "alpha": 0.02, "beta": 0}
    free = core_solve(factor, **given)
    held = core_solve(factor, required=(ring[-1:], np.array([-1.0])), **given)
    assert signed_matrix(free)[0, 6] == 0
    assert -1e-3 < signed_matrix(held)[0, 6] < 0
    assert held.objective == pytest.approx(free.objective, abs=1e-3)

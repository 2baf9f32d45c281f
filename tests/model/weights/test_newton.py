import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import _core, datasets
from reference import (
    assert_sound,
    conic_optimum,
    convex_part,
    is_connected,
    objective,
    plain_fit,
    sample,
)

CONVEX_CASES = {
    "no Fiedler term": (12, {"alpha": 0.5, "beta": 0.5, "gamma": 0}),
    "the paper's gamma": (14, {"alpha": 0.5, "beta": 0.5, "gamma": 0.5}),
    "repeated Fiedler value": (16, {"alpha": 0.5, "beta": 0.1, "gamma": 4}),
    "no ridge": (12, {"alpha": 0.5, "beta": 0, "gamma": 0.2}),
    "fitted alpha": (13, {"alpha": "auto", "beta": 0.3, "gamma": 0.5}),
    "fitted alpha, no ridge": (12, {"alpha": "auto", "beta": 0, "gamma": 0}),
}


def assert_certified(graph, X, optimum):
    excess = convex_part(graph, X) - optimum
    assert graph.converged
    assert abs(excess) <= 1e-4 * graph.n_nodes
    assert excess - 1e-6 <= graph.gap <= 1e-3 * graph.n_nodes  # 1e-6: the conic solver's error


@pytest.mark.parametrize("case", CONVEX_CASES)
def test_it_reaches_the_conic_optimum_and_proves_it(case):
    n_nodes, coefficients = CONVEX_CASES[case]
    X = sample(n_nodes, 8, seed=n_nodes)
    graph = plain_fit(X, **coefficients)
    assert_sound(graph)
    assert_certified(graph, X, conic_optimum(X, **coefficients))
    assert graph.objective == pytest.approx(convex_part(graph, X), abs=1e-9)
    if case == "repeated Fiedler value":
        values = np.linalg.eigvalsh(graph.laplacian.toarray())
        assert values[3] < 1.01 * values[1]


def test_two_nodes_have_a_closed_form():
    X = np.array([[1.0, 0.8], [-0.5, -0.1], [0.2, 0.3]])
    cost = np.mean((X[:, 0] - X[:, 1]) ** 2)
    graph = plain_fit(X, beta=0, gamma=0.01)
    assert graph.adjacency[0, 1] == pytest.approx(1 / (cost - 0.02) - 0.25, rel=1e-3)


def test_allowed_pairs_restrict_the_optimum():
    X = sample(12, 8)
    mask = datasets.ring_graph(12).toarray() > 0
    coefficients = {"alpha": 0.5, "beta": 0.5, "gamma": 0.5}
    graph = plain_fit(X, allowed=mask, **coefficients)
    assert not graph.adjacency.toarray()[~mask].any()
    assert_certified(graph, X, conic_optimum(X, mask=mask, **coefficients))


@pytest.mark.parametrize("sparsity", [{"mu": 0.05}, {"degree": 3}])
def test_the_gap_of_a_sparse_graph_covers_its_own_edges(sparsity):
    X = sample(14, 8)
    coefficients = {"alpha": 0.5, "beta": 0.5, "gamma": 0.5}
    graph = plain_fit(X, **coefficients, **sparsity)
    assert_certified(graph, X, conic_optimum(X, mask=graph.adjacency.toarray(), **coefficients))


@pytest.mark.parametrize("gamma", [0, 0.5, 4])
@pytest.mark.parametrize(
    ("n_nodes", "sparsity"), [(16, {"mu": 0.2}), (30, {"mu": 0.02}), (60, {"mu": 0.05})]
)
def test_no_single_removal_lowers_the_objective(n_nodes, sparsity, gamma):
    X = sample(n_nodes, 15)
    S = X.T @ X / len(X)
    graph = plain_fit(X, gamma=gamma, **sparsity)
    W = graph.adjacency.toarray()
    assert graph.objective == pytest.approx(objective(W, S, **graph.params), abs=1e-8)
    for i, j in np.argwhere(np.triu(W)):
        without = W.copy()
        without[i, j] = without[j, i] = 0
        if is_connected(without):
            assert objective(without, S, **graph.params) >= graph.objective - 1e-7


@pytest.mark.parametrize("degree", [1.96, 3, 6.5])
def test_a_degree_is_met_and_stands_for_a_mu(degree):
    X = sample(50, 20)
    graph = plain_fit(X, degree=degree)
    assert_sound(graph)
    assert degree - 0.1 <= 2 * graph.n_edges / 50 <= degree
    assert graph.params["mu"] > 0


def test_a_degree_above_the_optimum_changes_nothing():
    X = sample(20, 10)
    graph = plain_fit(X, degree=100)
    assert graph.params["mu"] == 0
    assert graph.objective == pytest.approx(plain_fit(X).objective, abs=4e-4)


@pytest.mark.parametrize("method", ["newton", "sketch"])
@pytest.mark.parametrize("options", [{}, {"gamma": 0}, {"mu": 0.1}, {"degree": 2}])
def test_far_clusters_are_joined_by_their_cheapest_pair(method, options):
    X = np.hstack([sample(10, 12, seed=1) - 500, sample(10, 12, seed=2) + 500])
    graph = plain_fit(X, method=method, signed=False, **options)
    assert_sound(graph)
    assert graph.converged
    costs = ((X[:, :10, None] - X[:, None, 10:]) ** 2).sum(axis=0)
    assert np.flatnonzero(graph.adjacency.toarray()[:10, 10:]).tolist() == [costs.argmin()]


@pytest.mark.parametrize("n_nodes", [20, 70])
def test_the_fiedler_value_does_not_fall_as_gamma_grows(n_nodes):
    X = sample(n_nodes, 10)
    graphs = [plain_fit(X, gamma=gamma) for gamma in (0, 0.05, 0.3, 1, 3, 10)]
    assert all(graph.converged for graph in graphs)
    assert (np.diff([graph.fiedler_value for graph in graphs]) > 0).all()


def test_a_warm_start_from_the_answer_has_nothing_to_do():
    X = sample(40, 10)
    cold = plain_fit(X, alpha="auto", gamma=0)
    assert plain_fit(X, alpha="auto", gamma=0, warm_start=cold).n_iter == 0 < cold.n_iter
    elsewhere = plain_fit(X, alpha="auto", gamma=0, warm_start=plain_fit(X, beta=50, degree=2))
    assert elsewhere.objective == pytest.approx(cold.objective, abs=1e-3)


def test_very_smooth_data_converges():
    X = sample(400, 50, make=datasets.grid_graph, alpha=1e-6)
    graph = plain_fit(X, alpha="auto", method="newton")
    assert graph.converged
    assert graph.params["alpha"] == pytest.approx(1e-6, rel=0.5)


def test_stopping_early_warns_and_keeps_an_honest_gap(monkeypatch):
    X = sample(14, 8)
    best = plain_fit(X, gamma=4)
    solve = _core.solve
    monkeypatch.setattr(_core, "solve", lambda *a, **k: solve(*a, **k | {"max_iterations": 1}))
    with pytest.warns(fiedler_sgl.ConvergenceWarning, match="without converging"):
        graph = plain_fit(X, gamma=4)
    assert_sound(graph)
    assert not graph.converged
    assert "NOT converged" in repr(graph)
    assert graph.gap >= graph.objective - best.objective > 0.01


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_no_ridge_and_too_much_gamma_has_no_minimum(method):
    with pytest.raises(ValueError, match=r"no minimum.*gamma"):
        plain_fit(sample(12, 8), method=method, beta=0, gamma=100)

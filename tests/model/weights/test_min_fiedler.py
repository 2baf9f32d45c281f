"""The constraint λ₂ ≥ min_fiedler."""

import re

import cvxpy as cp
import numpy as np
import pytest
from scipy.linalg import null_space

import fiedler_sgl
from fiedler_sgl import datasets
from fiedler_sgl._cli import main
from reference import assert_sound, objective, plain_fit, sample

SMOOTH = datasets.signals(datasets.ring_graph(40, neighbours=1), 60, alpha=0.02)
SIGNED = datasets.signals(datasets.grid_graph(36, negative_share=0.4), 80)
NEARBY = datasets.ring_graph(40, neighbours=3).toarray() > 0
CASES = {
    "default": (SMOOTH, {}),
    "sketch": (SMOOTH, {"method": "sketch"}),
    "allowed": (SMOOTH, {"allowed": NEARBY}),
    "degree": (SMOOTH, {"degree": 3}),
    "degree by probability": (SMOOTH, {"degree": 3, "select": "probability"}),
    "mu": (SMOOTH, {"mu": 0.05, "beta": 0.1}),
    "signs": (SIGNED, {}),
}


def constrained_optimum(S, least, *, alpha, beta):
    """The weights, the multiplier γ and its matrix γZ, by a conic solver over all pairs."""
    n = len(S)
    first, second = np.eye(n)[np.array(np.triu_indices(n, 1))]
    B, basis = first - second, null_space(np.ones((1, n)))
    w = cp.Variable(len(B), nonneg=True)
    L = B.T @ cp.diag(w) @ B
    bound = basis.T @ L @ basis >> least * np.eye(n - 1)
    rest = cp.trace(L @ S) - cp.log_det(L + alpha * np.eye(n)) + beta / 2 * cp.sum_squares(w)
    cp.Problem(cp.Minimize(rest), [bound]).solve(solver="CLARABEL")
    return w.value, np.trace(bound.dual_value), basis @ bound.dual_value @ basis.T


@pytest.mark.parametrize(("beta", "times"), [(0.5, 1.5), (0.1, 3), (0, 2)])
def test_it_matches_a_conic_solver_and_meets_the_kkt_conditions(beta, times):
    X = sample(10, 30, seed=2)
    S, upper = X.T @ X / len(X), np.triu_indices(10, 1)
    least = times * plain_fit(X, beta=beta, gamma=0).fiedler_value
    graph = plain_fit(X, beta=beta, gamma=0, min_fiedler=least)
    weights, multiplier, dual = constrained_optimum(S, least, alpha=0.5, beta=beta)
    found, L = graph.adjacency.toarray()[upper], graph.laplacian.toarray()
    assert found == pytest.approx(weights, abs=0.01 * weights.max())
    assert graph.params["gamma"] == pytest.approx(multiplier, rel=0.02)

    # Feasibility, complementary slackness, and stationarity with the conic solver's dual matrix.
    assert least <= graph.fiedler_value <= 1.001 * least
    assert np.sum(dual * L) == pytest.approx(multiplier * least, rel=0.01)
    slope = S - np.linalg.inv(L + 0.5 * np.eye(10)) - dual
    gradient = (slope.diagonal()[:, None] + slope.diagonal() - 2 * slope)[upper] + beta * found
    assert gradient.min() > -0.01
    assert abs(gradient[found > 0]).max() < 0.01


@pytest.mark.parametrize("case", CASES)
def test_the_value_is_reached_closely_and_params_repeat_the_graph(case):
    X, options = CASES[case]
    free = fiedler_sgl.fit(X, **options)
    least = 2 * free.fiedler_value
    graph = fiedler_sgl.fit(X, min_fiedler=least, **options)
    assert_sound(graph)
    assert least <= graph.fiedler_value <= 1.1 * least
    assert graph.n_edges <= min(1.5 * free.n_edges, options.get("degree", 40) * 20)
    assert graph.params["gamma"] >= free.params["gamma"]
    assert not graph.adjacency.toarray()[~options.get("allowed", np.True_)].any()
    again = fiedler_sgl.fit(X, **graph.params, allowed=options.get("allowed"))
    assert (again.adjacency != graph.adjacency).nnz == 0


def test_the_objective_keeps_the_price_of_the_edges():
    X = sample(12, 30)
    graph = plain_fit(X, mu=0.03, min_fiedler=2 * plain_fit(X, mu=0.03).fiedler_value)
    assert graph.params["mu"] == 0.03
    expected = objective(graph.adjacency.toarray(), X.T @ X / len(X), **graph.params)
    assert graph.objective == pytest.approx(expected)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_value_that_already_holds_changes_nothing(share):
    free = fiedler_sgl.fit(SMOOTH)
    graph = fiedler_sgl.fit(SMOOTH, min_fiedler=share * free.fiedler_value)
    assert (graph.adjacency != free.adjacency).nnz == 0
    assert graph.params == free.params


@pytest.mark.parametrize(
    ("options", "obstacle"),
    [({}, "the data"), ({"allowed": NEARBY}, "allowed"), ({"degree": 2}, "degree=2")],
)
def test_an_unreachable_value_names_the_obstacle_and_a_value_that_works(options, obstacle):
    with pytest.raises(ValueError, match=f"cannot be reached.*{obstacle}") as refusal:
        fiedler_sgl.fit(SMOOTH, min_fiedler=1e6, **options)
    offered = float(re.search(r"min_fiedler=(\S+) can be", str(refusal.value))[1])
    assert offered > 2 * fiedler_sgl.fit(SMOOTH, **options).fiedler_value
    assert fiedler_sgl.fit(SMOOTH, min_fiedler=offered, **options).fiedler_value >= offered


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "auto"])
def test_a_senseless_value_is_refused(value):
    with pytest.raises(ValueError, match="min_fiedler"):
        fiedler_sgl.fit(SMOOTH, min_fiedler=value)


def test_every_entry_point_takes_it(tmp_path):
    least = 2 * fiedler_sgl.fit(SMOOTH).fiedler_value
    np.save(tmp_path / "X.npy", SMOOTH)
    saved = str(tmp_path / "graph.npz")
    assert main(["fit", str(tmp_path / "X.npy"), "--min-fiedler", str(least), "-o", saved]) == 0
    graphs = [
        fiedler_sgl.load(saved),
        fiedler_sgl.FiedlerSGL(min_fiedler=least).fit(SMOOTH).graph_,
        fiedler_sgl.fit_covariance(np.cov(SMOOTH.T), n_samples=60, min_fiedler=least),
        *fiedler_sgl.fit_joint(np.split(SMOOTH, 2), min_fiedler=least).graphs,
    ]
    assert all(graph.fiedler_value >= least for graph in graphs)

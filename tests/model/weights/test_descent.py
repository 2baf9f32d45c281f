"""The descent under `fit`, against Newton's method and against J worked out in NumPy."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import transcription
from fiedler_sgl import ConvergenceWarning, datasets, fit

pytestmark = pytest.mark.parametrize("method", ["greedy", "recursive"])

PLAIN = {"center": False, "standardize": False, "robust": False}
GIVEN = {"alpha": 0.5, "beta": 0.4, "gamma": 0.2, "mu": 0, **PLAIN}
X = datasets.signals(datasets.geometric_graph(20), 12)


def objective(weights, data, params):
    alpha, beta, gamma, mu = (params[name] for name in ("alpha", "beta", "gamma", "mu"))
    scaled = data / np.sqrt(len(data))
    printed = transcription.objective(weights, scaled, alpha, gamma, mu)
    return printed + alpha * (scaled**2).sum() + beta / 4 * (weights**2).sum()


def assert_sound(graph, data):
    assert connected_components(graph.adjacency)[0] == 1
    weights, laplacian = graph.adjacency.toarray(), graph.laplacian.toarray()
    assert graph.objective == pytest.approx(objective(weights, data, graph.params), abs=1e-6)
    assert graph.fiedler_value == pytest.approx(np.linalg.eigvalsh(laplacian)[1], rel=1e-5)


def removal_losses(graph):
    """The rise of J without μ, for each edge that is not a bridge."""
    weights, params = graph.adjacency.toarray(), graph.params | {"mu": 0}
    for i, j, _ in graph.edges():
        without = weights.copy()
        without[i, j] = without[j, i] = 0
        if connected_components(without > 0)[0] == 1:
            yield objective(without, X, params) - objective(weights, X, params)


@pytest.mark.parametrize(
    "options", [{}, {"gamma": 0}, {"gamma": 0.8}, {"alpha": "auto"}, {"beta": 0, "gamma": 0.02}]
)
def test_it_ends_near_the_optimum_and_its_gap_is_true(method, options):
    graph = fit(X, method=method, **GIVEN | options)
    best = fit(X, method="newton", **GIVEN | options)
    assert_sound(graph, X)
    assert graph.objective - best.objective <= min(graph.gap, 0.01)
    assert graph.params["alpha"] == pytest.approx(best.params["alpha"], rel=0.02)


def test_it_follows_a_spectrum_that_is_known_only_in_part(method):
    data = datasets.signals(datasets.geometric_graph(52), 20)
    graph = fit(data, method=method, **GIVEN)
    assert_sound(graph, data)
    assert graph.gap < 0.01


def test_a_gamma_that_defeats_it_is_reported(method):
    with pytest.warns(ConvergenceWarning, match="smaller gamma"):
        graph = fit(X, method=method, **GIVEN | {"gamma": 50})
    assert_sound(graph, X)
    assert not graph.converged


def test_every_edge_that_stays_is_worth_mu(method):
    graph = fit(X, method=method, **GIVEN | {"mu": 0.03})
    assert_sound(graph, X)
    assert min(removal_losses(graph)) >= 0.03
    assert graph.objective <= fit(X, method="newton", **GIVEN | {"mu": 0.03}).objective + 0.1
    assert fit(X, method=method, **GIVEN | {"mu": 100}).n_edges == 19


def test_a_degree_stands_for_the_least_loss(method):
    graph = fit(X, method=method, degree=4, **GIVEN | {"mu": "auto"})
    assert_sound(graph, X)
    assert graph.n_edges == 40
    assert graph.params["mu"] == pytest.approx(min(removal_losses(graph)), rel=1e-5)
    assert fit(X, method=method, degree=19, **GIVEN | {"mu": "auto"}).params["mu"] == 0


def test_only_allowed_pairs_become_edges(method):
    allowed = datasets.ring_graph(20).toarray() > 0
    graph = fit(X, method=method, allowed=allowed, **GIVEN)
    assert not graph.adjacency.toarray()[~allowed].any()
    assert graph.objective <= fit(X, method="newton", allowed=allowed, **GIVEN).objective + 0.01


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_change_only_the_scale(method, unit):
    weights = fit(X, method=method, **PLAIN).adjacency.toarray()
    scaled = fit(unit * X, method=method, **PLAIN).adjacency.toarray()
    np.testing.assert_allclose(scaled * unit**2, weights, rtol=1e-6)


AWKWARD = {
    "two nodes": X[:, :2],
    "three samples": X[:3],
    "equal columns": np.hstack([X, X[:, :2]]),
    "binary": (np.median(X, axis=0) < X).astype(float),
    "pure noise": np.random.default_rng(0).standard_normal((2000, 12)),
    "two far groups": X + 100 * (np.arange(20) < 8) * X[:, :1] ** 2,
    "thousandfold scales": X * np.logspace(0, 3, 20),
}


@pytest.mark.filterwarnings("ignore:.*standardize:fiedler_sgl.FiedlerWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_gives_a_sound_graph(method, name):
    as_given = dict.fromkeys(("signed", "transform", "factors"), False)
    graph = fit(AWKWARD[name], method=method, **PLAIN | as_given)
    assert_sound(graph, AWKWARD[name])
    assert graph.converged


@pytest.mark.parametrize(("data", "gamma"), [(AWKWARD["equal columns"], 0), (X, 100)])
def test_an_objective_without_a_minimum_is_refused(method, data, gamma):
    with pytest.raises(ValueError, match="no minimum"):
        fit(data, method=method, **GIVEN | {"beta": 0, "gamma": gamma})


def test_hours_of_work_are_refused(method):
    data = np.random.default_rng(0).standard_normal((10, 5000))
    with pytest.raises(ValueError, match=r'hours.*method="newton"'):
        fit(data, method=method, **GIVEN)

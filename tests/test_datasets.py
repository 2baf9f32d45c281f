import numpy as np
import pytest
from scipy import stats
from scipy.sparse.csgraph import connected_components

from fiedler_sgl import datasets
from fiedler_sgl._common.edge_lists import laplacian_of

RANDOM_GRAPHS = [datasets.geometric_graph, datasets.grid_graph, datasets.erdos_renyi_graph]


@pytest.mark.parametrize("make", RANDOM_GRAPHS)
def test_graphs_are_seeded_symmetric_and_free_of_loops(make):
    graph = make(50, random_state=3).toarray()
    np.testing.assert_array_equal(graph, make(50, random_state=3).toarray())
    assert not np.array_equal(graph, make(50, random_state=4).toarray())
    np.testing.assert_array_equal(graph, graph.T)
    assert not graph.diagonal().any()


def test_geometric_graphs_are_connected_and_as_dense_as_the_model_says():
    graphs = [datasets.geometric_graph(30, random_state=seed) for seed in range(100)]
    assert all(connected_components(graph)[0] == 1 for graph in graphs)
    assert all(0.75 <= graph.data.min() <= graph.data.max() <= 1 for graph in graphs)
    radius = np.sqrt(-0.5 * np.log(0.75))
    within = np.pi * radius**2 - 8 / 3 * radius**3 + radius**4 / 2
    assert np.mean([graph.nnz / 30 for graph in graphs]) == pytest.approx(0.6 * within * 29, 0.05)


def test_a_grid_and_a_ring_have_their_known_fiedler_values():
    grid = datasets.grid_graph(36).sign()
    assert np.linalg.eigvalsh(laplacian_of(grid).toarray())[1] == pytest.approx(2 - np.sqrt(3))
    ring = laplacian_of(datasets.ring_graph(12)).toarray()
    assert np.linalg.eigvalsh(ring)[1] == pytest.approx(3 - np.sqrt(3))


def test_erdos_renyi_reaches_every_pair_and_its_mean_degree():
    assert datasets.erdos_renyi_graph(7, mean_degree=6).nnz == 42
    assert datasets.erdos_renyi_graph(100_000).nnz / 100_000 == pytest.approx(5, abs=0.03)


def test_gaussian_signals_have_the_stated_covariance():
    graph = datasets.geometric_graph(8)
    X = datasets.signals(graph, 20_000, alpha=0.3)
    whitened = X @ np.linalg.cholesky(laplacian_of(graph, 0.3).toarray())
    np.testing.assert_allclose(whitened.T @ whitened / len(X), np.eye(8), atol=0.04)


def test_the_sparse_route_gives_the_same_energy():
    graph = datasets.erdos_renyi_graph(4000)
    X = datasets.signals(graph, 10)
    assert np.mean(X.T * (laplacian_of(graph, 0.5) @ X.T)) == pytest.approx(1, abs=0.03)


def test_t_signals_have_four_degrees_of_freedom():
    graph = datasets.geometric_graph(8)
    X = datasets.signals(graph, 4000, distribution="t")
    distances = (X.T * (laplacian_of(graph, 0.5) @ X.T)).sum(axis=0)
    assert stats.kstest(2 * distances / 8, stats.f(8, 4).cdf).pvalue > 0.01


def test_a_mixture_adds_one_of_three_means():
    graph = datasets.grid_graph(400)
    means = datasets.signals(graph, 60, distribution="mixture") - datasets.signals(graph, 60)
    assert len(np.unique(means.round(8), axis=0)) == 3
    assert means.std() == pytest.approx(0.25, rel=0.1)


def test_weather():
    weather, gappy = datasets.us_weather(), datasets.us_weather(gaps=True)
    assert weather.X.shape == (365, len(weather.names)) == (365, len(weather.coords))
    assert np.corrcoef(weather.X.mean(axis=0), weather.coords[:, 0])[0, 1] < -0.8
    assert np.isnan(gappy.X).sum() == 44


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.ones((2, 3)), 5), "square"),
        ((np.triu(np.ones((3, 3))), 5), "symmetric"),
        ((np.ones((3, 3)), 0), "n_samples"),
    ],
)
def test_signals_refuses_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        datasets.signals(*arguments)


@pytest.mark.parametrize("kind", ["geometric", "grid", "erdos_renyi", "ring"])
def test_a_share_of_the_same_edges_turns_negative(kind):
    make = getattr(datasets, f"{kind}_graph")
    signed = make(40, negative_share=0.3, random_state=1)
    assert (abs(signed) != make(40, random_state=1)).nnz == (signed != signed.T).nnz == 0
    assert (signed.data < 0).mean() == pytest.approx(0.3, abs=0.01)
    with pytest.raises(ValueError, match="negative_share"):
        make(40, negative_share=1.5)


def test_signals_on_a_signed_graph_have_its_precision():
    weights = datasets.grid_graph(9, negative_share=0.5).toarray()
    root = np.linalg.cholesky(np.diag(abs(weights).sum(axis=1) + 0.5) - weights)
    whitened = datasets.signals(weights, 5000) @ root
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(9), atol=0.07)

"""The chain in the default call: what it finds, and what must not change that."""

import numpy as np
import pytest
from scipy import sparse

import fiedler_sgl
from fiedler_sgl import datasets, fit, metrics
from reference import assert_sound

GRID = datasets.grid_graph(49, negative_share=0.3)
X = datasets.signals(GRID, 100)


@pytest.fixture(scope="module")
def graph():
    return fit(X)


def assert_same(first, second):
    assert metrics.edge_f1(first, second, match_signs=True) == 1
    assert metrics.relative_error(first, second) < 1e-4


def is_true(table, truth):
    return truth.toarray()[table["source"], table["target"]] != 0


def test_each_edge_has_its_probability_and_its_sign(graph):
    assert_sound(graph)
    assert metrics.edge_f1(graph, GRID, match_signs=True) > 0.75
    assert (graph.probability != graph.probability.T).nnz == 0
    assert 0 < graph.probability.data.min() <= graph.probability.data.max() <= 1
    table = graph.table()
    stated = graph.probability.toarray()[table["source"], table["target"]]
    np.testing.assert_array_equal(table[table.columns[-1]], stated)


def test_the_weights_minimise_j_on_the_chosen_edges(graph):
    given = {name: graph.params[name] for name in ("alpha", "beta", "gamma")}
    allowed = graph.adjacency > 0
    solved = fit(X / graph.scale, allowed=allowed, mu=0, signed=True, standardize=False, **given)
    assert solved.probability is None
    assert metrics.relative_error(graph, solved) < 1e-2


def test_the_list_keeps_its_rate_on_the_generators():
    makers = datasets.grid_graph, datasets.geometric_graph, datasets.erdos_renyi_graph
    truths = [make(100, random_state=seed) for make in makers for seed in (0, 1)]
    true = np.concatenate([is_true(fit(datasets.signals(T, 150)).table(0.1), T) for T in truths])
    assert len(true) > 400
    assert true.mean() > 0.87


def test_noise_seldom_lists_an_edge():
    shapes = [(10, 30), (40, 20), (100, 60), (1000, 25)] * 5
    random = np.random.default_rng(0)
    assert sum(not fit(random.normal(size=shape)).table(0.1).empty for shape in shapes) <= 4


def test_a_large_graph_has_calibrated_probabilities_at_few_pairs():
    truth = datasets.grid_graph(1600)
    upper = sparse.triu(fit(datasets.signals(truth, 100)).probability, format="coo")
    assert upper.nnz < 20 * 1600
    true = truth.toarray()[upper.row, upper.col] != 0
    for low, high in (0.1, 0.3), (0.3, 0.7), (0.7, 1):
        inside = (low < upper.data) & (upper.data <= high)
        assert -0.03 < true[inside].mean() - upper.data[inside].mean() < 0.16


@pytest.mark.parametrize(("n_nodes", "n_samples"), [(25, 100), (25, 5000), (625, 50)])
@pytest.mark.parametrize("noise", [0, 1e-3, 0.03])
def test_copies_of_a_node_are_surely_joined(n_nodes, n_samples, noise):
    data = datasets.signals(datasets.grid_graph(n_nodes), n_samples)
    copy = data[:, 0] + noise * np.random.default_rng(1).normal(size=n_samples)
    assert fit(np.c_[data, copy]).probability[0, n_nodes] > 0.99


def test_an_independent_node_beside_smooth_ones_has_no_probable_edge():
    smooth = datasets.signals(datasets.grid_graph(36), 1000, alpha=0.01)
    alone = np.random.default_rng(1).normal(size=(1000, 3)) * smooth.std()
    assert fit(np.hstack([alone, smooth])).probability[:3].max() < 0.3


@pytest.mark.parametrize("n_nodes", [49, 324])
def test_neither_threads_nor_the_order_of_the_rows_change_the_graph(n_nodes):
    data = datasets.signals(datasets.grid_graph(n_nodes), 60, distribution="t")
    expected = fit(data, n_threads=1)
    assert fit(data, n_threads=3).edges() == expected.edges()
    assert_same(fit(np.random.default_rng(0).permutation(data)), expected)


def with_gaps():
    return np.where(np.random.default_rng(0).random(X.shape) < 0.05, np.nan, X)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (X, {}),
        (X, {"degree": 6}),
        (X, {"select": "objective"}),
        (X, {"beta": 0.1, "degree": 4}),
        (X[:, :12], {"method": "greedy"}),
        (np.exp(X) * np.arange(1, 50), {}),
        (with_gaps(), {}),
        (np.c_[X[:, :20], X[:, :4].sum(axis=1)], {}),
    ],
)
@pytest.mark.filterwarnings("ignore:the data show")
def test_params_give_the_graph_again(data, options):
    first = fit(data, **options)
    assert_same(fit(data, **first.params), first)


def test_j_chooses_as_many_edges_as_the_chain_would_keep(graph):
    chosen = fit(X, select="objective")
    assert chosen.n_edges == graph.n_edges
    assert 0.7 < metrics.edge_f1(chosen, graph) < 1


def test_a_degree_takes_the_most_probable_edges():
    found = fit(X, select="probability", degree=6)
    assert 5.5 < 2 * found.n_edges / 49 <= 6
    probability, chosen = found.probability.toarray(), found.adjacency.toarray() > 0
    assert np.median(probability[chosen]) > probability[~chosen].max()


def test_the_tuning_table_peaks_at_the_chosen_degree(graph):
    best = graph.tuning["score"].argmax()
    assert graph.tuning["chosen"][best]
    assert graph.tuning["degree"][best] == pytest.approx(2 * graph.n_edges / 49)


def test_only_allowed_pairs_have_a_probability():
    allowed = np.add.outer(np.arange(49), np.arange(49)) % 5 > 0
    probability = fit(X, allowed=allowed).probability.toarray()
    assert probability[allowed].max() > 0.9
    assert not probability[~allowed].any()


def test_a_warm_start_reaches_the_chain_and_is_forgotten(graph):
    warm = fit(X, warm_start=fit(X[:20]))
    assert 0 < abs(warm.probability - graph.probability).sum() < 0.25 * graph.probability.sum()


def test_many_samples_leave_the_partial_correlations_unshrunk():
    table = fit(datasets.signals(GRID, 4000)).table()
    weights = GRID.toarray()
    diagonal = abs(weights).sum(axis=1) + 0.5
    partial = (weights / np.sqrt(np.outer(diagonal, diagonal)))[table["source"], table["target"]]
    np.testing.assert_allclose(table["partial_correlation"], partial, atol=0.06)


def test_nodes_that_depend_on_each_other_by_curves_cast_doubt(graph):
    random = np.random.default_rng(0)
    nodes = [random.normal(size=1500)]
    for _ in range(11):
        curve = nodes[-1] + 2.4 * np.maximum(nodes[-1], 0)
        nodes.append((curve - curve.mean()) / curve.std() + 0.6 * random.normal(size=1500))
    curved = np.column_stack(nodes)
    assert any("linearly" in note for note in fit(curved).notes)
    with pytest.warns(fiedler_sgl.FiedlerWarning, match="linearly"):
        fiedler_sgl.posterior(curved)
    assert not any("linearly" in note for note in graph.notes)

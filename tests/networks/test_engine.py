"""`cheeger_cut`, `sparsify`, `augment` and `paper.sparsify`, against dense computations."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import laplacian
from sklearn.neighbors import kneighbors_graph

from fiedler_sgl import FiedlerWarning, _core, augment, cheeger_cut, datasets, paper, sparsify


def spectrum(adjacency):
    dense = adjacency.toarray() if sparse.issparse(adjacency) else adjacency
    return np.linalg.eigh(laplacian(dense))


def fiedler_value(adjacency):
    return spectrum(adjacency)[0][1]


def matrix_of(n_nodes, rows):
    matrix = np.zeros((n_nodes, n_nodes))
    for i, j, weight in rows:
        matrix[[i, j], [j, i]] += weight
    return matrix


def random_rows(n_nodes, n_edges, seed):
    """A random tree and further random edges, of which some are parallel."""
    random = np.random.default_rng(seed)
    pairs = [(int(random.integers(v)), v) for v in range(1, n_nodes)]
    while len(pairs) < n_edges:
        pairs.append(tuple(random.choice(n_nodes, 2, replace=False).tolist()))
    return [(i, j, float(random.lognormal())) for i, j in pairs]


def neighbour_graph(n_nodes):
    near = kneighbors_graph(np.random.default_rng(0).random((n_nodes, 2)), 8)
    return sparse.csr_array(near.maximum(near.T))


def frame_of(rows):
    return pd.DataFrame(rows, columns=["source", "target", "weight"])


def rows_of(result):
    return list(result.table().itertuples(index=False, name=None))


HARD_GRAPHS = {
    "edge": nx.path_graph(2),
    "short path": nx.path_graph(3),
    "star": nx.star_graph(99),
    "tree": nx.balanced_tree(3, 4),
    "cycle": nx.cycle_graph(200),
    "complete": nx.complete_graph(70),
    "bipartite": nx.complete_bipartite_graph(40, 40),
    "hypercube": nx.hypercube_graph(7),
    "square grid": nx.grid_2d_graph(12, 12),
    "regular": nx.random_regular_graph(3, 300, seed=0),
    "barbell": nx.barbell_graph(40, 5),
}


@pytest.mark.parametrize("name", HARD_GRAPHS)
def test_the_cut_is_the_best_sweep_of_a_fiedler_vector(name):
    matrix, cut = nx.to_numpy_array(HARD_GRAPHS[name]), cheeger_cut(HARD_GRAPHS[name])
    vector, value, n_nodes = cut.fiedler_vector, cut.fiedler_value, len(matrix)
    assert value == pytest.approx(fiedler_value(matrix), rel=1e-9)
    assert np.linalg.norm(laplacian(matrix) @ vector - value * vector) < 1e-6 * value
    assert (vector.sum(), vector @ vector) == pytest.approx((0, 1))

    def ratio(side):
        return matrix[side][:, ~side].sum() / min(side.sum(), n_nodes - side.sum())

    assert 0 < cut.side.sum() <= n_nodes / 2
    assert cut.ratio == pytest.approx(ratio(cut.side))
    assert cut.ratio <= min(ratio(vector > t) for t in np.unique(vector)[:-1]) + 1e-12
    assert value / 2 - 1e-9 <= cut.ratio <= np.sqrt(2 * value * matrix.sum(axis=1).max())


def test_a_disconnected_graph_is_cut_between_components():
    cut = cheeger_cut(nx.disjoint_union(nx.cycle_graph(5), nx.path_graph(3)))
    assert (cut.fiedler_value, cut.ratio) == (0, 0)
    assert cut.side.tolist() == [False] * 5 + [True] * 3
    assert cheeger_cut(np.zeros((4, 4))).side.sum() == 2


@pytest.mark.parametrize("seed", range(20))
def test_sparsify_and_its_bound_enclose_the_optimum(seed):
    rows, n_edges, n_kept = random_rows(7, 12, seed), 6 + seed % 4, seed % 3
    thin = sparsify(frame_of(rows), n_edges, keep=frame_of(rows[:n_kept]))
    choices = itertools.combinations(rows[n_kept:], n_edges - n_kept)
    best = max(fiedler_value(matrix_of(7, [*rows[:n_kept], *choice])) for choice in choices)
    assert len(rows_of(thin)) == n_edges
    assert set(rows[:n_kept]) <= set(rows_of(thin)) <= set(rows)
    assert thin.fiedler_value == pytest.approx(fiedler_value(thin.adjacency))
    assert 0.97 * best <= thin.fiedler_value <= best * (1 + 1e-12) <= thin.upper_bound


@pytest.mark.parametrize("seed", range(12))
def test_augment_and_its_bound_enclose_the_optimum(seed):
    rows, n_new = random_rows(7, 7, seed)[seed % 2 :], 1 + seed % 3
    matrix = matrix_of(7, rows)
    more = augment(matrix, n_new, weight=2)
    absent = [(i, j, 2) for i, j in itertools.combinations(range(7), 2) if not matrix[i, j]]
    choices = itertools.combinations(absent, n_new)
    best = max(fiedler_value(matrix + matrix_of(7, choice)) for choice in choices)
    assert len(set(rows_of(more)[-n_new:]) & set(absent)) == n_new
    assert more.fiedler_value == pytest.approx(fiedler_value(more.adjacency))
    assert 0.97 * best <= more.fiedler_value <= best * (1 + 1e-12) <= more.upper_bound


@pytest.mark.parametrize("n_edges", [199, 220, 400])
@pytest.mark.parametrize("spread", [0, 6])
def test_a_larger_graph_stays_connected_whatever_its_weights(n_edges, spread):
    upper = sparse.triu(neighbour_graph(200), format="coo")
    upper.data = 10 ** np.random.default_rng(0).uniform(-spread, 0, upper.nnz)
    graph = upper + upper.T
    thin = sparsify(graph, n_edges)
    assert thin.adjacency.nnz == 2 * n_edges
    assert (thin.adjacency.data == graph[thin.adjacency.nonzero()]).all()
    assert thin.fiedler_value == pytest.approx(fiedler_value(thin.adjacency), rel=1e-5)
    assert 0 < thin.fiedler_value <= thin.upper_bound <= 1.001 * fiedler_value(graph)


def test_a_graph_with_much_fill_is_sparsified_better_than_at_random():
    graph = nx.random_regular_graph(16, 500, seed=0)
    thin = sparsify(graph, 1000)
    assert thin.fiedler_value == pytest.approx(fiedler_value(thin.adjacency))
    # Large random regular graphs with as many edges have λ₂ near 4 − 2√3, and others have less.
    assert thin.fiedler_value > 0.9 * (4 - 2 * np.sqrt(3))


def test_the_best_tree_of_a_complete_graph_is_a_star():
    assert sparsify(nx.complete_graph(70), 69).fiedler_value == pytest.approx(1)


def test_a_pose_graph_comes_close_to_its_bound():
    odometry = [(v, v + 1) for v in range(399)]
    graph = nx.Graph(odometry + [(v, v + 20) for v in range(380)])
    thin = sparsify(graph, 399 + 95, keep=odometry)
    assert set(odometry) <= set(thin.to_networkx().edges)
    assert thin.fiedler_value > 0.85 * thin.upper_bound


def test_augment_beats_the_greedy_rule_of_ghosh_and_boyd():
    graph = sparsify(neighbour_graph(300), 360).adjacency
    greedy = graph.toarray()
    for _ in range(10):
        vector = spectrum(greedy)[1][:, 1]
        greedy += matrix_of(300, [(vector.argmin(), vector.argmax(), 1)])
    more = augment(graph, 10)
    assert (more.adjacency - graph).data.tolist() == [1] * 20
    assert more.fiedler_value == pytest.approx(fiedler_value(more.adjacency))
    assert 1.1 * fiedler_value(greedy) < more.fiedler_value <= more.upper_bound


@pytest.mark.parametrize("n_nodes", [10, 100])
def test_augment_joins_components_first(n_nodes):
    forest = nx.disjoint_union_all([nx.path_graph(n_nodes), nx.empty_graph(2), nx.cycle_graph(9)])
    assert nx.is_connected(augment(forest, 3).to_networkx())
    assert nx.is_tree(augment(nx.empty_graph(n_nodes), n_nodes - 1).to_networkx())
    with pytest.raises(ValueError, match="4 components need at least 3"):
        augment(forest, 2)


def test_candidates_keep_their_weights_unless_one_is_given():
    path = frame_of([(0, 1, 1.0), (1, 2, 3.0), (2, 3, 5.0)])
    listed = frame_of([(0, 3, 1e-3), (0, 2, 9.0), (1, 0, 99.0)])
    assert rows_of(augment(path, 1, listed))[-1] == (0, 2, 9.0)
    assert rows_of(augment(path, 1, listed, weight=2))[-1] == (0, 3, 2.0)
    assert rows_of(augment(path, 1, [(1, 3)]))[-1] == (1, 3, 3.0)
    assert "already edges" in augment(path, 1, listed).notes[0]


def test_the_components_of_a_disconnected_graph_stay_connected():
    graph = nx.disjoint_union_all([nx.complete_graph(6), nx.empty_graph(1), nx.wheel_graph(9)])
    with pytest.warns(FiedlerWarning, match="3 components"):
        thin = sparsify(graph, 18, keep=[(0, 1), (1, 2), (0, 2)])
    kept = thin.to_networkx()
    assert (kept.number_of_edges(), nx.number_connected_components(kept)) == (18, 3)
    assert kept.subgraph([0, 1, 2]).number_of_edges() == 3
    assert (thin.fiedler_value, thin.upper_bound) == (0, 0)


def test_without_a_choice_the_bound_is_the_value():
    ring = nx.cycle_graph(100)
    for result in (sparsify(ring, 100), augment(ring, 0), sparsify(ring, 99, nx.path_graph(100))):
        assert result.upper_bound == pytest.approx(fiedler_value(result.adjacency))


@pytest.mark.parametrize(
    "choose", [lambda G, **k: sparsify(G, 1500, **k), lambda G, **k: augment(G, 3, **k)]
)
def test_neither_threads_nor_units_change_the_edges(choose):
    graph = datasets.grid_graph(1089)
    one, other = choose(graph, n_threads=1), choose(graph * 2.0**-600, n_threads=3)
    assert (one.adjacency * 2.0**-600 != other.adjacency).nnz == 0
    assert one.upper_bound == other.upper_bound * 2.0**600


def test_an_observer_can_stop_a_long_call():
    def interrupt(done):
        assert 0 <= done <= 1
        raise KeyboardInterrupt

    pairs = np.column_stack(sparse.triu(datasets.grid_graph(40_000)).nonzero()).astype(np.int64)
    with pytest.raises(KeyboardInterrupt):
        _core.sparsify(40_000, pairs, np.ones(len(pairs)), 50_000, [], 0, _core.Run(1, interrupt))


@pytest.mark.parametrize(("n_nodes", "n_edges", "n_removed"), [(12, 60, 12), (80, 600, 40)])
def test_the_printed_rule_matches_its_transcription(n_nodes, n_edges, n_removed):
    matrix = matrix_of(n_nodes, random_rows(n_nodes, n_edges, 0))
    expected = matrix.copy()
    for _ in range(n_removed):
        vector, unit = spectrum(expected)[1][:, 1], np.eye(n_nodes)

        def perturbation(pair, vector=vector, unit=unit):
            difference = unit[pair[0]] - unit[pair[1]]
            return np.linalg.norm(expected[pair] * difference * (difference @ vector))

        m, n = min(zip(*np.triu(expected).nonzero(), strict=True), key=perturbation)
        expected[m, n] = expected[n, m] = 0
    thin = paper.sparsify(matrix, np.count_nonzero(expected) // 2)
    assert (thin.adjacency.toarray() == expected).all()
    assert thin.fiedler_value == pytest.approx(fiedler_value(expected))


def test_the_printed_rule_warns_when_it_disconnects():
    with pytest.warns(FiedlerWarning, match="disconnected, with 3 components"):
        thin = paper.sparsify(nx.path_graph(6), 3)
    assert (len(thin.table()), thin.fiedler_value) == (3, 0)

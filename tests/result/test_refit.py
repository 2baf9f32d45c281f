"""The partial correlations and the predictability that a graph reports."""

import pickle

import cvxpy as cp
import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import _core, datasets
from fiedler_sgl._common.edge_lists import edges_of


def likeliest_precision(S, edges):
    """The precision of maximum likelihood with zeros outside the edges, by a conic solver."""
    precision = cp.Variable(S.shape, symmetric=True)
    absent = ~edges & ~np.eye(len(S), dtype=bool)
    loss = cp.trace(S @ precision) - cp.log_det(precision)
    cp.Problem(cp.Minimize(loss), [precision[absent] == 0]).solve(solver="CLARABEL")
    return precision.value


def summaries(precision, S):
    root = np.sqrt(precision.diagonal())
    return -precision / np.outer(root, root), 1 - 1 / (root**2 * S.diagonal())


def not_diagonally_dominant(n_samples):
    """Each node is the sum of two earlier ones and noise, which no Laplacian model describes."""
    X = np.random.default_rng(0).standard_normal((n_samples, 9))
    for node in range(2, 9):
        X[:, node] += 0.7 * X[:, node - 1] - 0.6 * X[:, node - 2]
    return X


def refit(X, pairs, most_neighbours=10):
    factor, noise = np.ascontiguousarray(X.T), np.zeros(X.shape[1])
    run = _core.Run(1)
    return _core.refit_gaussian(factor, noise, pairs, most_neighbours=most_neighbours, run=run)


def test_the_refit_is_the_maximum_likelihood_on_a_graph_that_does_not_fit():
    X, grid = not_diagonally_dominant(60), datasets.grid_graph(9)
    S, pairs = X.T @ X / len(X), edges_of(grid)[0]
    partial, explained = summaries(likeliest_precision(S, grid.toarray() > 0), S)
    found = refit(X, pairs)
    assert found[0] == pytest.approx(partial[tuple(pairs.T)], abs=1e-3)
    assert found[1] == pytest.approx(explained, abs=1e-3)


def test_a_large_graph_gets_the_regressions_on_its_neighbours():
    X = np.random.default_rng(0).standard_normal((20, 1200)).cumsum(axis=1)
    explained = refit(X, np.column_stack([np.arange(1199), np.arange(1, 1200)]))[1]
    rest = np.linalg.lstsq(X[:, [4, 6]], X[:, 5], rcond=None)[1][0]
    assert explained[5] == pytest.approx(1 - rest / (X[:, 5] @ X[:, 5]))


def test_a_node_with_too_many_neighbours_is_left_undetermined():
    pairs = np.array([[0, 1], [0, 2], [0, 3], [3, 4]])
    partial, explained = refit(not_diagonally_dominant(50)[:, :5], pairs, most_neighbours=2)
    assert np.isnan(partial).tolist() == [True, True, True, False]
    assert np.isnan(explained).tolist() == [True, False, False, False, False]


def test_with_many_rows_a_graph_reports_the_maximum_likelihood_and_keeps_it(tmp_path):
    X = not_diagonally_dominant(3000)
    graph = fiedler_sgl.fit(X, transform=False, robust=False, factors=False)
    edges, S = graph.adjacency.toarray() > 0, np.cov(X.T)
    assert edges[graph.probability.toarray() > 0.9].all()
    partial, explained = summaries(likeliest_precision(S, edges), S)
    graph.save(tmp_path / "graph.npz")
    for kept in (
        graph,
        fiedler_sgl.load(tmp_path / "graph.npz"),
        pickle.loads(pickle.dumps(graph)),
    ):
        assert kept.partial_correlation.toarray()[edges] == pytest.approx(partial[edges], abs=0.01)
        assert kept.node_table()["predictability"].to_numpy() == pytest.approx(explained, abs=0.01)
        table = kept.table()
        expected = partial[table["source"], table["target"]]
        assert table["partial_correlation"].to_numpy() == pytest.approx(expected, abs=0.01)

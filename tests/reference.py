"""The objective written out plainly, and its optimum by a conic solver."""

import numpy as np
from scipy.linalg import null_space
from scipy.sparse.csgraph import connected_components

import fiedler_sgl
from fiedler_sgl import datasets

PLAIN = {"center": False, "standardize": False, "robust": False}


def sample(n_nodes, n_samples, seed=0, make=datasets.geometric_graph, alpha=0.5):
    truth = make(n_nodes, random_state=seed)
    return datasets.signals(truth, n_samples, alpha=alpha, random_state=seed)


def plain_fit(X, **options):
    """A fit on S = XᵀX/K, with nothing tuned."""
    given = {"alpha": 0.5, "beta": 4 / len(X), "gamma": 0.1}
    if "degree" not in options:
        given["mu"] = 0
    return fiedler_sgl.fit(X, **PLAIN | given | options)


def laplacian(W):
    return np.diag(W.sum(axis=1)) - W


def objective(W, S, alpha, beta, gamma, mu, **_):
    L = laplacian(W)
    values = np.linalg.eigvalsh(L)
    log_det = np.log(alpha) + np.log(np.maximum(values[1:], 0) + alpha).sum()
    smooth = np.sum(L * S) + alpha * np.trace(S) - log_det
    return smooth - gamma * values[1] + beta * np.sum(W**2) / 4 + mu * np.count_nonzero(W) / 2


def convex_part(graph, X):
    """h of a plain fit."""
    return objective(graph.adjacency.toarray(), X.T @ X / len(X), **graph.params | {"mu": 0})


def conic_optimum(X, *, alpha, beta, gamma, mask=None):
    """min h, over α too if that is "auto", and over the pairs of `mask` alone if given."""
    import cvxpy as cp

    n = X.shape[1]
    S = X.T @ X / len(X)
    first, second = np.nonzero(np.triu(np.ones((n, n)) if mask is None else mask, 1))
    B = np.eye(n)[first] - np.eye(n)[second]
    w = cp.Variable(len(B), nonneg=True)
    L = B.T @ cp.diag(w) @ B
    shift = cp.Variable(nonneg=True) if alpha == "auto" else alpha
    fiedler = cp.Variable()
    U = null_space(np.ones((1, n)))
    h = (
        cp.trace(L @ S)
        + shift * np.trace(S)
        - cp.log_det(L + shift * np.eye(n))
        - gamma * fiedler
        + beta / 2 * cp.sum_squares(w)
    )
    bounds = [U.T @ L @ U >> fiedler * np.eye(n - 1), fiedler >= -1]
    return cp.Problem(cp.Minimize(h), bounds).solve(solver="CLARABEL")


def is_connected(adjacency):
    # Given a dense matrix, SciPy would take tiny weights for zeros.
    return connected_components(adjacency > 0, directed=False)[0] == 1


def assert_sound(graph):
    """What holds of every result of `fit`."""
    W = graph.adjacency.toarray()
    assert np.isfinite(W).all()
    assert (W >= 0).all()
    assert (W == W.T).all()
    assert not W.diagonal().any()
    assert is_connected(graph.adjacency)
    L = laplacian(W)
    rounding = 1e-12 * L.max()
    value, vector = graph.fiedler_value, graph.fiedler_vector
    assert value > 0
    assert abs(value - np.linalg.eigvalsh(L)[1]) <= 1e-6 * value + rounding
    assert np.linalg.norm(L @ vector - value * vector) <= 1e-5 * value + rounding
    assert abs(vector @ vector - 1) < 1e-9
    assert abs(vector.sum()) < 1e-7

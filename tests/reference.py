"""The objective written out plainly, and its optimum by a conic solver."""

import numpy as np
from scipy.linalg import null_space
from scipy.sparse.csgraph import connected_components

import fiedler_sgl
from fiedler_sgl import _core, datasets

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


def objective(W, S, alpha, beta, gamma, mu, prior=None, **_):
    """J of a signed matrix."""
    L = np.diag(abs(W).sum(axis=1)) - W
    values = np.linalg.eigvalsh(L)
    if (W >= 0).all():
        values[0] = 0  # its rounding would count beside a tiny α
    log_det = np.log(np.maximum(values, 0) + alpha).sum()
    smooth = np.sum(L * S) + alpha * np.trace(S) - log_det
    prior = np.zeros_like(W) if prior is None else prior
    ridge = sum(np.sum((np.maximum(s * W, 0) - np.maximum(s * prior, 0)) ** 2) for s in (1, -1))
    fiedler = np.linalg.eigvalsh(laplacian(abs(W)))[1]
    return smooth - gamma * fiedler + beta * ridge / 4 + mu * np.count_nonzero(W) / 2


def convex_part(graph, X):
    """h of a plain fit."""
    return objective(graph.adjacency.toarray(), X.T @ X / len(X), **graph.params | {"mu": 0})


def conic_optimum(X, *, mask=None, **coefficients):
    """min h without signs, over the pairs of `mask` alone if given."""
    n = X.shape[1]
    pairs = np.argwhere(np.triu(np.ones((n, n)) if mask is None else mask, 1))
    return conic_solution(X.T @ X / len(X), pairs, np.ones(len(pairs)), **coefficients)[0]


def conic_solution(S, pairs, signs, *, alpha, beta, gamma, prior=None):
    """min h and its weights on these edges, which may hold both signs of a pair.

    α is fitted if it is "auto". The prior is a signed matrix.
    """
    import cvxpy as cp

    n = len(S)
    first, second = np.eye(n)[pairs.T]
    B = first - signs[:, None] * second
    w = cp.Variable(len(B), nonneg=True)
    shift = cp.Variable() if alpha == "auto" else cp.Constant(alpha)
    precision = B.T @ cp.diag(w) @ B + shift * np.eye(n)
    prior = np.zeros((n, n)) if prior is None else prior
    centre = np.maximum(signs * prior[tuple(pairs.T)], 0)
    ridge = cp.sum_squares(w - centre) + np.sum(prior**2) / 2 - centre @ centre
    fiedler = cp.Variable()
    h = cp.trace(precision @ S) - cp.log_det(precision) - gamma * fiedler + beta / 2 * ridge
    unsigned = (first - second) @ null_space(np.ones((1, n)))
    bounds = [unsigned.T @ cp.diag(w) @ unsigned >> fiedler * np.eye(n - 1), fiedler >= -1]
    if alpha == "auto":
        bounds.append(shift >= 1 / np.trace(S))
    return cp.Problem(cp.Minimize(h), bounds).solve(solver="CLARABEL"), w.value


def both_signs(n_nodes):
    """Every pair twice, and the signs."""
    pairs = np.argwhere(np.triu(np.ones((n_nodes, n_nodes)), 1))
    return np.vstack([pairs, pairs]), np.repeat([1.0, -1.0], len(pairs))


def signed_factor(n_nodes, n_samples, seed=0, make=datasets.geometric_graph, alpha=0.5):
    """A factor of S from a graph with random signs, and that graph as a signed matrix."""
    rng = np.random.default_rng(seed)
    W = np.triu(make(n_nodes, random_state=seed).toarray())
    W *= rng.choice([-1, 1], W.shape)
    W += W.T
    root = np.linalg.cholesky(np.diag(abs(W).sum(axis=1) + alpha) - W)
    return np.linalg.solve(root.T, rng.normal(size=(n_nodes, n_samples))) / n_samples**0.5, W


def core_solve(factor, *, noise=None, alpha=0.5, n_threads=1, **options):
    """The core alone. `start` and `prior` are signed matrices."""
    for name in {"start", "prior"} & options.keys():
        pairs = np.argwhere(np.triu(options[name]))
        options[name] = pairs, options[name][tuple(pairs.T)]
    return _core.solve(
        factor,
        np.zeros(len(factor)) if noise is None else noise,
        alpha=1.0 if alpha == "auto" else alpha,
        fit_alpha=alpha == "auto",
        run=_core.Run(n_threads),
        **{"method": "newton", "beta": 0.3, "gamma": 0.1, "mu": 0} | options,
    )


def signed_matrix(solution):
    W = np.zeros((len(solution.fiedler_vector),) * 2)
    W[tuple(solution.pairs.T)] = solution.signs * solution.weights
    return W + W.T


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

"""The paper's two algorithms in plain NumPy, with everything recomputed at every step."""

import numpy as np


def laplacian(W):
    return np.diag(W.sum(axis=1)) - W


def objective(W, X, alpha, gamma, mu):
    """Eq. (5), with each edge counted once."""
    L = laplacian(W)
    log_det = np.linalg.slogdet(L + alpha * np.eye(len(L)))[1]
    fiedler_value = np.linalg.eigvalsh(L)[1]
    return np.trace(X @ L @ X.T) - log_det - gamma * fiedler_value + mu * np.count_nonzero(W) / 2


def majoriser(values, vectors, rank, alpha):
    """Eq. (11). Copies of an eigenvalue on both sides of `rank` share the places that are left."""
    copies = np.abs(values - values[rank - 1]) <= 1e-9 * values[-1]
    kept = (np.arange(len(values)) < rank).astype(float)
    kept[copies] = kept[copies].mean()
    return (vectors * (kept / (values + alpha) + (1 - kept) / alpha)) @ vectors.T


def rho(values, vectors, m, n, epsilon):
    """Eq. (13)."""
    gap = min(values[1] - values[0], values[2] - values[1] if len(values) > 2 else np.inf)
    spread = np.abs(vectors[m, 1] - vectors[n, 1])
    # Weights are multiples of ε, so a gap can equal a threshold; rounding must not decide that.
    if gap > 4 * epsilon * (1 + 1e-6):
        return np.sqrt(2) * epsilon * spread
    if gap > 2 * epsilon * (1 + 1e-6):
        return 2 * epsilon * spread
    return np.full_like(spread, 2 * epsilon)


def sparse_start(Y, extra_edges):
    """Section 4.1, as a mask above the diagonal."""
    free = np.triu(np.ones(Y.shape, dtype=bool), 1)
    inside = np.zeros(len(Y), dtype=bool)
    for count in range(min(len(Y) - 1 + extra_edges, free.sum())):
        crossing = inside[:, None] != inside
        choices = free & crossing if crossing.any() and count > 0 else free
        i, j = np.unravel_index(np.argmax(np.where(choices, Y, -np.inf)), Y.shape)
        free[i, j] = False
        inside[[i, j]] = True
    return np.triu(~free, 1)


def partition(W, nodes, m, n, scores, leaf_size):
    """Section 4.2: the best (score, edge) among the edges with both ends in `nodes`."""
    side = np.zeros(len(W), dtype=int)
    side[nodes] = 1
    if len(nodes) <= leaf_size:
        here, found = np.flatnonzero(side[m] * side[n]), []
    else:
        order = nodes[np.argsort(np.linalg.eigh(laplacian(W[np.ix_(nodes, nodes)]))[1][:, 1])]
        swept = W[np.ix_(order, order)]
        boundary = np.cumsum(np.triu(swept).sum(axis=1) - np.tril(swept).sum(axis=1))
        sizes = np.arange((len(nodes) + 2) // 3, 2 * len(nodes) // 3 + 1)
        size = sizes[np.argmin(boundary[sizes - 1] / np.minimum(sizes, len(nodes) - sizes))]
        side[order[size:]] = -1
        here = np.flatnonzero(side[m] * side[n] < 0)
        found = [partition(W, half, m, n, scores, leaf_size) for half in np.split(order, [size])]
    if len(here):
        found.append((scores[here].min(), here[np.argmin(scores[here])]))
    return min(found, default=(np.inf, -1))


def descend(
    X,
    *,
    alpha=0.5,
    gamma=0.5,
    mu=0.2,
    epsilon=0.01,
    logdet="exact",
    extra_edges=None,
    leaf_size=None,
):
    """The weights and the number of steps: from the complete graph unless `extra_edges` is given,
    and by a flat scan unless `leaf_size` is."""
    K, N = X.shape
    Y = X.T @ X
    start = np.triu(np.ones((N, N)), 1) if extra_edges is None else sparse_start(Y, extra_edges)
    levels = round(1 / epsilon) * start.astype(int)
    steps = 0
    while True:
        W = epsilon * (levels + levels.T)
        m, n = np.nonzero(levels)
        if len(m) == 0:
            return W, steps

        L = laplacian(W)
        values, vectors = np.linalg.eigh(L)
        if logdet == "exact":
            inverse = np.linalg.inv(L + alpha * np.eye(N))
        else:
            inverse = majoriser(values, vectors, min(K, N), alpha)
        Z = 2 * Y[m, n] - Y[m, m] - Y[n, n]  # eq. (8)
        eta = 1 - epsilon * (inverse[m, m] + inverse[n, n] - 2 * inverse[m, n])  # eq. (10)
        scores = (  # eq. (14)
            epsilon * Z
            - np.log(eta, out=np.full_like(eta, -np.inf), where=eta > 0)
            + gamma * rho(values, vectors, m, n, epsilon)
            - mu * (levels[m, n] == 1)
        )

        if leaf_size is None:
            best = np.argmin(scores)  # eq. (7)
        else:
            best = partition(W, np.arange(N), m, n, scores, leaf_size)[1]
        if scores[best] >= 0:
            return W, steps
        levels[m[best], n[best]] -= 1
        steps += 1

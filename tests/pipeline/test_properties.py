"""Any input gives a sound graph or a ValueError. FIEDLER_CASES sets how many are tried."""

import os
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, event, given, settings
from hypothesis import strategies as st

import fiedler_sgl
from reference import PLAIN, assert_sound, objective

many = settings(
    max_examples=int(os.environ.get("FIEDLER_CASES", 120)),
    derandomize=True,
    deadline=None,
    database=None,
    report_multiple_bugs=False,
    suppress_health_check=list(HealthCheck),
)
METHODS = st.sampled_from(["newton", "newton", "newton", "sketch", "greedy", "recursive"])
DEGENERACIES = {
    "equal columns": lambda X, _: np.column_stack([X, X[:, 0]]),
    "nearly equal columns": lambda X, r: np.column_stack([X, X[:, 0] + 1e-9 * r.random(len(X))]),
    "equal rows": lambda X, _: np.vstack([X, X[:1]]),
    "binary": lambda X, _: (np.median(X) < X).astype(float),
    "one spike": lambda X, _: np.column_stack([X, np.eye(len(X))[0]]),
    "a wild row": lambda X, _: np.vstack([100 * X[:1], X[1:]]),
    "unequal scales": lambda X, r: X * 10 ** r.uniform(-2, 2, X.shape[1]),
    "a shared factor": lambda X, r: X + 30 * r.normal(size=(len(X), 1)),
    "a chain": lambda X, _: X.cumsum(axis=1),
    "two clusters": lambda X, r: X + 50 * r.normal(size=(len(X), 1)) * (np.arange(X.shape[1]) % 2),
}


@st.composite
def tables(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    X = random.normal(
        size=(draw(st.integers(2, 25)), draw(st.integers(2, 14) | st.integers(2, 70)))
    )
    for name in draw(st.lists(st.sampled_from(sorted(DEGENERACIES)), max_size=3, unique=True)):
        X = DEGENERACIES[name](X, random)
    return X * draw(st.sampled_from([1, 1e-12, 1e12]))


def sparsities():
    return st.one_of(
        st.fixed_dictionaries({"mu": st.sampled_from([0, 0.01, 0.3, 100])}),
        st.fixed_dictionaries({"degree": st.sampled_from([2, 3.5, 9])}),
    )


def sound_fit(X, causes, **options):
    """The graph, or None if it was refused for one of the `causes`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fiedler_sgl.FiedlerWarning)
            graph = fiedler_sgl.fit(X, **options)
    except ValueError as error:
        if not any(cause in str(error) for cause in causes):
            raise
        event("refused")
        return None
    event(f"{graph.params['method']} converged: {graph.converged}")
    assert_sound(graph)
    return graph


@many
@given(
    X=tables(),
    method=METHODS,
    alpha=st.sampled_from(["auto", 1e-4, 0.5, 50]),
    beta=st.sampled_from([0, 1e-3, 0.3, 100]),
    gamma=st.sampled_from([0, 0.01, 0.5, 5]),
    sparsity=sparsities(),
)
def test_given_coefficients_report_their_true_objective(X, method, alpha, beta, gamma, sparsity):
    unit = max(np.median(X**2), 1e-6 * np.mean(X**2)) or 1
    graph = sound_fit(
        X,
        ["constant"] + ["no minimum", "raise alpha or beta"] * (beta == 0),
        method=method,
        alpha=alpha if alpha == "auto" else alpha / unit,
        beta=beta * unit**2,
        gamma=gamma * unit,
        **PLAIN,
        **sparsity,
    )
    if graph is None:
        return
    W, S = graph.adjacency.toarray(), X.T @ X / len(X)
    # The plain formulas lose this much to cancellation.
    rounding = 1e-13 * W.sum() * (np.trace(S) + 1 / graph.params["alpha"])
    true = objective(W, S, **graph.params)
    assert graph.objective == pytest.approx(true, rel=1e-7, abs=1e-6 + rounding)
    assert graph.n_edges <= sparsity.get("degree", np.inf) * graph.n_nodes / 2


@many
@given(
    X=tables(),
    method=METHODS,
    missing=st.sampled_from([0, 0, 0.3]),
    standardize=st.sampled_from(["auto", True, False]),
    robust=st.booleans(),
    sparsity=st.just({}) | sparsities(),
)
def test_automatic_coefficients_give_a_sound_graph(
    X, method, missing, standardize, robust, sparsity
):
    X = np.where(np.random.default_rng(0).random(X.shape) < missing, np.nan, X)
    options = {"method": method, "standardize": standardize, "robust": robust} | sparsity
    graph = sound_fit(X, ["at least 2 nodes that vary"], drop_constant=True, **options)
    assert graph is None or np.isfinite(graph.objective)

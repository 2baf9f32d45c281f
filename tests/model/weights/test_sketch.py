import numpy as np
import pytest
from scipy.sparse.linalg import eigsh, splu

from fiedler_sgl import datasets, metrics
from reference import assert_sound, convex_part, is_connected, plain_fit, sample

DATA = {
    "geometric": (datasets.geometric_graph, 0.5),
    "random": (datasets.erdos_renyi_graph, 0.1),
    "smooth grid": (datasets.grid_graph, 1e-4),
}


@pytest.mark.parametrize("kind", DATA)
@pytest.mark.parametrize("options", [{}, {"alpha": "auto"}, {"degree": 7}])
def test_it_agrees_with_newton(kind, options):
    make, alpha = DATA[kind]
    X = sample(400, 60, make=make, alpha=alpha)
    options = {"alpha": alpha} | options
    newton, sketch = (plain_fit(X, method=method, **options) for method in ("newton", "sketch"))
    assert_sound(sketch)
    assert sketch.converged
    assert sketch.gap is None
    assert convex_part(sketch, X) - convex_part(newton, X) < 0.002 * 400
    counted = sketch.params["mu"] * sketch.n_edges
    assert sketch.objective == pytest.approx(convex_part(sketch, X) + counted)
    assert metrics.edge_f1(sketch, make(400)) == pytest.approx(
        metrics.edge_f1(newton, make(400)), abs=0.015
    )


def test_an_edge_count_is_weighed_as_newton_weighs_it():
    X = sample(300, 40)
    newton, sketch = (plain_fit(X, method=method, mu=0.02) for method in ("newton", "sketch"))
    assert sketch.objective - newton.objective < 0.004 * 300


def test_alpha_keeps_moving_where_it_trades_off_against_all_weights():
    X = sample(45, 12)
    options = {"alpha": "auto", "beta": 1.3, "degree": 8, "center": True, "standardize": 0.5}
    newton, sketch = (plain_fit(X, method=method, **options) for method in ("newton", "sketch"))
    assert sketch.converged
    assert sketch.params["alpha"] == pytest.approx(newton.params["alpha"], rel=0.08)


def test_a_strong_fiedler_term_is_followed():
    X = sample(150, 40)
    newton, sketch = (plain_fit(X, method=method, gamma=5) for method in ("newton", "sketch"))
    assert sketch.fiedler_value > 2 * plain_fit(X, gamma=0).fiedler_value
    assert sketch.objective - newton.objective < 0.002 * 150


def test_the_seed_alone_decides_the_graph():
    X = datasets.signals(datasets.ring_graph(4200), 40)
    one, two, other = (
        plain_fit(X, degree=9, n_threads=n_threads, random_state=seed)
        for n_threads, seed in [(1, 5), (2, 5), (1, 6)]
    )
    assert one.edges() == two.edges() != other.edges()
    assert one.objective == two.objective


@pytest.mark.parametrize("alpha", [0.2, 1e-4])
def test_past_65536_nodes_on_allowed_pairs(alpha):
    """N² no longer fits 32 bits, and the ring's factor is small enough to check the objective."""
    n_nodes, n_samples = 66_000, 12
    ring = datasets.ring_graph(n_nodes)
    X = datasets.signals(ring, n_samples, alpha=0.2)
    graph = plain_fit(X, alpha=alpha, allowed=ring)
    assert graph.params["method"] == "sketch"
    assert graph.converged
    assert is_connected(graph.adjacency)
    assert metrics.edge_precision(graph, ring) == 1

    lowest = eigsh(graph.laplacian.tocsc(), k=3, sigma=-1e-9, return_eigenvectors=False)
    assert graph.fiedler_value == pytest.approx(np.sort(lowest)[1], rel=1e-4)
    log_det = np.log(abs(splu(graph.precision.tocsc()).U.diagonal())).sum()
    energy = np.sum(X.T * (graph.precision @ X.T)) / n_samples
    ridge = graph.params["beta"] * np.sum(graph.adjacency.data**2) / 4
    exact = energy - log_det - 0.1 * graph.fiedler_value + ridge
    assert graph.objective == pytest.approx(exact, abs=0.002 * n_nodes)


def test_a_dense_method_too_large_for_memory_is_refused_at_once():
    X = np.random.default_rng(0).normal(size=(3, 400_000))
    with pytest.raises(ValueError, match=r'400000 nodes needs about .* GB.*method="sketch"'):
        plain_fit(X, method="newton")


def test_more_nodes_than_the_limit_are_refused_at_once():
    with pytest.raises(ValueError, match="over the limit of 1000000"):
        plain_fit(np.arange(2_000_002.0).reshape(2, -1))

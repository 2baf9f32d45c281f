"""The printed algorithms, against a plain transcription and against closed forms."""

import numpy as np
import pandas as pd
import pytest

import transcription
from fiedler_sgl import FiedlerWarning, _core, datasets, paper

pytestmark = pytest.mark.filterwarnings("ignore:the graph is:fiedler_sgl.FiedlerWarning")


def signals(n_nodes, n_samples, seed=0):
    truth = datasets.geometric_graph(n_nodes, random_state=seed)
    return datasets.signals(truth, n_samples, distribution="t", random_state=seed)


def assert_transcribed(graph, X, **options):
    weights, steps = transcription.descend(X, **options)
    assert graph.n_iter == steps
    np.testing.assert_allclose(graph.adjacency.toarray(), weights, rtol=0, atol=1e-12)


def run_core(X, n_threads=1, observer=None, **options):
    printed = {"alpha": 0.5, "gamma": 0.5, "mu": 0.2, "epsilon": 0.01, "bound_logdet": False}
    defaults = printed | {"extra_edges": None, "leaf_size": None}
    return _core.printed_descent(X, **defaults | options, run=_core.Run(n_threads, observer))


@pytest.mark.parametrize("logdet", ["exact", "bound"])
@pytest.mark.parametrize(("n_nodes", "n_samples"), [(2, 3), (3, 2), (7, 1), (9, 4), (8, 12)])
def test_greedy_is_the_transcription(n_nodes, n_samples, logdet):
    X = signals(n_nodes, n_samples, seed=n_samples)
    assert_transcribed(paper.greedy(X, logdet=logdet), X, logdet=logdet)


@pytest.mark.parametrize("logdet", ["exact", "bound"])
def test_recursive_is_the_transcription(logdet):
    X = signals(14, 6)
    options = {"logdet": logdet, "leaf_size": 5, "epsilon": 0.02}
    assert_transcribed(paper.recursive(X, **options), X, extra_edges=28, **options)


@pytest.mark.parametrize("seed", range(12))
def test_any_parameters_give_the_transcription(seed):
    random = np.random.default_rng(seed)
    X = signals(random.integers(4, 14), random.integers(2, 9), seed) * random.uniform(0.5, 2)
    options = {
        "alpha": 10 ** random.uniform(-2, 0.5),
        "gamma": random.choice([0, 0.5, 3]),
        "mu": random.choice([0, 0.2]),
        "epsilon": random.choice([0.03, 0.1, 0.5]),
        "logdet": ("exact", "bound")[seed % 2],
    }
    assert_transcribed(paper.greedy(X, **options), X, **options)
    options["extra_edges"] = int(random.integers(0, 30))
    assert_transcribed(paper.recursive(X, leaf_size=3, **options), X, **options)


def test_a_graph_too_large_for_whole_spectra_gives_the_transcription():
    X = signals(120, 2)
    options = {"extra_edges": 40, "epsilon": 0.04, "gamma": 2.0}
    X = X * np.sqrt(0.6 / X.var())
    assert_transcribed(paper.recursive(X, **options), X, **options)


@pytest.mark.parametrize(("n_nodes", "epsilon"), [(40, 0.01), (520, 0.25)])
def test_the_recursion_follows_the_flat_scan_on_any_number_of_threads(n_nodes, epsilon):
    X = signals(n_nodes, 6)
    options = {"extra_edges": 2 * n_nodes, "epsilon": epsilon}
    flat = run_core(X, **options)
    assert len(flat.weights) > 0
    for n_threads, leaf_size in [(1, 1), (2, 8), (3, 32)]:
        tree = run_core(X, n_threads, leaf_size=leaf_size, **options)
        assert tree.iterations == flat.iterations
        np.testing.assert_array_equal(tree.pairs, flat.pairs)
        np.testing.assert_array_equal(tree.weights, flat.weights)


def test_ties_go_to_the_lowest_pair():
    # Every pair costs 1. A first removal pays, with η = 3/7, and a second would not.
    X = np.sqrt(0.5) * np.eye(3)
    assert paper.greedy(X, epsilon=1, gamma=0, mu=0).edges() == [(0, 2, 1), (1, 2, 1)]
    start = paper.recursive(np.zeros((1, 4)), extra_edges=1)
    assert [edge[:2] for edge in start.edges()] == [(0, 1), (0, 2), (0, 3), (1, 2)]


def test_two_nodes_stop_where_the_slope_vanishes():
    # The objective is cw − log(2w + α) + constant, least at w = 1/c − α/2.
    graph = paper.greedy([[0.0, np.sqrt(2)]], gamma=0)
    assert graph.edges()[0].weight == pytest.approx(0.25)


@pytest.mark.parametrize("n_samples", [2, 40])
def test_the_result_describes_its_graph(n_samples):
    X = signals(12, n_samples)
    graph = paper.recursive(pd.DataFrame(X.T, index=list("abcdefghijkl")), nodes="rows")
    weights, laplacian = graph.adjacency.toarray(), graph.laplacian.toarray()
    assert graph.objective == pytest.approx(transcription.objective(weights, X, 0.5, 0.5, 0.2))
    assert graph.fiedler_value == pytest.approx(np.linalg.eigvalsh(laplacian)[1], abs=1e-12)
    vector = graph.fiedler_vector
    np.testing.assert_allclose(laplacian @ vector, graph.fiedler_value * vector, atol=1e-10)
    assert (vector @ vector, vector.sum()) == pytest.approx((1, 0))
    np.testing.assert_allclose(graph.precision.toarray(), laplacian + 0.5 * np.eye(12))
    assert graph.names == list("abcdefghijkl")
    assert (graph.params["method"], graph.params["extra_edges"]) == ("paper.recursive", 24)


def test_a_graph_that_falls_apart_is_explained():
    X = signals(12, 12)
    with pytest.warns(FiedlerWarning, match=r"disconnected, with \d+ components.*12 samples"):
        paper.recursive(X)
    with pytest.warns(FiedlerWarning, match="empty.*scale X down"):
        paper.greedy(1e100 * X)


@pytest.mark.filterwarnings("error")
def test_a_connected_graph_brings_no_warning():
    assert paper.greedy(signals(8, 3) / 100).n_edges == 28


@pytest.mark.parametrize(
    ("X", "options", "cause"),
    [
        ([[1.0, np.nan, 2.0]], {}, "missing values at nodes 1;"),
        ([[1.0], [2.0]], {}, "two nodes"),
        (np.empty((0, 3)), {}, "one sample"),
        ([[1e200, 0.0]], {}, "sum of squares"),
        (np.eye(3), {"alpha": 0}, "alpha"),
        (np.eye(3), {"gamma": -1}, "gamma"),
        (np.eye(3), {"epsilon": 2}, "epsilon"),
        (np.eye(3), {"logdet": "fast"}, "logdet"),
        (np.eye(3), {"extra_edges": -1}, "extra_edges"),
        (np.eye(3), {"leaf_size": 0}, "leaf_size"),
        (np.eye(3), {"n_threads": 0}, "n_threads"),
        (np.ones((2, 3000)), {"logdet": "bound"}, "hours"),
    ],
)
def test_bad_input_is_refused_with_its_cause(X, options, cause):
    with pytest.raises(ValueError, match=cause):
        paper.recursive(X, **options)


@pytest.mark.parametrize(
    "options", [{"alpha": np.nan}, {"mu": -1}, {"extra_edges": -1}, {"leaf_size": 0}]
)
def test_the_core_checks_its_own_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        run_core(np.eye(3), **options)


def test_a_long_descent_reports_progress_and_can_be_stopped():
    def stop(done):
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_core(signals(100, 10), observer=stop)

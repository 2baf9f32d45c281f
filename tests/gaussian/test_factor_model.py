"""The sparse-plus-low-rank model against dense algebra."""

import tracemalloc

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from fiedler_sgl import datasets
from fiedler_sgl._common import memory
from fiedler_sgl._common.edge_lists import laplacian_of, precision_of
from fiedler_sgl._gaussian import likelihood
from fiedler_sgl._gaussian.conditional import conditional_mean
from fiedler_sgl._gaussian.factor_model import FactorModel
from graphs import graph_on, signed_graph, small_graph

N = 20


@pytest.fixture(params=[(0, 1), (3, 1), (3, 1e3), (30, 1)], ids=str)
def case(request):
    """A model in units from 1e-6 to 1e6, its covariance without units, and samples with gaps."""
    (rank, strength), rng = request.param, np.random.default_rng(0)
    weights, units = datasets.grid_graph(N, negative_share=0.4), np.geomspace(1e-6, 1e6, N)
    loadings = strength * rng.normal(size=(N, rank))
    covariance = np.linalg.inv(laplacian_of(weights, 0.3).toarray()) + loadings @ loadings.T
    samples = rng.multivariate_normal(np.zeros(N), covariance, 6)
    samples[1:][rng.random((5, N)) < 0.4] = np.nan
    model = FactorModel(precision_of(weights, 0.3, units), loadings * units[:, None])
    return model, covariance, samples, units


def test_the_dense_forms_are_the_covariance_and_its_inverse(case):
    model, covariance, _, units = case
    dense, inverse = model.toarray(), model.inverse().toarray()
    np.testing.assert_allclose(dense / np.outer(units, units), covariance, atol=1e-9)
    np.testing.assert_allclose(
        inverse * np.outer(units, units), np.linalg.inv(covariance), atol=1e-6
    )
    np.testing.assert_array_equal(dense, dense.T)
    np.testing.assert_array_equal(inverse, inverse.T)


@pytest.mark.parametrize("most_exact", [5000, 0])
def test_means_distances_and_densities_are_those_of_what_was_seen(case, most_exact, monkeypatch):
    model, covariance, samples, units = case
    # Large blocks take the determinant lemma; the estimate inside it has a test of its own.
    monkeypatch.setattr(likelihood, "_MOST_EXACT", most_exact)
    monkeypatch.setattr(
        likelihood, "lanczos_log_determinant", lambda unit: np.linalg.slogdet(unit.toarray())[1]
    )
    means, distances, densities = [], [], []
    for sample in samples:
        seen = ~np.isnan(sample)
        block = covariance[np.ix_(seen, seen)]
        solved = np.linalg.solve(block, sample[seen])
        means.append(covariance[:, seen] @ solved)
        distances.append(sample[seen] @ solved)
        densities.append(
            multivariate_normal(cov=block).logpdf(sample[seen]) - np.log(units[seen]).sum()
        )
    given = samples * units
    np.testing.assert_allclose(conditional_mean(model.inverse(), given) / units, means, atol=1e-4)
    np.testing.assert_allclose(
        likelihood.squared_distances(model.inverse(), given), distances, 1e-6
    )
    assert likelihood.mean_log_likelihood(model, given) == pytest.approx(np.mean(densities))


def test_a_graph_denoises_by_its_covariance():
    graph, noisy = signed_graph(), np.random.default_rng(0).normal(size=(3, 6))
    covariance = graph.covariance()
    gain = np.linalg.solve(covariance + 0.7 * np.eye(6), covariance)
    found = graph.denoise(noisy + graph.location, noise=0.7)
    np.testing.assert_allclose(found, noisy @ gain + graph.location)


def test_without_a_model_the_covariance_inverts_the_precision():
    for graph in (small_graph(), signed_graph(_covariance=None)):
        np.testing.assert_allclose(graph.precision @ graph.covariance(), np.eye(6), atol=1e-12)


def test_a_large_graph_fills_gaps_in_little_memory_and_refuses_the_dense_matrix(monkeypatch):
    weights, rng = datasets.grid_graph(20_000), np.random.default_rng(0)
    model = FactorModel(laplacian_of(weights, 1), rng.normal(size=(20_000, 5)))
    graph, sample = graph_on(weights, _covariance=model), model.loadings.sum(axis=1)
    tracemalloc.start()
    filled = graph.interpolate(np.where(rng.random(20_000) < 0.5, np.nan, sample))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(filled, sample, atol=0.01)
    assert peak < 20e6
    monkeypatch.setattr(memory, "memory_limit", lambda: 4e9)
    with pytest.raises(ValueError, match=r"dense covariance of 20000 nodes needs about 6\.4 GB"):
        graph.covariance()

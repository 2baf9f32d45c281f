"""Sample weights."""

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from fiedler_sgl._model.moments.sample_weights import (
    _left_out_distances,
    sample_distances,
    sample_weights,
)
from reference import sample

GIVEN = {"beta": 0.15, "degree": 9}


@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("shape", [(8, 20), (20, 5)])
def test_distances_are_those_with_the_row_left_out(shape, center):
    random = np.random.default_rng(0)
    rows, shares = random.standard_normal(shape), random.dirichlet(np.full(shape[0], 5))
    rows = rows / np.sqrt(shares @ (rows - center * shares @ rows) ** 2)
    ridge = shape[1] / min(shape) * np.eye(shape[1])
    expected = []
    for k, row in enumerate(rows):
        others, rest = np.delete(rows, k, axis=0), np.delete(shares, k)
        mean = center * rest @ others / rest.sum()
        scatter = (others - mean).T @ (rest[:, None] * (others - mean)) + ridge
        expected.append((row - mean) @ np.linalg.solve(scatter, row - mean))
    assert _left_out_distances(rows, shares, center=center) == pytest.approx(expected)


def test_distances_recover_the_scale_of_each_row():
    scales = np.geomspace(0.3, 3, 40)
    distances = sample_distances(sample(300, 40) * scales[:, None], center=True)
    assert np.std(np.log(distances / scales**2)) < 0.2


def test_weights_fall_with_distance_and_keep_the_mean_distance():
    distances = np.geomspace(0.2, 8, 25)
    weights = sample_weights(distances, 30, student=True)
    assert (np.diff(weights) < 0).all()
    assert weights @ distances == pytest.approx(distances.sum())
    assert sample_weights(distances, 30, student=False) == pytest.approx(np.ones(25))


def test_the_scale_is_that_of_the_covariance_and_not_of_the_scatter():
    truth = datasets.geometric_graph(30)
    X = datasets.signals(truth, 3000, distribution="t")
    graph = fiedler_sgl.fit(X, beta=0.001, mu=0)
    # The scatter matrix of ν = 4 is half the covariance, and would double the weights.
    assert graph.adjacency.sum() == pytest.approx(truth.sum(), rel=0.2)


@pytest.mark.parametrize(("distribution", "least_gain"), [("t", 0.03), ("gaussian", -0.02)])
def test_heavy_tails_gain_and_gaussian_data_lose_little(distribution, least_gain):
    gains = []
    for seed in range(12):
        truth = datasets.geometric_graph(30, random_state=seed)
        X = datasets.signals(truth, 30, distribution=distribution, random_state=seed)
        on, off = (fiedler_sgl.fit(X, robust=robust, **GIVEN) for robust in (True, False))
        gains.append(metrics.edge_f1(on, truth) - metrics.edge_f1(off, truth))
    assert np.mean(gains) > least_gain


def test_without_robust_all_weights_are_one():
    assert (fiedler_sgl.fit(sample(10, 9), robust=False).sample_weights == 1).all()

"""NaN as a missing value."""

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from reference import assert_sound, sample


def with_gaps(X, share, seed=0):
    return np.where(np.random.default_rng(seed).random(X.shape) < share, np.nan, X)


def test_weights_stay_true_with_a_third_missing():
    truth = datasets.ring_graph(20)
    X = with_gaps(datasets.signals(truth, 1500), 0.3)
    graph = fiedler_sgl.fit(X, beta=0.003, degree=4)
    assert metrics.edge_f1(graph, truth) == 1
    assert metrics.relative_error(graph, truth) < 0.2
    assert graph.adjacency.sum() == pytest.approx(truth.sum(), rel=0.15)


def test_smooth_data_with_gaps_beat_filling_by_the_mean():
    X = datasets.us_weather().X[:, :40]
    train, test = with_gaps(X[::12], 0.3), X[6::12]
    by_mean = np.where(np.isnan(train), np.nanmean(train, axis=0), train)
    ours, whole, filled = (
        metrics.prediction_error(fiedler_sgl.fit(rows), test) for rows in (train, X[::12], by_mean)
    )
    assert ours < 1.15 * whole
    assert ours < 0.8 * filled


def test_a_row_without_values_changes_nothing():
    X = sample(15, 12)
    graph = fiedler_sgl.fit(np.insert(X, 3, np.nan, axis=0))
    assert metrics.relative_error(graph, fiedler_sgl.fit(X)) < 1e-9
    assert graph.n_samples == 13
    assert graph.sample_weights[3] == 0


def test_gaps_keep_the_symmetries():
    X = with_gaps(sample(15, 20), 0.2)
    order = np.random.default_rng(1).permutation(15)
    expected = fiedler_sgl.fit(X).signed_adjacency[order][:, order] / 1e6
    assert metrics.relative_error(fiedler_sgl.fit(1e3 * X[:, order] + 50), expected) < 1e-4


def test_a_nearly_empty_column_is_refused_by_name():
    X = sample(10, 12)
    X[2:, 4] = np.nan
    with pytest.raises(ValueError, match=r"too few values \(under 3\): 4.*drop_constant=True"):
        fiedler_sgl.fit(X)
    X[2, 4] = 1.0
    assert_sound(fiedler_sgl.fit(X))


def test_gaps_at_the_size_of_the_sketch():
    truth = datasets.ring_graph(600)
    X = with_gaps(datasets.signals(truth, 100, alpha=0.2), 0.1)
    assert metrics.edge_recall(fiedler_sgl.fit(X, beta=0.03, degree=6), truth) > 0.9

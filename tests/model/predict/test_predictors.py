"""`precision` and the covariance, which are made when they are first used."""

import pickle

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from fiedler_sgl._model.predict.candidate import _split_components
from fiedler_sgl._model.weights.solver import Moments
from reference import sample

WEATHER = datasets.us_weather().X[:, :60]


def test_components_and_the_rest_add_up_to_the_covariance():
    factor = np.random.default_rng(0).standard_normal((12, 8))
    rest, components = _split_components(Moments(factor, np.zeros(12)), 2)
    total = rest.factor @ rest.factor.T + components @ components.T
    assert total == pytest.approx(factor @ factor.T)
    sizes = np.linalg.svd(rest.factor, compute_uv=False)
    assert sizes[:3] == pytest.approx(np.linalg.svd(factor, compute_uv=False)[2])


def test_the_covariance_predicts_the_weather_better_than_the_graph():
    train, test = WEATHER[::6], WEATHER[3::6]
    graph = fiedler_sgl.fit(train)
    whole = metrics.prediction_error(np.linalg.inv(graph.covariance()), test, mean=graph.location)
    dense = metrics.prediction_error(fiedler_sgl.fit(train, degree=10), test)
    assert whole < metrics.prediction_error(graph, test) < 1.1 * dense


def test_the_covariance_includes_what_preparation_set_aside():
    random = np.random.default_rng(0)
    truth, loadings = datasets.grid_graph(36), random.standard_normal(36)
    X = datasets.signals(truth, 200) + random.standard_normal((200, 1)) * loadings + 5
    graph = fiedler_sgl.fit(X, factors=1)
    along = loadings / np.linalg.norm(loadings)
    assert along @ graph.covariance() @ along == pytest.approx(np.var(X @ along), rel=0.15)
    assert graph.location == pytest.approx(X.mean(axis=0), abs=0.2)
    precision = graph.precision.toarray()
    assert np.linalg.eigvalsh(precision)[0] > 0
    assert not precision[graph.adjacency.toarray() + np.eye(36) == 0].any()


def test_a_call_that_tunes_nothing_has_the_covariance_of_its_precision():
    graph = fiedler_sgl.fit(sample(15, 20), beta=0.2, degree=4)
    assert graph.covariance() @ graph.precision.toarray() == pytest.approx(np.eye(15), abs=1e-9)


@pytest.mark.parametrize("order", "CF")
def test_neither_a_later_change_to_the_table_nor_a_pickle_changes_them(order):
    X = np.array(sample(15, 30), order=order)
    expected, graph = fiedler_sgl.fit(X.copy(order=order)), fiedler_sgl.fit(X)
    assert "covariance" not in vars(graph._predictors)
    X[:] = 0
    for found in (pickle.loads(pickle.dumps(graph)), graph):
        np.testing.assert_allclose(found.covariance(), expected.covariance())
        np.testing.assert_allclose(found.precision.toarray(), expected.precision.toarray())

"""The number of edges, `precision` and the covariance."""

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from fiedler_sgl._moments.dependence import inflation
from fiedler_sgl._moments.sample_weights import sample_distances
from fiedler_sgl._moments.table import root_of
from fiedler_sgl._solving.solver import Moments
from fiedler_sgl._tuning.candidate import split_components
from fiedler_sgl._tuning.prediction import _SHARES, Refit
from reference import sample

RANDOM = np.random.default_rng(0)
WEATHER = datasets.us_weather().X[:, :60]


def test_the_graph_tends_to_the_true_one():
    truth = datasets.grid_graph(49)
    scores = [
        metrics.edge_f1(fiedler_sgl.fit(datasets.signals(truth, k)), truth)
        for k in (60, 600, 30_000)
    ]
    assert scores == sorted(scores)
    assert scores[-1] > 0.98


def test_components_and_the_rest_add_up_to_the_covariance():
    factor = RANDOM.standard_normal((12, 8))
    rest, components = split_components(Moments(factor, np.zeros(12)), 2)
    assert rest.factor @ rest.factor.T + components @ components.T == pytest.approx(
        factor @ factor.T
    )
    sizes = np.linalg.svd(rest.factor, compute_uv=False)
    assert sizes[:3] == pytest.approx(np.linalg.svd(factor, compute_uv=False)[2])


def test_the_covariance_predicts_the_weather_better_than_the_graph():
    train, test = WEATHER[::6], WEATHER[3::6]
    graph = fiedler_sgl.fit(train)
    blended = metrics.prediction_error(np.linalg.inv(graph.covariance()), test, mean=graph.location)
    dense = fiedler_sgl.fit(train, degree=10)
    assert (
        blended
        < metrics.prediction_error(graph, test)
        < 1.03 * metrics.prediction_error(dense, test)
    )


@pytest.mark.parametrize(
    "X", [WEATHER[::6], WEATHER[:, :8], sample(30, 20)], ids=["wide", "tall", "from the model"]
)
def test_the_climb_finds_the_best_of_all_shares(monkeypatch, X):
    climbed, best_share = [], Refit._best_share

    def checked(refit, candidate):
        merits = [score.merit for score in refit._scores.blended(candidate, _SHARES)]
        climbed.append((best_share(refit, candidate), _SHARES[np.argmax(merits)]))
        return climbed[-1][0]

    monkeypatch.setattr(Refit, "_best_share", checked)
    fiedler_sgl.fit(X)
    found, best = zip(*climbed, strict=True)
    assert found == best


def test_the_covariance_includes_what_preparation_set_aside():
    truth, loadings = datasets.grid_graph(36), RANDOM.standard_normal(36)
    X = datasets.signals(truth, 200) + RANDOM.standard_normal((200, 1)) * loadings + 5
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


@pytest.mark.parametrize(
    "X",
    [
        sample(20, 30),
        np.exp(1.5 * sample(25, 80)) * np.where(np.arange(25) % 3, 1, -1),
        WEATHER[:90],
    ],
    ids=["clean", "skewed and opposed", "weather"],
)
def test_params_give_the_graph_again(X):
    graph = fiedler_sgl.fit(X)
    choices = {name: value for name, value in graph.params.items() if name not in ("alpha", "mu")}
    assert metrics.relative_error(fiedler_sgl.fit(X, **choices), graph) < 1e-9


def test_the_root_of_a_tall_table_survives_dependent_nodes():
    points = RANDOM.standard_normal((900, 60)) * np.geomspace(1e-6, 1e6, 60)
    points[:, 1] = points[:, 0]
    root = root_of(points.copy(), np.ones(900))
    unit = np.sqrt((points**2).mean(axis=0))
    assert (root @ root.T - points.T @ points / 900) / np.outer(unit, unit) == pytest.approx(
        0, abs=1e-12
    )


def test_distances_in_a_large_table_recover_the_scale_of_each_row():
    scales = np.geomspace(0.3, 3, 520)
    X = RANDOM.standard_normal((520, 520)) + 3 * RANDOM.standard_normal((520, 1))
    assert np.std(np.log(sample_distances(X * scales[:, None], center=True) / scales**2)) < 0.15


def test_inflation_is_bartletts():
    from scipy.signal import lfilter

    rows = lfilter([1], [1, -0.6], RANDOM.standard_normal((4000, 10)), axis=0)
    assert inflation(rows) == pytest.approx(1.36 / 0.64, rel=0.05)

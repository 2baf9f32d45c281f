"""What "auto" becomes, and what must stay true whatever it becomes."""

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from fiedler_sgl._common.runtime import core_run
from fiedler_sgl._input.samples import as_samples
from fiedler_sgl._moments.table import Shape
from fiedler_sgl._pipeline.fit import options_of_fit
from fiedler_sgl._pipeline.problem import problem_of
from fiedler_sgl._pipeline.tabulate import tabulate
from fiedler_sgl._tuning import folds, search
from reference import PLAIN, assert_sound, objective, sample


def covariance_behind(graph, X):
    points = (X - graph.location) / graph.scale
    return points.T @ (graph.sample_weights[:, None] * points) / len(X)


def folds_of(X, **given):
    options, _ = options_of_fit({"signed": False} | given)
    with core_run(1) as run:
        data = tabulate(problem_of(as_samples(X), options), run)
        return list(folds.make_folds(data, Shape(0.5, True), run))


@pytest.mark.parametrize("options", [{}, {"standardize": 0.5}, {"mu": 0.02}, PLAIN])
@pytest.mark.parametrize("n_samples", [12, 60])
def test_the_result_is_the_optimum_for_its_own_params_and_moments(options, n_samples):
    X = sample(20, n_samples) * np.linspace(1, 3, 20) + 5
    graph = fiedler_sgl.fit(X, **options)
    S = covariance_behind(graph, X)
    assert graph.objective == pytest.approx(objective(graph.adjacency.toarray(), S, **graph.params))
    assert graph.gap < 1e-3
    assert graph.params["gamma"] > 0
    assert np.log(graph.scale).mean() == pytest.approx(0, abs=1e-12)


def test_plain_options_give_exactly_the_second_moments():
    X = sample(10, 8) + 1
    assert covariance_behind(fiedler_sgl.fit(X, **PLAIN), X) == pytest.approx(
        X.T @ X / 8, rel=1e-14
    )


def test_the_table_marks_the_choice():
    graph = fiedler_sgl.fit(sample(30, 15))
    table = graph.tuning
    assert len({len(column) for column in table.values()}) == 1
    assert all(np.isfinite(column).all() for column in table.values())
    (row,) = np.flatnonzero(table["chosen"])
    assert table["beta"][row] == graph.params["beta"]
    assert table["standardize"][row] == graph.params["standardize"]
    assert table["degree"][row] <= graph.params["degree"]
    assert table["beta"].min() < graph.params["beta"] < table["beta"].max()


@pytest.mark.parametrize("sparsity", [{"mu": 0.01}, {"degree": 5}])
def test_given_coefficients_run_no_cross_validation(monkeypatch, sparsity):
    monkeypatch.delattr(search, "make_folds")
    graph = fiedler_sgl.fit(sample(20, 15), beta=0.3, **sparsity)
    assert graph.tuning == {}
    assert graph.params["standardize"] is False
    unequal = sample(20, 15) * np.geomspace(1, 1000, 20)
    assert fiedler_sgl.fit(unequal, beta=0.3, **sparsity).params["standardize"] is True


@pytest.mark.parametrize(
    ("given", "tuned"),
    [
        ({"mu": 0.02}, "beta"),
        ({"degree": 4}, "beta"),
        ({"beta": 0.2}, "degree"),
        ({"beta": 0}, "degree"),
    ],
)
def test_one_coefficient_is_kept_while_the_other_is_tuned(given, tuned):
    graph = fiedler_sgl.fit(sample(30, 20), **given)
    assert graph.params | given == graph.params
    assert np.ptp(graph.tuning[tuned]) > 0
    assert_sound(graph)


def test_the_ridge_follows_the_data():
    def ridge(X):
        graph = fiedler_sgl.fit(X)
        return graph.params["beta"] * len(X) / graph.params["gamma"] ** 2

    smooth = datasets.us_weather().X[::12, :40]
    noise = np.random.default_rng(0).standard_normal(smooth.shape)
    assert ridge(noise) > 10 * ridge(smooth)


def test_many_samples_give_the_true_graph():
    truth = datasets.ring_graph(30, neighbours=1)
    graph = fiedler_sgl.fit(datasets.signals(truth, 1000))
    assert metrics.edge_f1(graph, truth) == 1
    assert metrics.relative_error(graph, truth) < 0.15


def test_scales_are_removed_only_where_they_are_foreign():
    X = sample(30, 40)
    assert fiedler_sgl.fit(X).params["standardize"] is False
    units = np.exp(0.6 * np.random.default_rng(0).standard_normal(30))
    assert fiedler_sgl.fit(X * units).params["standardize"] is True


@pytest.mark.parametrize("value", [1.5, -0.5, 2, "yes", np.nan])
def test_a_power_outside_the_range_is_refused(value):
    with pytest.raises(ValueError, match="standardize must be"):
        fiedler_sgl.fit(sample(10, 10), standardize=value)


@pytest.mark.parametrize("n_nodes", [20, 400])
@pytest.mark.parametrize("steps", [{}, {"transform": "ranks", "factors": 1}])
def test_held_out_rows_do_not_reach_their_fold(n_nodes, steps):
    given = {"transform": False, "memory": False, "factors": False, "robust": "rows,tails"} | steps
    X = sample(n_nodes, 20)
    before = folds_of(X, **given)[0]
    held_out = before.held_out.positions
    X[held_out] = 3 * np.random.default_rng(0).standard_normal((len(held_out), n_nodes))
    after = folds_of(X, **given)[0]
    np.testing.assert_equal(before.nodes, after.nodes)
    np.testing.assert_allclose(before.table.rows, after.table.rows, atol=1e-12)
    np.testing.assert_allclose(before.table.distances, after.table.distances)


def test_weak_edges_of_the_model_are_not_padded_for_what_patches_cut_off():
    truth = datasets.grid_graph(1024)
    graph = fiedler_sgl.fit(datasets.signals(truth, 150, random_state=5)[:100])
    assert graph.params["degree"] < 5
    assert metrics.edge_f1(graph, truth) > 0.6


def test_a_large_problem_is_tuned_on_connected_patches():
    truth = datasets.ring_graph(700)
    X = datasets.signals(truth, 100, alpha=0.2)
    pairs = np.argwhere(np.triu(datasets.ring_graph(700, neighbours=6).toarray()))
    assert all(80 < len(fold.held_out.variance) <= 256 for fold in folds_of(X, allowed=pairs))
    graph = fiedler_sgl.fit(X, allowed=pairs)
    assert graph.params["method"] == "sketch"
    assert metrics.edge_recall(graph, truth) > 0.9
    assert graph.params["degree"] <= 7

"""The test of differences, and the pooling beneath it."""

import numpy as np
import pytest
from scipy import signal, sparse, stats

from fiedler_sgl import datasets, fit_joint
from fiedler_sgl._common.edge_lists import edges_of
from fiedler_sgl._joint.differences import _multipliers, _q_values
from fiedler_sgl._joint.evidence import Estimates, conditioning_sets, estimates_of
from fiedler_sgl._joint.pool import Pool
from fiedler_sgl._model.moments.imputation import rough_table
from fiedler_sgl._model.moments.table import Table

GRID = datasets.grid_graph(25)


def plain(rows):
    return Table(rows, np.zeros(rows.shape[1]), None, True)


def test_estimates_are_the_correlations_of_residuals():
    X = datasets.signals(GRID, 40)
    pairs = edges_of(GRID)[0]
    sets = conditioning_sets(GRID, pairs, [plain(X)])
    partial, _ = estimates_of([plain(X)], sets, np.ones(1), np.ones(1), student=False)
    for (i, j), z in zip(pairs, partial.values[0], strict=True):
        others = sorted({*GRID[[i, j]].indices} - {i, j})
        design = np.column_stack([np.ones(40), X[:, others]])
        residuals = X[:, [i, j]] - design @ np.linalg.lstsq(design, X[:, [i, j]], rcond=None)[0]
        assert np.tanh(z) == pytest.approx(np.corrcoef(residuals.T)[0, 1], abs=1e-6)


@pytest.mark.parametrize(("distribution", "memory"), [("gaussian", 0), ("t", 0), ("gaussian", 0.6)])
def test_tables_of_one_graph_scatter_as_the_variances_say(distribution, memory):
    tables = []
    for seed in range(30):
        X = datasets.signals(GRID, 60 + 5 * seed, distribution=distribution, random_state=seed)
        for row in range(1, len(X)):
            X[row] += memory * X[row - 1]
        tables.append(rough_table(X, center=True, robust=True, signed=False))
    sets = conditioning_sets(GRID, edges_of(GRID)[0], tables)
    inflations = np.array([table.inflation for table in tables])
    partial, _ = estimates_of(tables, sets, np.ones(30), inflations, student=True)
    assert partial.heterogeneity().mean() / 29 == pytest.approx(1, abs=0.2)


def test_a_step_of_two_tables_is_their_heterogeneity():
    estimates = Estimates(np.array([[1.0], [4.0]]), np.array([[1.0], [2.0]]))
    assert [*estimates.steps()[0], *estimates.heterogeneity()] == pytest.approx([3, 3])


@pytest.mark.skipif(not hasattr(stats, "false_discovery_control"), reason="needs SciPy 1.11")
def test_q_values_of_a_complete_graph_are_benjamini_and_hochbergs():
    p_values = np.random.default_rng(0).random(10) ** 3
    expected = stats.false_discovery_control(p_values)
    np.testing.assert_allclose(_q_values(p_values * _multipliers(np.ones(10, bool), 5)), expected)


def test_only_the_changed_edges_are_listed_whatever_the_units():
    changed = GRID.toarray()
    i, j = np.unravel_index(changed.argmax(), changed.shape)
    changed[i, j] = changed[j, i] = 0
    changed[0, 24] = changed[24, 0] = 2
    tables = {
        "before": datasets.signals(GRID, 1500),
        "after": 3 * datasets.signals(sparse.csr_array(changed), 1000, random_state=1),
    }
    joint = fit_joint(tables)
    assert joint.p_value == 0.001
    listed = joint.differences(0.01)
    assert {*zip(listed["source"], listed["target"], listed["highest"], strict=True)} == {
        (i, j, "before"),
        (0, 24, "after"),
    }
    assert joint.differences(None)["q_value"].is_monotonic_increasing
    with pytest.raises(ValueError, match="fdr must be a share"):
        joint.differences(5)


def test_the_pooled_covariance_has_the_weights_but_not_the_means():
    first, second = (datasets.signals(GRID, 30, random_state=seed) for seed in (0, 1))
    pool = Pool([plain(first), plain(second + 7)])
    found = pool.weighted({0: 1.0, 1: 0.5}, student=False)
    own = [np.cov((X / r).T, bias=True) for X, r in zip((first, second), pool.ratios, strict=True)]
    root = found.root(student=False)
    np.testing.assert_allclose(root @ root.T, (own[0] + 0.5 * own[1]) / 1.5, atol=1e-10)


FAULTS = {
    "memory": lambda X, rng: signal.lfilter([1], [1, -0.8], X, axis=0),
    "gaps": lambda X, rng: np.where(rng.random(X.shape) < 0.15, np.nan, X),
    "factor": lambda X, rng: X + 2 * rng.normal(size=(len(X), 1)) * np.cos(np.arange(25)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_what_a_tables_rows_have_in_common_makes_no_difference(fault):
    rng, p_values, n_lists = np.random.default_rng(0), [], 0
    for X in datasets.signals(GRID, 3200).reshape(8, 2, 200, 25):
        joint = fit_joint([FAULTS[fault](half, rng) for half in X], memory=False)
        p_values.append(joint.p_value)
        n_lists += len(joint.differences()) > 0
    assert np.mean(p_values) > 0.25
    assert n_lists <= 1


def test_more_tables_than_runs_are_still_told_apart():
    edge, rng = np.array([[1, 0.9, 0], [0, 0.4, 0], [0, 0, 1]]), np.random.default_rng(0)
    tables = [rng.normal(size=(12, 3)) @ edge[:, np.roll(range(3), k)] for k in range(260)]
    steps = dict.fromkeys(["transform", "memory", "factors", "robust"], False)
    assert fit_joint(tables, beta=0.1, degree=2, **steps).p_value <= 0.01


def test_swapped_nodes_are_found_although_all_nodes_follow_a_slow_cycle():
    X = datasets.signals(GRID, 360) + 30 * np.sin(np.arange(360) / 57)[:, None]
    X[180:, [0, 24]] = X[180:, [24, 0]]
    joint = fit_joint(np.split(X, 2), memory=False, factors=False, transform=False)
    assert joint.p_value < 0.05
    assert {0, 24} & {*joint.differences(0.1)[["source", "target"]].to_numpy().ravel()}


def ring_tables(first_seed):
    ring = datasets.ring_graph(10, neighbours=1)
    return [datasets.signals(ring, 120, random_state=first_seed + k) for k in range(5)]


def test_a_sequence_whose_edges_flip_their_signs_is_said_to_change_there():
    tables = ring_tables(0)
    for table in tables[2:]:
        table[:, ::2] *= -1
    joint = fit_joint(tables, ordered=True)
    assert joint.p_value <= 0.05
    assert any("changes at 2" in note for note in joint.notes)


@pytest.mark.parametrize("first_seed", [0, 5, 10])
def test_a_steady_sequence_is_said_to_change_only_if_the_test_finds_a_change(first_seed):
    joint = fit_joint(ring_tables(first_seed), ordered=True)
    assert any("changes at" in note for note in joint.notes) == (joint.p_value <= 0.05)

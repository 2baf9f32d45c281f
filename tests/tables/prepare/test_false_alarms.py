"""Steps that destroy information act on at most 1% of clean tables, and vary smoothly."""

import numpy as np
import pytest
from scipy import signal

from clean_tables import FAMILIES, STEPS, clean_table, false_alarms
from fiedler_sgl import datasets, describe, fit, fit_joint

Z = datasets.signals(datasets.grid_graph(16), 300)
Z /= Z.std(axis=0)


def test_no_step_acts_on_more_than_one_clean_table_in_a_hundred():
    alarms = [false_alarms(clean_table(family, seed)) for family in FAMILIES for seed in range(50)]
    rates = dict(zip(STEPS, np.mean(alarms, axis=0), strict=True))
    assert max(rates.values()) <= 0.01, rates


def test_the_filter_grows_continuously_with_the_autocorrelation():
    tables = (signal.lfilter([1], [1, -a], Z, axis=0) for a in np.arange(0.2, 0.6, 0.02))
    notes = [describe(table)["treatment"][0].split() for table in tables]
    found = [next((float(word) for word in note if word[0] == "0"), 0.0) for note in notes]
    assert found[0] == 0
    assert found[-1] == pytest.approx(0.58, abs=0.03)
    assert 0 <= np.diff(found).min() <= np.diff(found).max() < 0.12


@pytest.mark.parametrize(("momentum", "trend"), [(0.5, 0), (0, -2)])
def test_a_random_walk_with_momentum_or_a_trend_is_differenced(momentum, trend):
    walks = signal.lfilter([1], [1, -momentum], Z + trend, axis=0).cumsum(axis=0)
    assert set(describe(walks)["treatment"]) == {"differences"}


@pytest.mark.parametrize(("code", "mean"), [(-200, 1300), (-1, 1300), (9999, 8200)])
def test_a_customary_code_is_found_near_the_data(code, mean):
    lost = np.random.default_rng(0).random(Z.shape) < 0.05
    table = np.where(lost, code, (mean + 300 * Z).clip(250).round())
    np.testing.assert_array_equal(describe(table)["gaps"], lost.sum(axis=0))


@pytest.mark.parametrize("codes", [[7], [9], [7, 8, 9]])
def test_a_code_near_a_scale_is_found_beside_longer_scales(codes):
    random = np.random.default_rng(0)
    short = np.digitize(Z[:, :8], [-1.2, -0.4, 0.4, 1.2]) + 1
    long = np.digitize(Z[:, 8:], np.linspace(-1.8, 1.8, 10))
    lost = random.random(short.shape) < 0.04
    table = np.hstack([np.where(lost, random.choice(codes, short.shape), short), long])
    assert describe(table)["gaps"].tolist() == [*lost.sum(axis=0), *[0] * 8]


def test_extreme_cells_that_neighbours_share_are_kept():
    random = np.random.default_rng(0)
    pairs = np.repeat(Z, 2, axis=1) + 0.3 * random.normal(size=(300, 32))
    shared = np.repeat(random.random(Z.shape) < 0.01, 2, axis=1)
    assert describe(pairs - 15 * shared)["gaps"].sum() == 0
    alone = random.random(pairs.shape) < 0.01
    assert describe(pairs - 15 * alone)["gaps"].sum() > 0.9 * alone.sum()


def test_rounding_is_not_censoring():
    tables = (np.round(Z[first : first + 25], 1) for first in range(0, 300, 25))
    assert {kind for table in tables for kind in describe(table)["kind"]} <= {"continuous"}


@pytest.mark.parametrize("decimals", [2, 12])
def test_one_quantity_in_three_units_is_no_sum(decimals):
    table = np.column_stack([Z, 3.6 * Z[:, 0], 1.94 * Z[:, 0] + 32]).round(decimals)
    assert set(describe(table)["kind"]) == {"continuous"}


def test_low_counts_share_a_depth_and_ratings_do_not():
    random = np.random.default_rng(0)
    depth = random.lognormal(0, 0.4, (300, 1))
    counts = random.poisson(depth * random.lognormal(-0.5, 0.6, 40))
    assert set(describe(counts)["kind"]) == {"count"}
    ratings = np.digitize(Z + 2 * np.log(depth), [0.3, 1, 1.7])
    assert set(describe(ratings)["kind"]) == {"ordinal"}


@pytest.mark.parametrize("jolt", [0, 8])
@pytest.mark.parametrize("options", [{}, {"covariates": np.arange(300) % 2}])
def test_rare_flags_leave_weights_of_ordinary_size(jolt, options):
    flags = np.zeros((300, 6))
    flags[np.arange(12) * 20, np.arange(12) // 2] = 1
    sensors = Z[:, :6] + jolt * flags.any(axis=1, keepdims=True) * (-1) ** np.arange(6)
    graph = fit(np.hstack([sensors, flags]), **options)
    assert 1e-3 < graph.adjacency.max() < 1e4


def test_a_joint_fit_names_the_nodes_that_it_drops():
    tables = [Z[:100, :6].copy(), Z[100:200, :6]]
    tables[0][:, 4] = 1
    assert any("4 were dropped" in note for note in fit_joint(tables, drop_constant=True).notes)


def test_repeated_rows_are_named_unless_chance_explains_them():
    assert "40 rows repeat" in describe(np.vstack([Z[:60], Z[:40]])).attrs["notes"][0]
    assert not any("repeat" in note for note in describe(Z[:, :6] > 0).attrs["notes"])

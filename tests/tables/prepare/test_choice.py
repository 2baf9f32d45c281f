"""What "auto" notices, and what it leaves alone."""

import numpy as np
import pytest
from scipy import signal

from fiedler_sgl import FiedlerWarning, datasets
from fiedler_sgl._pipeline.fit import options_of_fit
from fiedler_sgl._tables.columns.samples import Known
from fiedler_sgl._tables.prepare import apply_recipe, choose_recipe

K, N = 120, 64
Z = datasets.signals(datasets.grid_graph(N), K)
UNTUNED = {"beta": 0.1, "degree": 6}


def choose(X, **options):
    X = np.asarray(X, dtype=float)
    return choose_recipe(X, list(range(X.shape[1])), options_of_fit(options)[0], Known())


def steps(recipe):
    return recipe.transform, round(recipe.memory, 1), recipe.factors, recipe.cells


def drift(z, share):
    return signal.lfilter([1], [1, -share], z, axis=0)


def raw_tables():
    random = np.random.default_rng(0)
    factor = random.normal(size=(K, 1)) * random.normal(size=N)
    shifts = random.normal(size=(3, N))
    counts = random.poisson(np.exp(1.2 * Z + random.normal(4, 1, N) + factor[:, :1]))
    wrong = random.random(Z.shape) < 0.01
    spikes = wrong * random.choice([-10, 10], Z.shape)
    prices = random.uniform(10, 200, N) * np.exp(np.cumsum(0.03 * Z, axis=0))
    gaps = random.random(Z.shape) < 0.05
    split = np.where((np.arange(K)[:, None] > 70) & (np.arange(N) < 3), 2, 1)
    return {
        "factor": (Z + factor, (False, 0, 1, False)),
        "weak factor": (Z + 0.25 * factor, (False, 0, 1, False)),
        "factor, gaps": (np.where(gaps, np.nan, Z + factor), (False, 0, 1, False)),
        "batches in order": (Z + shifts[np.arange(K) // 40], (False, 0, 2, False)),
        "a small batch": (Z + 2 * shifts[(random.random(K) < 0.2) * 1], (False, 0, 1, False)),
        "skew": (np.exp(1.5 * Z), ("log", 0, 0, False)),
        "skew of both signs": (np.exp(2 * Z) * random.choice([-1, 1], N), ("ranks", 0, 0, False)),
        "heavy tails": (Z**3, ("ranks", 0, 0, False)),
        "counts": (counts, ("clr", 0, 0, False)),
        "proportions": (counts / counts.sum(axis=1, keepdims=True), ("clr", 0, 0, False)),
        "prices": (prices, ("log", 1, 0, False)),
        "prices, splits": (prices / split, ("log", 1, 0, True)),
        "random walk": (Z.cumsum(axis=0), (False, 1, 0, False)),
        "drift": (drift(Z, 0.8), (False, 0.8, 0, False)),
        "cells": (Z + spikes, (False, 0, 0, True)),
        "code": (np.where(wrong, -99.99, Z), (False, 0, 0, True)),
        "skew, drift, factor": (np.exp(drift(Z, 0.72) + factor / 2), ("log", 0.7, 1, False)),
    }  # fmt: skip


RAW = raw_tables()


@pytest.mark.parametrize("name", RAW)
def test_each_trait_gets_its_step_and_a_note_that_says_how_to_stop_it(name):
    X, expected = RAW[name]
    recipe = choose(X)
    assert steps(recipe) == expected
    stops = ["transform=False", "memory=False", "factors=False", 'robust="rows,tails"']
    assert [stop in " ".join(map(str, recipe.notes)) for stop in stops] == list(map(bool, expected))
    assert choose(X, transform=False, memory=False, factors=False, robust="rows,tails").notes == []


@pytest.mark.parametrize("name", RAW)
def test_the_choices_passed_back_give_the_same_values(name):
    X = RAW[name][0].astype(float)
    found = choose(X)
    given = {step: getattr(found, step) or False for step in ("transform", "memory", "factors")}
    again = choose(X, **given, **UNTUNED, robust="rows,tails,cells" if found.cells else True)
    np.testing.assert_array_equal(apply_recipe(X, again).values, apply_recipe(X, found).values)


@pytest.mark.parametrize("name", RAW)
def test_the_unit_and_the_order_of_nodes_do_not_matter(name):
    X, expected = RAW[name]
    assert steps(choose((1 if name == "counts" else 1e-9) * X[:, ::-1])) == expected


@pytest.mark.parametrize("name", ["factor", "batches in order", "heavy tails", "drift", "cells"])
def test_nor_do_their_signs_or_a_gross_row(name):
    X, expected = RAW[name]
    X = X * np.where(np.arange(N) % 3, 1, -1)
    X[50] *= 1e6
    assert steps(choose(X)) == expected


@pytest.mark.parametrize("distribution", ["gaussian", "t"])
def test_clean_signals_are_left_alone(distribution):
    touched = [
        choose(
            datasets.signals(
                make(n_nodes, random_state=seed), n_samples, distribution=distribution, alpha=alpha
            )
        ).notes
        for seed, (n_nodes, n_samples) in enumerate([(8, 40), (30, 6), (30, 2000), (80, 60)])
        for make in (datasets.grid_graph, datasets.erdos_renyi_graph, datasets.geometric_graph)
        for alpha in (0.5, 0.02)
    ]
    assert sum(map(bool, touched)) <= 1


@pytest.mark.parametrize("n_groups", [2, 5])
def test_groups_of_like_nodes_are_the_graph_and_no_factors(n_groups):
    random = np.random.default_rng(0)
    groups = random.normal(size=(K, n_groups))[:, np.arange(N) % n_groups]
    assert (
        choose(2 * groups * random.uniform(0.5, 1.2, N) + random.normal(size=(K, N))).factors == 0
    )


def test_a_strong_factor_is_found_on_small_smooth_graphs():
    random = np.random.default_rng(0)
    tables = (datasets.signals(datasets.geometric_graph(50, random_state=s), 80) for s in range(8))
    found = [choose(z + random.normal(size=(80, 1)) * random.normal(size=50)) for z in tables]
    assert sum(recipe.factors > 0 for recipe in found) >= 7


def test_shuffled_rows_have_no_memory():
    assert choose(np.random.default_rng(0).permutation(RAW["drift"][0])).memory == 0


def test_memory_stays_where_neighbours_share_only_the_slow_part():
    weather = datasets.us_weather().X
    assert [steps(choose(weather[day : day + 120]))[:3] for day in (0, 240)] == [(False, 0, 0)] * 2


def test_a_long_table_is_judged_on_an_excerpt_and_searched_whole():
    X = drift(datasets.signals(datasets.grid_graph(16), 3000), 0.7)
    X[1234, 5] = 400
    recipe = choose(X)
    assert steps(recipe) == (False, 0.7, 0, True)
    assert np.argwhere(np.isnan(apply_recipe(X, recipe).as_given)).tolist() == [
        [1234, 5],
        [1235, 5],
    ]


def test_a_wide_table_is_judged_on_a_sample_of_its_nodes():
    random = np.random.default_rng(0)
    X = datasets.signals(datasets.grid_graph(2000), 80)
    assert choose(X).notes == []
    X += random.normal(size=(80, 1)) * random.normal(size=2000) / 2
    assert steps(choose(np.exp(X))) == ("log", 0, 1, False)


def test_a_zero_outside_the_excerpt_rules_logarithms_out():
    X = np.exp(np.cumsum(0.03 * datasets.signals(datasets.grid_graph(16), 3000), axis=0))
    X[100, 0] = 0
    assert choose(X).plan.steps.tolist() == [""] + ["log"] * 15


def test_the_only_outlying_cell_is_missing():
    X = Z.copy()
    X[3, 7] = 30
    assert np.argwhere(np.isnan(apply_recipe(X, choose(X)).values)).tolist() == [[3, 7]]


def test_exactly_the_codes_become_missing():
    X = 5 * Z[:, :8]
    X[:40, 1] = X[:70, 6] = -99.99
    X[100:103, [1, 2]] = -999
    recipe = choose(X)
    assert sorted(code for code, _ in recipe.codes) == [-999, -99.99]
    np.testing.assert_array_equal(np.isnan(apply_recipe(X, recipe).values), X < -99)


def test_zero_counts_and_the_ends_of_a_scale_are_data():
    random = np.random.default_rng(0)
    ratings = np.clip(np.round(4.3 + 2 * Z), 1, 5)
    for X in (ratings, random.poisson(0.2, Z.shape), Z > 0.8, RAW["counts"][0] // 30):
        assert not choose(X).cells
    assert choose(np.where(random.random(Z.shape) < 0.02, 99, ratings)).codes[0][0] == 99


def test_the_greatest_of_many_counts_coincide_and_are_no_code():
    random = np.random.default_rng(0)
    counts = random.poisson(random.lognormal(2, 1.3, (30, 20_000)))
    assert not choose(counts, transform=False, factors=False).codes


def test_a_node_that_counts_the_rows_takes_no_part():
    X = np.column_stack([Z.cumsum(axis=0), np.arange(K)])
    assert (choose(X).memory, choose(X).idle) == (1, (N,))


@pytest.mark.parametrize("name", ["factor", "skew", "counts", "prices", "drift", "code"])
def test_a_call_that_tunes_nothing_is_told_what_auto_would_do(name):
    X = RAW[name][0]
    with pytest.warns(FiedlerWarning, match="tunes nothing") as caught:
        assert steps(choose(X, **UNTUNED)) == (False, 0, 0, False)
    remedy, refusal = (
        eval(f"dict({part})")
        for part in str(caught[0].message).split("use ")[-1].removesuffix(" if that is meant")
        .split(" to prepare them, or ")
    )  # fmt: skip
    assert steps(choose(X, **UNTUNED, **remedy)) == RAW[name][1]
    assert steps(choose(X, **UNTUNED, **refusal)) == (False, 0, 0, False)

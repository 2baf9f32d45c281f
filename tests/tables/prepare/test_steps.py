"""What each step computes, against plain formulas."""

import numpy as np
import pytest
from scipy import special, stats

from fiedler_sgl import datasets
from fiedler_sgl._tables.columns.keys import timeline_of
from fiedler_sgl._tables.prepare import Recipe, apply_recipe
from fiedler_sgl._tables.prepare.algebra import coefficients, leading_components, nearest_neighbours
from fiedler_sgl._tables.prepare.cells import Limits
from fiedler_sgl._tables.prepare.parts import node_sample
from fiedler_sgl._tables.prepare.recipe import Plan
from fiedler_sgl._tables.prepare.scores import quantile, unit_columns
from fiedler_sgl._tables.prepare.transforms import normal_scores

RANDOM = np.random.default_rng(0)
Z = datasets.signals(datasets.grid_graph(49), 80)
CAUSE = RANDOM.normal(size=(80, 1))
CAUSED = Z + CAUSE * RANDOM.normal(size=49)
COUNTS = RANDOM.poisson(np.exp(Z + 1.5 + 0.5 * CAUSE)).astype(float)
GAPS = RANDOM.random(Z.shape) < 0.1


def recipe(step="", coefficient=0.0, n_nodes=49, **others):
    return Recipe(Plan.uniform(n_nodes, step, coefficient), **others)


RECIPES = {
    "log": (recipe("log"), np.exp(Z)),
    "clr": (recipe("clr"), COUNTS),
    "ranks": (recipe("ranks"), COUNTS),
    "memory": (recipe(coefficient=0.7), Z),
    "cells": (Recipe(limits=Limits(2.5, 2.0)), Z),
    "covariates": (Recipe(design=CAUSE), CAUSED),
    "factors": (Recipe(factors=2), CAUSED),
    "all": (recipe("log", 0.5, factors=1, design=CAUSE, limits=Limits(3.0, 2.0)), np.exp(CAUSED)),
}


def with_gaps(X):
    return np.where(GAPS, np.nan, X)


def proportional(found, expected):
    found, expected = (table - np.nanmean(table, axis=0) for table in (found, expected))
    return np.allclose(found / np.nanstd(found), expected / np.nanstd(expected), equal_nan=True)


def test_an_empty_recipe_copies_nothing():
    prepared = apply_recipe(Z, Recipe())
    assert prepared.values is Z
    assert prepared.as_given is Z


@pytest.mark.parametrize("name", RECIPES)
def test_the_unit_and_the_order_of_nodes_carry_through(name):
    recipe, X = RECIPES[name]
    order = np.random.default_rng(1).permutation(49)
    found = apply_recipe(1e9 * X[:, order], recipe).values / 1e9
    np.testing.assert_allclose(found, apply_recipe(X, recipe).values[:, order], atol=1e-6)


@pytest.mark.parametrize("name", ["ranks", "memory", "cells", "covariates", "factors"])
def test_negated_nodes_stay_negated(name):
    recipe, X = RECIPES[name]
    signs = np.random.default_rng(1).choice([-1, 1], 49)
    found = apply_recipe(with_gaps(X) * signs, recipe).values
    np.testing.assert_allclose(found, apply_recipe(with_gaps(X), recipe).values * signs, atol=1e-7)


@pytest.mark.parametrize(
    "X",
    [Z, COUNTS, with_gaps(COUNTS), np.tile(with_gaps(COUNTS), (50, 1))],
    ids=["plain", "ties", "gaps", "several blocks"],
)
def test_a_normal_score_is_the_normals_mean_over_its_ranks(X):
    X, seen = X[:, :20], np.sum(~np.isnan(X[:, :20]), axis=0)
    first, last = (stats.rankdata(X, end, axis=0, nan_policy="omit") for end in ("min", "max"))
    found = normal_scores(X)
    np.testing.assert_array_equal(np.isnan(found), np.isnan(X))
    ends = special.ndtri((first - 1) / seen)[:5], special.ndtri(last / seen)[:5]
    np.testing.assert_allclose(found[:5], stats.truncnorm.mean(*ends), atol=1e-8)


def test_subjects_lose_their_means_and_no_row_follows_anothers():
    subjects, shuffled = np.arange(80) // 20, RANDOM.permutation(80)
    X = (Z.cumsum(axis=0) + 100 * subjects[:, None])[shuffled]
    timeline = timeline_of(subjects[shuffled], [shuffled.astype(float)], None)
    prepared = apply_recipe(
        X, recipe(coefficient=1.0, subjects=subjects[shuffled], timeline=timeline)
    )
    expected = np.where(np.arange(80)[:, None] % 20, Z, np.nan)[shuffled]
    np.testing.assert_allclose(prepared.values, expected, atol=1e-9)
    assert prepared.lost_freedom == 3


def test_rows_that_sum_to_zero_get_a_level_and_keep_their_contrasts():
    ratios = Z[:, :9] - Z[:, :9].mean(axis=1, keepdims=True)
    found = apply_recipe(ratios, recipe("level", n_nodes=9)).values
    assert proportional(found - found.mean(axis=1, keepdims=True), ratios)
    precision = np.linalg.inv(np.corrcoef(found.T))
    assert abs(np.median(precision[np.triu_indices(9, 1)])) < 0.03
    np.testing.assert_allclose(
        apply_recipe(ratios[::-1], recipe("level", n_nodes=9)).values[::-1], found
    )


@pytest.mark.parametrize("transform", ["log", "clr", "ranks"])
def test_a_transform_keeps_the_overall_spread(transform):
    X = 50 * np.exp(0.2 * Z)
    assert apply_recipe(X, recipe(transform)).values.std(axis=0).mean() == pytest.approx(
        X.std(axis=0).mean(), rel=0.1
    )


def test_log_ratios_lose_the_depth_but_do_not_sum_to_zero():
    found = apply_recipe(np.exp(Z + 3 * CAUSE), recipe("clr")).values
    level = found.mean(axis=1, keepdims=True)
    assert proportional(found - level, Z - Z.mean(axis=1, keepdims=True))
    assert 0.1 < level.std() / found.std() < 0.5


def test_zeros_do_not_carry_the_depth_into_the_ratios():
    depth = np.exp(CAUSE)
    rare = np.random.default_rng(0).poisson(depth * np.r_[np.full(10, 0.05), np.full(30, 50)])
    found = apply_recipe(rare.astype(float), recipe("clr", n_nodes=40)).values
    ratios = found - found.mean(axis=1, keepdims=True)
    assert abs(np.corrcoef(ratios[:, :10].T)[np.triu_indices(10, 1)].mean()) < 0.5
    assert abs(np.corrcoef(ratios[:, :10].mean(axis=1), CAUSE[:, 0])[0, 1]) < 0.2


def test_differences_undo_a_running_sum():
    prepared = apply_recipe(Z.cumsum(axis=0), recipe(coefficient=1.0))
    assert np.isnan(prepared.values[0]).all()
    np.testing.assert_allclose(prepared.values[1:], Z[1:], atol=1e-12)


def test_covariates_leave_nothing_of_their_span():
    design = np.column_stack([CAUSE + 1e6, np.arange(80) % 2, 1 - np.arange(80) % 2])
    effects = 50 * (design - design.mean(axis=0)) @ np.random.default_rng(0).normal(size=(3, 49))
    prepared = apply_recipe(with_gaps(Z + effects), Recipe(design=design))
    plain = apply_recipe(with_gaps(Z), Recipe(design=design))
    assert prepared.lost_freedom == 2
    np.testing.assert_allclose(prepared.values, plain.values, atol=0.1)


@pytest.mark.parametrize("size", [0.3, 1, 10])
@pytest.mark.parametrize("gaps", [False, True])
def test_a_factor_is_taken_out_and_no_direction_is_emptied(size, gaps):
    X = Z + size * (CAUSED - Z)
    rest = apply_recipe(with_gaps(X) if gaps else X, Recipe(factors=1)).values
    error = rest - Z
    assert np.nanstd(error - np.nanmean(error, axis=0)) < 0.35 * Z.std()
    if not gaps:
        least, clean = (np.linalg.eigvalsh(np.cov(table.T))[0] for table in (rest, Z))
        assert least > 0.5 * clean


def test_each_column_is_regressed_on_the_rows_that_it_has():
    design, weights = RANDOM.normal(size=(80, 3)), RANDOM.uniform(0.5, 2, 80)
    found = coefficients(design, with_gaps(Z), weights)
    for node, seen in enumerate(~GAPS.T):
        roots = np.sqrt(weights[seen])
        expected = np.linalg.lstsq(design[seen] * roots[:, None], Z[seen, node] * roots, rcond=None)
        np.testing.assert_allclose(found[:, node], expected[0], atol=1e-8)


@pytest.mark.parametrize("shape", [(20, 50), (50, 20), (510, 520)])
def test_components_are_the_singular_vectors(shape):
    table = np.random.default_rng(0).normal(size=shape) * 0.9 ** np.arange(shape[1])
    patterns, strengths = leading_components(table, 3)
    left, singular, _ = np.linalg.svd(table, full_matrices=False)
    np.testing.assert_allclose(strengths, singular[:3])
    np.testing.assert_allclose(abs(patterns.T @ left[:, :3]), np.eye(3), atol=1e-5)


@pytest.mark.parametrize("X", [Z, with_gaps(Z), np.tile(with_gaps(Z), 20)])
def test_quantiles_are_numpys(X):
    np.testing.assert_allclose(quantile(X, 0.85), np.nanquantile(X, 0.85, axis=0))


def test_neighbours_are_the_most_correlated_of_all_nodes():
    X = np.random.default_rng(0).normal(size=(30, 2049))
    found = nearest_neighbours(X, unit_columns, 2)
    sample = node_sample(2049)
    correlations = unit_columns(X)[:, sample].T @ unit_columns(X)
    nearest = np.argsort(-abs(correlations))[:, 1:3]
    expected = {frozenset((a, b)) for a, own in zip(sample, nearest, strict=True) for b in own}
    assert {*map(frozenset, found.ends.T)} == expected
    np.testing.assert_allclose(found.closest, np.sort(abs(correlations))[:, -2])

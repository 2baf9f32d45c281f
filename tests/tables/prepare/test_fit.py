"""Preparation through `fit`: covariates, errors, and the graph that comes of a raw table."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from fiedler_sgl import datasets, fit, metrics
from fiedler_sgl._tables.columns.covariates import in_order_of
from fiedler_sgl._tables.prepare.covariates import design_of as design_matrix

RANDOM = np.random.default_rng(0)
TRUTH = datasets.grid_graph(36)
Z = datasets.signals(TRUTH, 100)
AGE, SITE = RANDOM.normal(50, 10, 100), RANDOM.integers(3, size=100)
CAUSED = Z + AGE[:, None] * RANDOM.normal(0, 0.1, 36) + RANDOM.normal(size=(3, 36))[SITE]
CAUSES = {"age": AGE.tolist(), "site": ["abc"[site] for site in SITE]}
FRAME = pd.DataFrame(Z[:12, :4], columns=list("abcd"))


def design_of(covariates, n_samples):
    return design_matrix(covariates, {}, {}, n_samples, judge=True)


@pytest.fixture(scope="module")
def clean():
    return metrics.average_precision(fit(Z).probability, TRUTH)


@pytest.mark.parametrize(
    ("X", "options"),
    [
        (CAUSED, {"covariates": pd.DataFrame(CAUSES)}),
        (Z + RANDOM.normal(size=(100, 1)) * RANDOM.normal(size=36), {}),
        (100 * np.exp(np.cumsum(0.02 * Z, axis=0)), {}),
        (RANDOM.poisson(np.exp(1.2 * Z + 5 + RANDOM.normal(0, 0.7, (100, 1)))), {}),
    ],
    ids=["covariates", "factor", "prices", "counts"],
)
def test_a_raw_table_gives_the_clean_graph_and_params_give_it_again(X, options, clean):
    graph = fit(X, **options)
    assert metrics.average_precision(graph.probability, TRUTH) > 0.88 * clean
    assert graph.notes
    assert graph.n_samples == len(graph.sample_weights) == 100

    assert metrics.relative_error(fit(X, **options, **graph.params), graph) < 1e-3


@pytest.mark.parametrize(
    "covariates",
    [
        CAUSES,
        pl.DataFrame(CAUSES),
        pd.DataFrame(CAUSES).astype({"age": "Float64", "site": "category"}),
        list(zip(*CAUSES.values(), strict=True)),
        np.array(list(zip(*CAUSES.values(), strict=True)), dtype=object),
    ],
    ids=["dict", "Polars", "pandas", "list", "objects"],
)
def test_covariates_are_read_from_any_table(covariates):
    design = design_of(covariates, 100)[0]
    np.testing.assert_array_equal(design[:, 0], AGE)
    np.testing.assert_array_equal(design[:, 1:] @ design[:, 1:].T, SITE[:, None] == SITE)


@pytest.mark.parametrize("make", [list, np.array, pd.Series, pl.Series, pd.Categorical])
def test_one_covariate_may_be_a_column(make):
    assert design_of(make(CAUSES["site"]), 100)[0].shape == (100, 3)


def test_dates_are_a_trend():
    design = design_of(pd.date_range("2030-01-01", periods=5), 5)[0]
    np.testing.assert_array_equal(design[:, 0], 86400 * np.arange(5))


def test_labelled_covariates_follow_the_labels_of_the_samples():
    ages = pd.Series([1, 2, 3], index=list("abc"))
    assert in_order_of(ages, list("cab")).tolist() == [3, 1, 2]
    assert in_order_of(ages, range(3)).tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="no row for the samples 'x'"):
        in_order_of(ages, list("abx"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transform": "log"}, "'a', 'b', 'c', 'd' are zero or less; transform=\"ranks\""),
        ({"transform": "clr"}, "'a'.* are negative"),
        ({"factors": 4}, "fewer than the nodes"),
        ({"covariates": np.arange(11)}, "11 rows, but the data have 12"),
        ({"covariates": {"age": [None] * 12}}, "'age' has no value at all"),
        ({"covariates": [np.inf, *range(11)]}, "not finite at row 0"),
        ({"covariates": list("abcdefghijkl")}, "another category in each row"),
        ({"covariates": np.eye(12)[:, :11]}, "no degree of freedom is left of 12 samples"),
        ({"covariates": np.eye(12)[:, :9], "factors": 2}, "covariates 9, factors 2"),
        ({"covariates": FRAME["b"]}, "nothing that varies is left of 'b'"),
        ({"covariates": "age"}, "must be a table"),
        ({"covariates": np.ones((12, 2, 2))}, "must be a table"),
    ],
)
def test_a_step_that_cannot_apply_names_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        fit(FRAME, **options)


def test_a_node_that_a_step_uses_up_is_named():
    with pytest.raises(ValueError, match=r"memory=1.*'day'.*memory=False"):
        fit(FRAME.assign(day=np.arange(12)), memory=True, kinds="continuous")
    X = pd.DataFrame(Z[:30, :4].copy(), columns=list("abcd"))
    X.iloc[:5, 0] = X.iloc[2:, 1] = -999
    with pytest.raises(ValueError, match=r"-999.*left of 'b'"):
        fit(X)


@pytest.mark.parametrize("transform", [False, "ranks"])
def test_a_huge_cell_or_unit_is_not_taken_for_a_node_used_up(transform):
    X = Z[:40, :8] * np.r_[1e12, np.ones(7)]
    X[5, 3] = 1e12
    assert fit(X, covariates=AGE[:40], transform=transform).n_nodes == 8


@pytest.mark.parametrize("shape", [(4, 2), (5, 3), (6, 30)])
@pytest.mark.parametrize("transform", ["log", "clr", "ranks"])
def test_every_step_can_be_asked_of_a_tiny_table(shape, transform):
    graph = fit(np.exp(Z[: shape[0], : shape[1]]), transform=transform, memory=0.5, factors=1)
    assert np.isfinite(graph.adjacency.data).all()
    assert len([note for note in graph.notes if "asks" in note]) == 3


@pytest.mark.parametrize("cause", ["factors", "covariates"])
def test_the_events_of_resting_nodes_stay_when_a_cause_is_set_aside(cause):
    random = np.random.default_rng(0)
    hidden = random.normal(size=(300, 1))
    X = datasets.signals(datasets.grid_graph(36), 300) + hidden * random.normal(size=36)
    X[:, :6] = random.random((300, 6)) < 0.03
    given = {"factors": 1} if cause == "factors" else {"covariates": hidden}
    graph = fit(X, transform=False, **given)
    assert not any("missing" in note for note in graph.notes)
    assert graph.params["robust"] is True  # no guard of cells was needed


def unordered_tables():
    random = np.random.default_rng(0)
    long, wide = datasets.signals(TRUTH, 700), datasets.signals(datasets.grid_graph(400), 60)
    cause = random.normal(size=(700, 1)) * random.normal(size=36)
    spikes = 12 * (random.random(long.shape) < 0.004)
    return {
        "bounded": 1 / (1 + np.exp(2 - 2 * Z)),
        "long, some skewed": np.exp(long * np.linspace(0.05, 0.8, 36)),
        "long, a factor, cells": long + cause + spikes,
        "long counts": random.poisson(np.exp(long + 3 + random.normal(0, 0.7, (700, 1)))),
        "wide, a factor": np.exp(wide + random.normal(size=(60, 1)) * random.normal(size=400) / 2),
    }


UNORDERED = unordered_tables()


@pytest.mark.parametrize("name", UNORDERED)
def test_rows_without_memory_give_the_same_graph_in_any_order(name):
    X = UNORDERED[name]
    graph, shuffled = fit(X), fit(np.random.default_rng(1).permutation(X))
    assert graph.notes == shuffled.notes != []
    assert metrics.relative_error(shuffled, graph) < 1e-3

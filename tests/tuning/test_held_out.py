"""The scores of held-out samples, against their definitions."""

import numpy as np
import pytest
from scipy import stats

from fiedler_sgl import _core, datasets
from fiedler_sgl._common.edge_lists import edges_of, laplacian_of
from fiedler_sgl._moments.table import Summary
from fiedler_sgl._solving.solver import Edges, Moments, Start
from fiedler_sgl._tuning.folds import PATCH, HeldOut, held_out_rows
from fiedler_sgl._tuning.held_out import Sums, held_out_sums

N_NODES, N_ROWS, ALPHA = 9, 6, 0.3
TRUTH = datasets.ring_graph(N_NODES, negative_share=0.3)
MODEL = Start(Edges(*edges_of(TRUTH)), ALPHA)


def case(width, missing, size=1.0):
    random = np.random.default_rng(0)
    location, scale = random.normal(size=N_NODES), random.lognormal(size=N_NODES)
    moments = Moments(random.normal(size=(N_NODES, width)), np.zeros(N_NODES))
    values = size * random.normal(size=(N_ROWS, N_NODES))
    values[random.random(values.shape) < missing] = np.nan
    if missing:
        values[-1] = np.nan
    weights = random.uniform(0.5, 2, (2, N_ROWS))
    held_out = HeldOut(np.arange(N_ROWS), values, *weights, random.uniform(0.5, 2, N_NODES))
    return Summary(location, scale, np.ones(width), moments), held_out


def by_regression(covariance, location, held_out):
    """Each cell on the others of its row, straight from the covariance."""
    log_likelihood, totals = 0.0, np.zeros((3, N_ROWS))
    for row, node in np.argwhere(~np.isnan(held_out.values)):
        centred = held_out.values[row] - location
        others = np.setdiff1d(np.flatnonzero(~np.isnan(centred)), node)
        slopes = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, node])
        prediction = slopes @ centred[others]
        residual = centred[node] - prediction
        variance = covariance[node, node] - slopes @ covariance[others, node]
        weighted = residual * np.sqrt(held_out.weights[row])
        log_likelihood += stats.t.logpdf(weighted, 8, scale=np.sqrt(variance * 6 / 8))
        products = np.array([residual**2, residual * prediction, prediction**2])
        totals[:, row] += products / held_out.variance[node]
    error, cross, size = totals @ held_out.weights
    return Sums(log_likelihood, error, held_out.inlier_weights * totals[0], cross, size)


@pytest.mark.parametrize("width", [4, 9])
@pytest.mark.parametrize("n_components", [0, 2])
@pytest.mark.parametrize(("missing", "size"), [(0, 1), (0.3, 1), (0.1, 1e60)])
def test_sums_are_those_of_the_blended_covariance(width, n_components, missing, size):
    training, held_out = case(width, missing, size)
    components = np.random.default_rng(1).normal(size=(N_NODES, n_components))
    own = np.linalg.inv(laplacian_of(TRUTH, ALPHA).toarray()) + components @ components.T
    factor, shares = training.moments.factor, (0.0, 0.2, 0.9)
    found = held_out_sums(MODEL, components, training, held_out, shares, _core.Run())
    for share, sums in zip(shares, found, strict=True):
        blend = (1 - share) * own + share * factor @ factor.T
        covariance = blend * np.outer(training.scale, training.scale)
        expected = by_regression(covariance, training.location, held_out)
        assert np.hstack(sums) == pytest.approx(np.hstack(expected), rel=1e-9)


@pytest.mark.parametrize("share", [-0.1, 1.0, np.nan])
def test_a_share_must_leave_some_of_the_model(share):
    training, held_out = case(4, 0)
    with pytest.raises(ValueError, match="a share must be"):
        held_out_sums(MODEL, np.empty((N_NODES, 0)), training, held_out, [share], _core.Run())


@pytest.mark.parametrize("n_nodes", [10, 100, PATCH, 1000, 5000])
@pytest.mark.parametrize("n_rows", [8, 50, 600, 2000, 50_000])
def test_a_split_trains_on_most_rows_and_no_row_is_held_out_twice(n_rows, n_nodes):
    tests, _ = held_out_rows(n_rows, n_nodes)
    rows = np.concatenate(tests)
    assert len(np.unique(rows)) == len(rows)
    assert max(map(len, tests)) <= n_rows / 5 + 2


def test_a_larger_graph_is_tuned_on_more_patches_up_to_a_limit():
    splits = (held_out_rows(100, n_nodes) for n_nodes in (2000, 100_000, 500_000, 1_000_000))
    assert [len(tests) * each for tests, each in splits] == [4, 12, 32, 32]


def test_a_tall_table_has_one_split_that_samples_the_whole_series():
    (rows,), _ = held_out_rows(2000, 200)
    assert len(rows) * 200 >= 30_000
    assert set(rows // 500) == {0, 1, 2, 3}

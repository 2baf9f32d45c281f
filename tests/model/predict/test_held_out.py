"""The scores of held-out rows, against their definition."""

import numpy as np
import pytest
from scipy import stats

from fiedler_sgl import _core, datasets
from fiedler_sgl._common.edge_lists import laplacian_of

PRECISION = laplacian_of(datasets.ring_graph(9, negative_share=0.3), 0.3).toarray()


def by_regression(covariance, values, weights):
    """Each cell on the others of its row, straight from the covariance."""
    log_likelihood = error = 0.0
    for row, node in np.argwhere(~np.isnan(values)):
        others = np.setdiff1d(np.flatnonzero(~np.isnan(values[row])), node)
        slopes = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, node])
        residual = (values[row, node] - slopes @ values[row, others]) * np.sqrt(weights[row])
        variance = covariance[node, node] - slopes @ covariance[others, node]
        log_likelihood += stats.t.logpdf(residual, 8, scale=np.sqrt(variance * 6 / 8))
        error += residual**2
    return log_likelihood, error


def sums(loadings, root, parts, values, weights):
    given = {"values": values, "row_weights": weights, "run": _core.Run()}
    return _core.blended_sums(PRECISION, loadings, root, parts, **given)


@pytest.mark.parametrize("width", [4, 9])
@pytest.mark.parametrize("n_components", [0, 2])
@pytest.mark.parametrize(("missing", "size"), [(0, 1), (0.3, 1), (0.1, 1e60)])
def test_sums_are_those_of_the_blended_covariance(width, n_components, missing, size):
    random = np.random.default_rng(0)
    loadings, root = random.normal(size=(9, n_components)), random.normal(size=(9, width))
    values, weights = size * random.normal(size=(6, 9)), random.uniform(0.5, 2, 6)
    values[random.random(values.shape) < missing] = np.nan
    own, parts = np.linalg.inv(PRECISION) + loadings @ loadings.T, (0.0, 0.2, 0.9)
    expected = [by_regression((1 - p) * own + p * root @ root.T, values, weights) for p in parts]
    np.testing.assert_allclose(sums(loadings, root, parts, values, weights), expected, rtol=1e-9)


@pytest.mark.parametrize("part", [-0.1, 1.0, np.nan])
def test_a_blend_must_leave_some_of_the_model(part):
    with pytest.raises(ValueError, match="must be"):
        sums(np.empty((9, 0)), np.eye(9), [part], np.ones((2, 9)), np.ones(2))

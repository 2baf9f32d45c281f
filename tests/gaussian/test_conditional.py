import numpy as np
import pytest
from scipy import sparse

from fiedler_sgl import ConvergenceWarning
from fiedler_sgl._common.edge_lists import laplacian_of
from fiedler_sgl._gaussian.conditional import conditional_mean


def random_precision(n_nodes, rng, alpha=0.05):
    rows = np.repeat(np.arange(n_nodes), 3)
    columns = (rows + rng.integers(1, n_nodes, len(rows))) % n_nodes
    half = sparse.csr_array((rng.uniform(0.1, 3, len(rows)), (rows, columns)), (n_nodes, n_nodes))
    return laplacian_of(half + half.T, alpha)


def with_gaps(shape, share, rng):
    return np.where(rng.random(shape) < share, np.nan, rng.normal(size=shape))


@pytest.mark.parametrize("noise", [0.0, 1e-9, 0.3, 1e4])
@pytest.mark.parametrize("unit", [1.0, 1e-12, 1e12])
def test_matches_the_covariance_formula(noise, unit):
    rng = np.random.default_rng(0)
    precision, centred = random_precision(40, rng), with_gaps((8, 40), 0.4, rng)
    centred[0], centred[1] = np.nan, rng.normal(size=40)
    mean = conditional_mean(precision / unit**2, centred * unit, noise * unit**2) / unit

    covariance = np.linalg.inv(precision.toarray())
    for sample, found in zip(centred, mean, strict=True):
        seen = ~np.isnan(sample)
        block = covariance[np.ix_(seen, seen)] + noise * np.eye(seen.sum())
        expected = covariance[:, seen] @ np.linalg.solve(block, sample[seen])
        np.testing.assert_allclose(found, expected, atol=1e-7)


def test_an_expander_of_many_nodes_is_solved_and_seen_values_stay():
    rng = np.random.default_rng(1)
    precision, centred = random_precision(100_000, rng), with_gaps((6, 100_000), 0.3, rng)
    mean, gaps = conditional_mean(precision, centred), np.isnan(centred)
    np.testing.assert_array_equal(mean[~gaps], centred[~gaps])
    assert np.abs((precision @ mean.T).T[gaps]).max() < 1e-6


def test_a_system_that_cannot_be_solved_warns():
    indefinite = sparse.csr_array([[1.0, -3, -1], [-3, 1, -1], [-1, -1, 1]])
    with pytest.warns(ConvergenceWarning, match="ill-conditioned"):
        conditional_mean(indefinite, np.array([[np.nan, np.nan, 1.0]]))

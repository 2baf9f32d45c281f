"""The effective number of samples, against closed forms."""

import numpy as np
import pytest
from scipy import signal, sparse

from fiedler_sgl._posterior.inflation import inflation_of, null_variance


def noise(n_rows, n_nodes):
    return np.random.default_rng(0).normal(size=(n_rows, n_nodes))


def test_independent_gaussian_rows_lose_nothing_however_their_nodes_correlate():
    Z = noise(4000, 6)
    assert inflation_of(Z + 2 * Z[:, :1]).total == pytest.approx(1, abs=0.05)


def test_memory_costs_bartletts_factor():
    found = inflation_of(signal.lfilter([1], [1, -0.7], noise(2000, 30), axis=0))
    assert found.dependence == pytest.approx((1 + 0.7**2) / (1 - 0.7**2), rel=0.05)
    assert found.tails == pytest.approx(1, abs=0.02)


def test_rows_of_uneven_size_cost_kishs_factor():
    energy = np.tile([1.0, 1.0, 1.0, 9.0], 500)
    found = inflation_of(noise(2000, 30) * np.sqrt(energy)[:, None])
    assert found.tails == pytest.approx(np.mean(energy**2) / energy.mean() ** 2, rel=0.05)
    assert found.dependence == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("copies", [1, 3])
def test_the_empirical_null_counts_copies_of_rows_in_any_order(copies):
    rows = np.random.default_rng(1).permutation(np.tile(noise(100, 200), (copies, 1)))
    found = null_variance(rows, sparse.eye_array(200, format="csr"), len(rows))
    assert found == pytest.approx(copies, rel=0.08)

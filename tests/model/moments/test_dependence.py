"""The effective number of samples, against closed forms."""

import numpy as np
import pytest
from scipy import signal

from fiedler_sgl._model.moments.dependence import inflation


def noise(n_rows, n_nodes):
    return np.random.default_rng(0).normal(size=(n_rows, n_nodes))


def test_independent_gaussian_rows_lose_nothing_however_their_nodes_correlate():
    Z = noise(4000, 6)
    assert inflation(Z + 2 * Z[:, :1]) == pytest.approx(1, abs=0.05)


def test_memory_costs_bartletts_factor():
    found = inflation(signal.lfilter([1], [1, -0.7], noise(2000, 30), axis=0))
    assert found == pytest.approx((1 + 0.7**2) / (1 - 0.7**2), rel=0.05)


def test_rows_of_uneven_size_cost_kishs_factor():
    energy = np.tile([1.0, 1.0, 1.0, 9.0], 500)
    found = inflation(noise(2000, 30) * np.sqrt(energy)[:, None])
    assert found == pytest.approx(np.mean(energy**2) / energy.mean() ** 2, rel=0.05)

"""The root of a table's covariance, and the distances of its rows."""

import numpy as np
import pytest

from fiedler_sgl._model.moments.sample_weights import sample_distances
from fiedler_sgl._model.moments.table import root_of


def test_the_root_of_a_tall_table_survives_dependent_nodes():
    points = np.random.default_rng(0).standard_normal((900, 60)) * np.geomspace(1e-6, 1e6, 60)
    points[:, 1] = points[:, 0]
    root = root_of(points.copy(), np.ones(900))
    unit = np.sqrt((points**2).mean(axis=0))
    error = (root @ root.T - points.T @ points / 900) / np.outer(unit, unit)
    assert error == pytest.approx(0, abs=1e-12)


def test_distances_in_a_large_table_recover_the_scale_of_each_row():
    random, scales = np.random.default_rng(0), np.geomspace(0.3, 3, 520)
    X = random.standard_normal((520, 520)) + 3 * random.standard_normal((520, 1))
    assert np.std(np.log(sample_distances(X * scales[:, None], center=True) / scales**2)) < 0.15

"""Independent columns give no findings, whatever their distribution."""

import numpy as np
import pytest
from scipy import signal

from fiedler_sgl import fit


def listed(X):
    return fit(X, drop_constant=True).table(fdr=0.1)


def with_memory(random):
    X = random.normal(size=(100, 50))
    X[:, 33:] = signal.lfilter([1], [1, -0.8], X[:, 33:], axis=0)
    return X


def test_gaussian_noise_of_many_nodes_gets_a_list_at_about_the_stated_rate():
    tables = np.random.default_rng(0).normal(size=(20, 150, 150))
    assert sum(not listed(X).empty for X in tables) <= 4


@pytest.mark.parametrize(
    "draw",
    [
        lambda random: (random.random((100, 50)) < 0.05).astype(float),
        lambda random: random.poisson(0.1, (100, 50)).astype(float),
        with_memory,
    ],
    ids=["rare events", "rare counts", "memory in some columns"],
)
def test_pairs_of_high_variance_are_not_listed(draw):
    random = np.random.default_rng(0)
    assert np.mean([len(listed(draw(random))) for _ in range(8)]) < 1


def test_few_rows_of_noise_give_little_more_than_a_tree():
    tables = np.random.default_rng(0).normal(size=(5, 10, 50))
    assert np.median([fit(X).n_edges for X in tables]) <= 1.5 * 49


def test_one_edge_among_noise_is_listed_almost_alone():
    X = np.random.default_rng(0).normal(size=(150, 100))
    X[:, 1] += X[:, 0]
    table = listed(X)
    assert (table["source"].iloc[0], table["target"].iloc[0]) == (0, 1)
    assert len(table) <= 2

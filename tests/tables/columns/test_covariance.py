"""A covariance that is a little indefinite is repaired; one of too high a rank draws a warning."""

import re

import numpy as np
import pandas as pd
import pytest

from fiedler_sgl import FiedlerWarning, fit_covariance
from fiedler_sgl._tables.columns.covariance import as_covariance


def chain(n_samples, n_nodes=30, seed=0):
    X = np.random.default_rng(seed).normal(size=(n_samples, n_nodes))
    for node in range(1, n_nodes):
        X[:, node] = 0.7 * X[:, node - 1] + 0.71 * X[:, node]
    return pd.DataFrame(X)


def with_gaps(frame, share):
    return frame.mask(np.random.default_rng(1).random(frame.shape) < share)


def checked(S, n_samples):
    return as_covariance(S, n_samples, drop_constant=False)


INDEFINITE = {
    "four decimals": (chain(25).corr().round(4), 25, "rounding"),
    "two decimals": (chain(20).corr().round(2), 20, "rounding"),
    "Kendall's tau": (np.sin(np.pi / 2 * chain(40).corr("kendall")), 40, "ranks"),
    "tau of few samples": (np.sin(np.pi / 2 * chain(12).corr("kendall")), 12, "ranks"),
    "pairwise deletion": (with_gaps(chain(60), 0.25).corr(), 60, "pairwise"),
    "in other units": (with_gaps(chain(80) * np.logspace(-3, 3, 30), 0.2).cov(), 80, "pairwise"),
}


@pytest.mark.parametrize("case", INDEFINITE)
def test_the_repair_keeps_the_variances_and_says_how_far_it_moved(case):
    S, n_samples, cause = INDEFINITE[case]
    found = checked(S, n_samples)
    repaired, deviation = found.root.T @ found.root, np.sqrt(np.diag(S))
    assert np.diag(repaired) == pytest.approx(np.diag(S), rel=1e-12)
    moved = np.abs((repaired - S.to_numpy()) / np.outer(deviation, deviation)).max()
    (note,) = found.notes
    assert cause in note
    assert float(re.search(r"more than (\S+)\.$", note)[1]) == pytest.approx(moved, rel=0.06)


def test_rounding_adds_nothing_to_the_rank():
    assert checked(chain(25).corr().round(4), 25).rank == 24


def test_a_repaired_matrix_gives_the_graph_of_the_exact_one():
    S, given = chain(25).corr(), {"n_samples": 25, "beta": 0.2, "degree": 4}
    exact, rounded = fit_covariance(S, **given), fit_covariance(S.round(4), **given)
    assert abs(rounded.adjacency - exact.adjacency).max() < 0.01 * exact.adjacency.max()
    assert any("repaired" in note for note in rounded.notes)
    assert not any("repaired" in note for note in exact.notes)


def test_a_wrong_sign_is_refused_and_found():
    S = chain(400).corr().to_numpy(copy=True)
    S[3, 4] = S[4, 3] = -S[3, 4]
    with pytest.raises(ValueError, match=r"too far off.*of 3 and 4 contradicts"):
        checked(S, 400)
    S[3, 4] = S[4, 3] = 7.0
    with pytest.raises(ValueError, match="correlation 7 of 3 and 4 is beyond"):
        checked(S, 400)


@pytest.mark.parametrize("decimals", [4, 6, 15])
def test_a_rank_above_the_count_draws_a_warning(decimals):
    S = chain(200, 12).corr().round(decimals)
    with pytest.warns(FiedlerWarning, match="rank 12.*5 samples"):
        checked(S, 5)
    assert checked(S, 12).rank == 12


@pytest.mark.parametrize("seed", range(10))
def test_rounding_that_leaves_the_matrix_definite_draws_none(seed):
    assert checked(chain(10, 11, seed).corr().round(3), 10).root.shape[1] == 11

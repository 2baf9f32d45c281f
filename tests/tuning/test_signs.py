"""Signs, from their detection to the result."""

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from reference import assert_sound, sample

FLIPS = np.where(np.random.default_rng(0).random(600) < 0.5, -1.0, 1.0)


def with_gaps(X):
    return np.where(np.random.default_rng(1).random(X.shape) < 0.1, np.nan, X)


@pytest.mark.parametrize(
    ("X", "options"),
    [
        (sample(20, 40), {}),
        (with_gaps(sample(20, 40)), {}),
        (sample(20, 40), {"method": "greedy", "beta": 0.2, "mu": 0.01}),
        (sample(600, 30), {"beta": 0.2, "degree": 5}),
    ],
    ids=["tuned", "gaps", "greedy", "sketch"],
)
def test_negating_columns_flips_those_signs_and_nothing_else(X, options):
    flips = FLIPS[: X.shape[1]]
    before, after = (fiedler_sgl.fit(Y, signed=True, **options) for Y in (X, X * flips))
    expected = flips[:, None] * before.signed_adjacency.toarray() * flips
    np.testing.assert_allclose(after.signed_adjacency.toarray(), expected, rtol=1e-6, atol=1e-9)
    assert_sound(after)


def test_opposed_nodes_are_noticed_and_said():
    truth = datasets.grid_graph(36, negative_share=0.3)
    X = datasets.signals(truth, 300)
    for graph in (fiedler_sgl.fit(X), fiedler_sgl.fit_covariance(np.cov(X.T), n_samples=300)):
        assert graph.params["signed"] is True
        assert metrics.edge_f1(graph, truth, match_signs=True) > 0.8
        assert any("signed=False" in note for note in graph.notes)
    assert fiedler_sgl.fit(X, signed=False).signed_adjacency.min() == 0


def test_a_single_reversed_node_keeps_its_edges():
    X = datasets.signals(datasets.ring_graph(40, neighbours=1), 200)
    X[:, 7] *= -1
    row = fiedler_sgl.fit(X).signed_adjacency.toarray()[7]
    assert set(np.argsort(row)[:2]) == {6, 8}
    assert (row[[6, 8]] < 0).all()


def test_positive_graphs_and_noise_stay_positive():
    tables = [sample(20, 30, seed) for seed in range(4)]
    tables += [np.random.default_rng(seed).standard_normal((20, 15)) for seed in range(2)]
    assert not any(fiedler_sgl.fit(X).params["signed"] for X in tables)


def test_a_call_that_tunes_nothing_warns_and_its_advice_holds():
    truth = datasets.ring_graph(20, neighbours=1, negative_share=0.5)
    X, given = datasets.signals(truth, 300), {"beta": 0.01, "degree": 2}
    with pytest.warns(fiedler_sgl.FiedlerWarning, match="signed=True"):
        assert fiedler_sgl.fit(X, **given).signed_adjacency.min() == 0
    signed = fiedler_sgl.fit(X, signed=True, **given)
    assert metrics.edge_f1(signed, truth, match_signs=True) == 1


def test_opposite_columns_without_a_ridge_are_refused():
    X = sample(8, 30)
    X[:, 1] = -X[:, 0]
    with pytest.raises(ValueError, match=r"equal or opposite \(0 and 1\)"):
        fiedler_sgl.fit(X, signed=True, beta=0, mu=0)

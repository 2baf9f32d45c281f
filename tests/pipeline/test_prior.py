"""`prior=`: its forms, the objective that it changes, and the trust that it gets."""

import numpy as np
import pandas as pd
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, metrics
from fiedler_sgl._pipeline.prior import prior_edges

GRID = datasets.grid_graph(25)
X = datasets.signals(GRID, 25)
NAMES = list("abc")
WEIGHTS = np.array([[0, 2, 0], [2, 0, -1], [0, -1, 0]])
FRAME = pd.DataFrame(WEIGHTS, NAMES, NAMES)


def read(prior, kept=(True, True, True)):
    edges, notes = prior_edges(prior, NAMES, np.array(kept))
    return edges and dict(zip(map(tuple, edges.pairs.tolist()), edges.weights, strict=True)), notes


@pytest.mark.parametrize(
    "prior",
    [
        WEIGHTS,
        WEIGHTS + np.eye(3),
        FRAME,
        FRAME.loc[list("cab"), list("bca")],
        pd.DataFrame({"source": ["c", "a"], "target": "b", "weight": [1, 2], "sign": [-1, 1]}),
        pd.DataFrame({"source": list("abc"), "target": list("bab"), "weight": [2, 2, -1]}),
    ],
)
def test_all_forms_give_the_same_edges(prior):
    assert read(prior) == ({(0, 1): 2, (1, 2): -1}, [])


def test_nodes_that_one_side_lacks_are_left_out():
    assert read(FRAME, (False, True, True)) == ({(0, 1): -1}, [])
    edges, notes = read(FRAME.rename(index={"c": "z"}, columns={"c": "z"}))
    assert edges == {(0, 1): 2}
    assert "'z'" in notes[0]
    assert read(np.zeros((3, 3))) == (None, ["The prior has no edges, and was ignored."])


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        (np.ones((4, 4)), "4 nodes and no names"),
        (np.triu(WEIGHTS), "symmetric"),
        (np.where(WEIGHTS == 2, np.nan, WEIGHTS), "finite"),
        (np.ma.masked_equal(WEIGHTS, 2), "finite|masked"),
        (pd.DataFrame(WEIGHTS, list("xyz"), list("xyz")), "no edge of prior joins"),
        (pd.DataFrame(WEIGHTS, list("xyz"), NAMES), "same labels"),
        (pd.DataFrame({"source": list("ab"), "target": list("ba"), "weight": [1, 2]}), "'b'.*'a'"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}), "lacks a source"),
        ("roads.csv", "prior must be a Graph"),
    ],
)
def test_a_bad_prior_is_refused(prior, message):
    with pytest.raises(ValueError, match=message):
        read(prior)


def test_the_graph_is_optimal_under_the_ridge_towards_the_prior():
    graph = fiedler_sgl.fit(X, prior=GRID, alpha=0.5, beta=0.3, gamma=0, mu=0, robust=False)
    weights = graph.adjacency.toarray()
    excess = np.cov(X.T, bias=True) - np.linalg.inv(graph.precision.toarray())
    gradient = np.add.outer(excess.diagonal(), excess.diagonal()) - 2 * excess
    gradient += 0.3 * (weights - GRID.toarray())
    assert abs(gradient[weights > 0]).max() < 5e-3
    assert gradient.min() > -5e-3
    assert graph.gap < 1e-3


@pytest.fixture(scope="module")
def alone():
    return fiedler_sgl.fit(X)


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_a_map_of_the_edges_helps(alone, method):
    graph = fiedler_sgl.fit(X, prior=GRID > 0, method=method)
    assert metrics.edge_f1(graph, GRID) > max(metrics.edge_f1(alone, GRID) + 0.2, 0.85)
    assert "The prior was used" in graph.notes[-1]


def test_the_scale_of_a_prior_does_not_matter():
    small, large = (fiedler_sgl.fit(X, prior=GRID * scale) for scale in (2.0**-30, 2.0**30))
    assert small.edges() == large.edges()


def test_a_useless_prior_is_ignored_with_a_note(alone):
    order = np.random.default_rng(0).permutation(25)
    graph = fiedler_sgl.fit(X, prior=GRID[order][:, order])
    assert "almost ignored" in graph.notes[-1]
    assert metrics.edge_f1(graph, GRID) > metrics.edge_f1(alone, GRID) - 0.1


def test_a_prior_with_signs_gives_them_to_the_graph():
    truth = datasets.grid_graph(25, negative_share=0.4)
    graph = fiedler_sgl.fit(datasets.signals(truth, 25), prior=truth.sign())
    assert metrics.edge_f1(graph, truth, match_signs=True) > 0.85


def test_a_prior_sharpens_the_probabilities():
    found = [fiedler_sgl.posterior(X, prior=prior).probability for prior in (None, GRID > 0)]
    without, with_map = (metrics.average_precision(each, GRID) for each in found)
    assert with_map > without + 0.15


def test_a_large_graph_learns_to_trust_a_right_prior():
    truth = datasets.grid_graph(900)
    graph = fiedler_sgl.fit(datasets.signals(truth, 60), prior=truth > 0)
    assert metrics.edge_f1(graph, truth) > 0.9


@pytest.mark.parametrize("option", ["prior", "allowed"])
def test_pairs_that_name_a_column_which_was_set_aside_are_skipped(option):
    nodes = np.delete(np.arange(25), 2)
    settings = {"kinds": {2: "derived"}, "beta": 0.1, "mu": 0, "gamma": 0}
    table = pd.DataFrame(np.argwhere(GRID.toarray()), columns=["source", "target"])
    expected = fiedler_sgl.fit(X, **settings, **{option: (GRID > 0)[nodes][:, nodes]})
    for given in (GRID > 0, table):
        graph = fiedler_sgl.fit(X, **settings, **{option: given})
        assert (graph.edges(), graph.notes) == (expected.edges(), expected.notes)

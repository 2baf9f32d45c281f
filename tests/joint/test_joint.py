"""Related graphs: what is borrowed, and that units, order and threads change nothing."""

import joblib
import numpy as np
import pandas as pd
import pytest

import fiedler_sgl
from fiedler_sgl import datasets, fit_joint, metrics

GRID = datasets.grid_graph(20)
NAMES = [f"n{node}" for node in range(20)]
UNTUNED = {"beta": 0.05, "degree": 3}


def relabelled(graph, seed):
    order = np.random.default_rng(seed).permutation(graph.shape[0])
    return graph[order][:, order]


def draw(graphs, n_samples):
    return [datasets.signals(graph, n_samples, random_state=k) for k, graph in enumerate(graphs)]


def mean_f1(graphs, truths):
    return np.mean([metrics.edge_f1(*pair) for pair in zip(graphs, truths, strict=True)])


@pytest.fixture(scope="module")
def tables():
    return [X[: 20 + 4 * k] for k, X in enumerate(draw([GRID] * 4, 32))]


@pytest.fixture(scope="module")
def joint(tables):
    return fit_joint(tables, n_threads=1)


def test_tables_of_one_graph_gain_edges_and_prediction(tables, joint):
    alone, new = fiedler_sgl.fit(tables[0]), datasets.signals(GRID, 500, random_state=9)
    first = joint.graphs[0]
    assert metrics.edge_f1(first, GRID) > metrics.edge_f1(alone, GRID) + 0.1
    assert metrics.prediction_error(first, new) < metrics.prediction_error(alone, new)
    errors = [
        metrics.prediction_error(np.linalg.inv(graph.covariance()), new, mean=graph.location)
        for graph in (first, alone)
    ]
    assert errors[0] < errors[1]
    assert [graph.n_samples for graph in joint.graphs] == [20, 24, 28, 32]
    assert joint.shared.n_samples == len(joint.shared.sample_weights) == 104
    assert joint.differences().empty
    edges = GRID.nonzero()
    assert first.probability[edges].mean() > alone.probability[edges].mean() + 0.1


def test_keys_column_order_means_units_and_workers_change_nothing(tables, joint):
    frames = {key: pd.DataFrame(X, columns=NAMES) for key, X in zip("abcd", tables, strict=True)}
    frames["b"] = frames["b"].iloc[:, ::-1] * 8 + 100
    with joblib.parallel_config(backend="threading", n_jobs=2):
        other = fit_joint(frames)
    assert list(other.graphs) == list("abcd")
    for found, expected, unit in zip(
        other.graphs.values(), joint.graphs, (1, 8, 1, 1), strict=True
    ):
        assert found.names == NAMES
        weights = found.adjacency.toarray() * unit**2
        np.testing.assert_allclose(weights, expected.adjacency.toarray(), rtol=0.02, atol=0.01)
    np.testing.assert_allclose(other.graphs["b"].location, joint.graphs[1].location * 8 + 100)


def test_unrelated_tables_get_their_separate_fits():
    tables = draw([relabelled(GRID, seed) for seed in range(3)], 300)
    joint = fit_joint(tables)
    assert "fitted nearly alone" in joint.notes[-1]
    assert mean_f1(joint.graphs, [fiedler_sgl.fit(X).adjacency for X in tables]) > 0.9


def test_prices_give_the_graphs_of_their_returns():
    returns = draw([GRID] * 3, 60)
    prices = [50 * np.exp(np.cumsum(np.vstack([X[:1], X]) / 100, axis=0)) for X in returns]
    expected = [graph.adjacency for graph in fit_joint(returns).graphs]
    assert mean_f1(fit_joint(prices).graphs, expected) > 0.9


def test_nodes_that_a_table_lacks_are_left_out(tables):
    first, second = (pd.DataFrame(X, columns=NAMES) for X in tables[:2])
    joint = fit_joint([first.drop(columns="n3"), second.rename(columns={"n7": "x"})])
    assert joint.graphs[1].names == [name for name in NAMES if name not in ("n3", "n7")]
    assert "lack the nodes 'n7', 'n3', 'x'" in joint.notes[0]


def test_a_map_helps_negative_edges_and_a_shuffled_one_is_ignored():
    truth = datasets.grid_graph(49, negative_share=0.5)
    X, known = datasets.signals(truth, 40), truth != 0
    alone, helped, misled = (
        fiedler_sgl.fit(X, prior=prior) for prior in (None, known, relabelled(known, 0))
    )
    found = [(g.signed_adjacency < 0).multiply(truth < 0).sum() for g in (alone, helped)]
    assert found[1] > 1.2 * found[0]
    assert metrics.edge_f1(misled, truth) > metrics.edge_f1(alone, truth) - 0.05
    assert any("ignored" in note for note in misled.notes)


def test_a_sequence_finds_its_change():
    truths = [GRID] * 3 + [relabelled(GRID, 0)] * 4
    tables = dict(zip(range(2001, 2008), draw(truths, 50), strict=True))
    joint = fit_joint(tables, ordered=True)
    assert "changes at 2004," in joint.notes[-1]
    unordered = fit_joint(tables).graphs.values()
    assert mean_f1(joint.graphs.values(), truths) > mean_f1(unordered, truths)
    assert joint.differences()["change"].mode()[0] == 2004


def test_an_untuned_graph_is_the_fit_with_the_shared_graph_as_prior(tables):
    joint = fit_joint([tables[0], tables[0][::-1]], **UNTUNED)
    expected = fiedler_sgl.fit(tables[0], prior=joint.shared, **UNTUNED)
    np.testing.assert_allclose(
        joint.graphs[0].adjacency.toarray(), expected.adjacency.toarray(), atol=1e-4
    )
    assert not any("prior" in note for note in joint.graphs[0].notes)


def test_all_tables_get_the_same_preparation():
    truth = datasets.grid_graph(12, negative_share=0.4)
    tables = [np.exp(1.5 * X) for X in draw([truth] * 3, 80)]
    tables[2] = tables[2][:8] ** 0.1  # alone, it would show no skew
    tables[0][3, 4] = np.nan
    assert fiedler_sgl.fit(tables[2]).params["transform"] is False

    joint = fit_joint(tables)
    for graph in [*joint.graphs, joint.shared]:
        assert graph.params["transform"] == "log"
        assert np.linalg.eigvalsh(graph.precision.toarray()).min() > 0
    assert metrics.edge_f1(joint.graphs[0], truth, match_signs=True) > 0.7


def test_options_reach_every_graph(tables):
    rng = np.random.default_rng(0)
    causes = [rng.normal(size=(len(X), 1)) for X in tables]
    moved = [X + 5 * cause * rng.normal(size=20) for X, cause in zip(tables, causes, strict=True)]
    moved[1][:, 19] = 1.0
    allowed = np.add.outer(np.arange(20), np.arange(20)) != 9
    joint = fit_joint(
        moved, covariates=causes, allowed=allowed, drop_constant=True, degree=3, method="sketch"
    )
    for graph in joint.graphs:
        assert (graph.dropped, graph.params["method"]) == ([19], "sketch")
        assert graph.n_edges <= 28
        assert not graph.adjacency.toarray()[~allowed[:19, :19]].any()
    assert mean_f1(joint.graphs, [GRID[:19, :19]] * 4) > 0.5


X = datasets.signals(GRID, 10)
FRAME = pd.DataFrame(X, columns=NAMES)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (X, {}, "for one table use fit"),
        (FRAME, {}, "for one table use fit"),
        ([X], {}, "at least 2 tables"),
        ({1: X, "1": X}, {}, "keys of tables must differ"),
        ([X, X[:, :18]], {}, "table 1 has 18 nodes and table 0 has 20"),
        ([FRAME, X], {}, "table 0 has node names and table 1 has none"),
        ([FRAME, FRAME.add_prefix("x")], {}, "only 0 nodes in common"),
        ({"a": FRAME, "b": FRAME.assign(n2=1)}, {}, "table 'b': .*'n2'.*drop_constant=True"),
        ([X, X], {"covariates": X[:, :1]}, "a table for each of the 2 tables"),
        ([X, X], {"covariates": [np.arange(10), np.arange(5)]}, "table 1: covariates has 5 rows"),
        ([X] * 3, {"groups": ["a", "a", "b"]}, "groups 'b' have one subject only"),
        ([X] * 3, {"groups": ["a"] * 3}, "a test needs two groups"),
        ([X] * 3, {"groups": ["a", "b"]}, "a label for each of the 3 tables"),
        ([X] * 3, {"groups": ["a", "a", None]}, "no label for the tables 2"),
        ([X] * 4, {"groups": [0, 0, 1, 1], "ordered": True}, "only one of them"),
        ([X, X], {"ordered": "yes"}, "ordered"),
    ],
)
def test_errors_name_their_cause(given, options, message):
    with pytest.raises(ValueError, match=message):
        fit_joint(given, **options)


@pytest.mark.parametrize("shape", [(2, 2, 2), (3, 3, 6), (3, 6, 2)])
def test_the_smallest_tables_give_graphs(shape):
    joint = fit_joint(np.random.default_rng(0).normal(size=shape), ordered=True)
    assert [graph.n_nodes for graph in joint.graphs] == [shape[2]] * shape[0]
    assert joint.differences().empty

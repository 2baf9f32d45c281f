"""The forms in which a graph may be given, and those in which a result leaves."""

import pickle

import igraph
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pygsp
import pytest
from scipy import sparse

import fiedler_sgl
from fiedler_sgl import augment, cheeger_cut, datasets, sparsify

NAMES = list("abcd")
ROWS = [("a", "b", 1.0), ("b", "c", 2.0), ("c", "d", 3.0), ("d", "a", 4.0), ("a", "c", 5.0)]
TABLE = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
NETWORK = nx.from_pandas_edgelist(TABLE, edge_attr="weight")
MATRIX = nx.to_numpy_array(NETWORK)
FORMS = {
    "array": MATRIX,
    "lists": MATRIX.tolist(),
    "csr_matrix": sparse.csr_matrix(MATRIX),
    "coo_array": sparse.coo_array(MATRIX.astype(int)),
    "pygsp": pygsp.graphs.Graph(MATRIX),
    "named networkx": NETWORK,
    "named igraph": igraph.Graph.TupleList(ROWS, weights=True),
    "named pandas": TABLE,
    "named polars": pl.DataFrame(ROWS, ["Source", "Target", "Weight"], orient="row"),
    "named matrix": pd.DataFrame(MATRIX, NAMES, NAMES).iloc[::-1],
    "named result": sparsify(TABLE, 5),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_graph(form):
    whole = sparsify(FORMS[form], 5)
    assert (whole.adjacency.toarray() == MATRIX).all()
    assert whole.names == (NAMES if form.startswith("named") else [0, 1, 2, 3])
    assert (datasets.signals(FORMS[form], 3) == datasets.signals(MATRIX, 3)).all()
    assert len(sparsify(NETWORK, 5, keep=FORMS[form]).table()) == 5


@pytest.mark.parametrize("option", ["prior", "allowed"])
def test_fit_takes_every_form(option):
    X = pd.DataFrame(datasets.signals(MATRIX, 30), columns=NAMES)
    settings = {"beta": 0.1, "mu": 0, "gamma": 0}
    graphs = [fiedler_sgl.fit(X, **settings, **{option: form}) for form in FORMS.values()]
    assert all(graph.edges() == graphs[0].edges() for graph in graphs)
    assert sparsify(graphs[0], 3).names == NAMES


@pytest.mark.parametrize(
    "keep", [[("b", "a")], [(0, 1)], np.array([[1, 0]]), {("a", "b")}, MATRIX == 1, TABLE[:1]]
)
def test_keep_is_given_by_name_or_by_position(keep):
    assert sparsify(NETWORK, 3).adjacency[0, 1] == 0
    assert sparsify(NETWORK, 3, keep).adjacency[0, 1] == 1


def test_names_of_any_type_are_kept(tmp_path):
    grid = nx.grid_2d_graph(3, 3)
    thin = sparsify(grid, 9, keep=[((0, 0), (0, 1))])
    assert thin.names == list(grid) == cheeger_cut(grid).names
    assert thin.table().iloc[:, :2].apply(tuple, axis=1).isin(list(grid.edges)).all()
    assert thin.to_networkx().has_edge((0, 0), (0, 1))
    thin.save(tmp_path / "thin.npz")
    assert fiedler_sgl.load(tmp_path / "thin.npz").names[1] == "(0, 1)"
    assert cheeger_cut(pd.DataFrame({"source": [30, 10], "target": [10.0, 7.0]})).names == [
        7,
        10,
        30,
    ]


def test_parallel_edges_are_separate_choices():
    table = pd.DataFrame({"source": list("abab"), "target": list("babc"), "weight": [1, 3, 2, 9]})
    thin = sparsify(table, 3)
    assert thin.table()["weight"].tolist() == [3, 2, 9]
    assert (thin.adjacency[0, 1], thin.to_networkx().number_of_edges()) == (5, 3)
    assert "parallel" in thin.notes[0]
    assert sparsify(table, 2, keep=table[:1]).table()["weight"].tolist() == [1, 9]
    assert sparsify(table, 2, keep=[("a", "b")]).table()["weight"].tolist() == [3, 9]


def test_self_loops_are_ignored_with_a_note():
    cut = cheeger_cut(MATRIX + np.diag([0, 7, 0, 0]))
    assert cut.fiedler_value == cheeger_cut(MATRIX).fiedler_value
    assert "self-loops of G at 1 were ignored" in repr(cut)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cheeger_cut(TABLE.assign(weight=[1, -1, 1, 1, 1])), r"negative.*\('b', 'c'\)"),
        (lambda: cheeger_cut(TABLE.assign(weight=[1, None, 1, 1, 1])), r"finite.*\('b', 'c'\)"),
        (lambda: cheeger_cut(np.where(MATRIX == 2, np.inf, MATRIX)), "finite"),
        (lambda: cheeger_cut(TABLE.assign(weight="heavy")), "must be numbers"),
        (lambda: cheeger_cut(nx.DiGraph(NETWORK)), "directed"),
        (lambda: cheeger_cut(igraph.Graph([(0, 1)], directed=True)), "directed"),
        (lambda: cheeger_cut(np.triu(MATRIX)), "symmetric.*directed"),
        (lambda: cheeger_cut(np.ones((5, 2))), "not square"),
        (lambda: cheeger_cut(TABLE.rename(columns={"source": "x"})), "source, target"),
        (lambda: cheeger_cut("roads.csv"), "G must be a Graph"),
        (lambda: cheeger_cut(np.zeros((1, 1))), "two or more nodes"),
        (lambda: sparsify(TABLE, 2), "too few.*at least 3"),
        (lambda: sparsify(TABLE, 3, [("a", "b"), ("b", "c"), ("a", "c")]), "at least 4 with the 3"),
        (lambda: sparsify(TABLE, 4, TABLE), "at least the 5 of keep"),
        (lambda: sparsify(TABLE, 6), "only 5 edges"),
        (lambda: sparsify(TABLE, 3.5), "n_edges must be a whole number"),
        (lambda: sparsify(TABLE, 3, [("a", "z")]), "keep names nodes.*'z'"),
        (lambda: sparsify(TABLE, 3, [("b", "d")]), r"does not have: \('b', 'd'\)"),
        (lambda: sparsify(TABLE, 3, np.zeros((5, 5))), "shape must be 4 × 4"),
        (lambda: augment(TABLE, 2), "only 1 pairs"),
        (lambda: augment(TABLE, 1, TABLE), "only 0 of the candidates"),
        (lambda: augment(TABLE, 1, weight=0), "weight must be"),
        (lambda: augment(np.zeros((4, 4)), 3, [(0, 1), (1, 2), (0, 2)]), "cannot connect.*join 3"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("result", [sparsify(TABLE, 4), augment(TABLE, 1)], ids=["thin", "more"])
def test_a_result_is_saved_pickled_and_drawn(result, tmp_path):
    result.save(tmp_path / "result.npz")
    for copy in (fiedler_sgl.load(tmp_path / "result.npz"), pickle.loads(pickle.dumps(result))):
        assert copy.table().equals(result.table())
        assert (repr(copy), copy.upper_bound) == (repr(result), result.upper_bound)
    result.save(tmp_path / "result.html")
    assert "upper bound" in (tmp_path / "result.html").read_text("utf-8")

    plt.switch_backend("Agg")
    places = dict(zip(NAMES, [(0, 0), (1, 0), (1, 1), (0, 1)], strict=True))
    for coords in (None, places):
        *lines, nodes = result.plot(coords).collections
        assert sum(len(layer.get_segments()) for layer in lines) == max(len(result.table()), 5)
    assert nodes.get_offsets().tolist() == [list(place) for place in places.values()]
    plt.close("all")

import csv
import json
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmread

from fiedler_sgl import FiedlerWarning
from fiedler_sgl._files.export import save
from graphs import AWKWARD_NAMES, signed_graph, small_graph

GRAPH, SIGNED = small_graph(), signed_graph()


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ","), ("TSV", "\t")])
def test_the_edge_table_is_exact_and_holds_no_formula(suffix, separator, tmp_path):
    path = tmp_path / f"edges.{suffix}"
    with pytest.warns(FiedlerWarning, match="'=A1'.*apostrophe"):
        GRAPH.save(path)
    with path.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream, delimiter=separator)
    assert header == ["source", "target", "weight"]
    assert rows == [[str(cell).replace("=", "'=") for cell in edge] for edge in GRAPH.edges()]
    assert path.read_bytes().splitlines()[1].decode() == separator.join(['"007"', '"NA"', "3.0"])


def test_a_wider_table_is_written_with_the_same_care(tmp_path):
    table = SIGNED.table().assign(group="=B2")
    with pytest.warns(FiedlerWarning, match="'=A1', '=B2'"):
        save(SIGNED, tmp_path / "edges.csv", table=table)
    exact = {"dtype": {"source": str, "target": str}, "float_precision": "round_trip"}
    found = pd.read_csv(tmp_path / "edges.csv", keep_default_na=False, na_values="", **exact)
    pd.testing.assert_frame_equal(found.replace({"'=A1": "=A1", "'=B2": "=B2"}), table)


def test_graphml_networkx_and_igraph_hold_the_same_named_and_signed_graph(tmp_path):
    path = str(tmp_path / "graph.graphml")
    SIGNED.save(path)
    from_file = nx.read_graphml(path)
    assert [label for _, label in from_file.nodes("label")] == AWKWARD_NAMES
    networks = [nx.relabel_nodes(from_file, dict(from_file.nodes("name"))), SIGNED.to_networkx()]
    for network in (igraph.Graph.Read_GraphML(path), SIGNED.to_igraph()):
        networks.append(network.to_networkx(vertex_attr_hashable="name"))
    for network in networks:
        for title, column in SIGNED.node_table().set_index("node").items():
            assert dict(network.nodes(title)) == column.to_dict()
        weights, signs, correlations = (
            nx.to_numpy_array(network, AWKWARD_NAMES, weight=column)
            for column in ("weight", "sign", "partial_correlation")
        )
        np.testing.assert_array_equal(weights, SIGNED.adjacency.toarray())
        np.testing.assert_array_equal(weights * signs, SIGNED.signed_adjacency.toarray())
        np.testing.assert_array_equal(correlations, SIGNED.partial_correlation.toarray())


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (
            ["a b", "n0", "n0_", "007", "HLA-A:1.2", ""],
            ["n0__", "n0", "n0_", "007", "HLA-A:1.2", "n5"],
        ),
        (
            ["Zürich", "東京", "é b", "é ", "m²", "é/><b"],
            ["Zürich", "東京", "n2", "n3", "n4", "n5"],
        ),
        ([5, 4, 3, 2, 1, -1], ["5", "4", "3", "2", "1", "-1"]),
    ],
)
def test_only_names_that_the_schema_allows_stay_graphml_ids(names, ids, tmp_path):
    small_graph(names=names).save(tmp_path / "graph.graphml")
    assert list(nx.read_graphml(tmp_path / "graph.graphml")) == ids


def test_matrix_market_holds_the_weights_and_the_names(tmp_path):
    path = tmp_path / "graph.mtx"
    GRAPH.save(path)
    np.testing.assert_array_equal(mmread(path).toarray(), GRAPH.adjacency.toarray())
    comments = [line for line in path.read_text().splitlines() if line.startswith("% node")]
    assert [json.loads(line.split(" ", 3)[3]) for line in comments] == AWKWARD_NAMES


def test_what_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"must end in one of \.npz"):
        GRAPH.save(tmp_path / "graph.json")
    with pytest.raises(ValueError, match="control characters"):
        small_graph(names=[*"abcde\x01"]).save(tmp_path / "graph.graphml")
    with pytest.raises(FileNotFoundError, match=r"graph\.npz"):
        GRAPH.save(tmp_path / "absent" / "graph.npz")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("module", "method", "extra"),
    [
        ("igraph", "to_igraph", "igraph"),
        ("networkx", "to_networkx", "networkx"),
        ("matplotlib.pyplot", "plot", "plot"),
    ],
)
def test_a_missing_extra_says_what_to_install(module, method, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"pip install.*fiedler_sgl\[{extra}\]"):
        getattr(GRAPH, method)()

import csv
import json
import sys

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmread

from fiedler_sgl import FiedlerWarning
from graphs import AWKWARD_NAMES, small_graph

GRAPH = small_graph()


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


def test_graphml_and_networkx_hold_the_same_graph(tmp_path):
    GRAPH.save(tmp_path / "graph.graphml")
    from_file = nx.read_graphml(tmp_path / "graph.graphml")
    assert [label for _, label in from_file.nodes("label")] == AWKWARD_NAMES
    for network in (from_file, GRAPH.to_networkx()):
        assert list(network.nodes("fiedler")) == list(
            zip(AWKWARD_NAMES, GRAPH.fiedler_vector, strict=True)
        )
        np.testing.assert_array_equal(nx.to_numpy_array(network), GRAPH.adjacency.toarray())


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
    [("networkx", "to_networkx", "networkx"), ("matplotlib.pyplot", "plot", "plot")],
)
def test_a_missing_extra_says_what_to_install(module, method, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"pip install.*fiedler_sgl\[{extra}\]"):
        getattr(GRAPH, method)()

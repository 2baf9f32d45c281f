"""The commands cut, sparsify and augment, and the files that they read and write."""

import gzip
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fiedler_sgl
from fiedler_sgl import datasets
from fiedler_sgl._cli import main

HEADER = "source,target,weight\n"
ROWS = "a,b,1.5\nb,c,2.0\nc,d,3.0\nd,a,4.0\na,c,5.0\n"
TABLE = pd.read_csv(io.StringIO(HEADER + ROWS))


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs a command in a folder that holds graph.csv, and returns its status and both outputs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.csv").write_text(HEADER + ROWS)

    def run(command, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return main(command.split()), *capfd.readouterr()

    return run


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        (HEADER + ROWS).replace(",", "\t"),
        (HEADER + ROWS).replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        "# A network\n% of four nodes\n" + ROWS.replace(",", " "),
        "Roads of the county\n\nFrom,To,Weight\n" + ROWS,
        "start,end,weight\n" + ROWS,
        TABLE.assign(kind="road")[["weight", "kind", "target", "source"]].to_csv(),
        (HEADER + ROWS).encode("utf-16"),
        gzip.compress((HEADER + ROWS).encode(), mtime=0),
    ],
    ids=range(9),
)
def test_edge_lists_are_read_as_people_write_them(run, content):
    assert run("sparsify edges -n 5", edges=content)[:2] == (0, HEADER + ROWS)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "graphml", "mtx", "npz"])
@pytest.mark.parametrize("names", [["St Malo", "007", "NA", "é,x"], [3, 10, 200, 7]], ids=str)
def test_what_is_saved_is_read_back(run, suffix, names):
    table = TABLE.assign(
        **{e: TABLE[e].map(dict(zip("abcd", names, strict=True))) for e in TABLE.columns[:2]}
    )
    fiedler_sgl.sparsify(table, 5).save(f"in.{suffix}")
    assert run(f"sparsify in.{suffix} --n-edges 4 -o out.npz")[0] == 0
    expected = fiedler_sgl.sparsify(table, 4).to_networkx()
    assert nx.utils.graphs_equal(fiedler_sgl.load("out.npz").to_networkx(), expected)


@pytest.mark.parametrize("suffix", ["csv", "graphml", "mtx", "npz"])
def test_a_learned_graph_is_cut(run, suffix):
    graph = fiedler_sgl.fit(datasets.signals(datasets.grid_graph(9), 50), beta=0.1, mu=0.01)
    graph.save(f"learned.{suffix}")
    assert run(f"cut learned.{suffix} -o cut.npz")[0] == 0
    cut = fiedler_sgl.load("cut.npz")
    assert cut.fiedler_value == pytest.approx(graph.fiedler_value)
    assert cut.side.tolist() == fiedler_sgl.cheeger_cut(graph).side.tolist()


def test_an_array_that_numpy_saved_has_numbered_nodes(run):
    np.savetxt("edges", [[0, 12, 0.5], [12, 3, 2]])
    assert run("sparsify edges -n 2")[1] == HEADER + "0,12,0.5\n12,3,2.0\n"


def test_cut_writes_each_nodes_side(run):
    places = "node,x,y\nd,0,1\nc,1,1\nb,1,0\na,0,0\n"
    _, out, err = run("cut graph.csv --plot cut.png --coords places", places=places)
    cut, table = fiedler_sgl.cheeger_cut(TABLE), pd.read_csv(io.StringIO(out))
    assert table["side"].tolist() == cut.side.tolist() == [False, True, False, False]
    assert np.allclose(table["fiedler"], cut.fiedler_vector)
    assert "into 1 and 3: ratio 3.5" in err
    assert run("cut graph.csv -o cut.graphml")[0] == run("cut graph.csv -o cut.html")[0] == 0
    assert nx.read_graphml("cut.graphml").nodes["b"]["side"] == 1


def test_keep_and_candidates_are_files(run):
    assert "a,b,1.5" not in run("sparsify graph.csv -n 3")[1]
    assert "a,b,1.5" in run("sparsify graph.csv -n 3 --keep pairs", pairs="b,a\n")[1]
    _, out, err = run("augment graph.csv -n 1 --candidates pairs --weight 7", pairs="d,b\n")
    assert out == HEADER + ROWS + "d,b,7.0\n"
    assert "upper bound" in err


GRAPHML = '<graphml><graph edgedefault="{}"><node id="a"/><edge source="a" target="b"/></graph>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "a,b,-1\n", "negative"),
        (HEADER + "a,b,1\nb,c,heavy\n", "line 3 has 'heavy' as its weight"),
        (HEADER + "a,b,1\nb,c,\n", "line 3 has '' as its weight"),
        (HEADER + "a,b,1\nb\n", "line 3 does not name two nodes"),
        (HEADER + "a,b,1,5\nb,c,2\n", "line 2 has more cells"),
        (HEADER, "no edges"),
        ("target,weight\na,1\nb,2\n", "two columns of nodes"),
        ("Roads\n0,1,2.5\n1,2,3.5\n", "--skip-lines 1"),
        ("0,1,about 2\n1,2,3.5\n", "line 1 has 'about 2'"),
        ("0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n", "4 columns and no header"),
        (GRAPHML.format("directed") + "</graphml>", "directed"),
        (GRAPHML.format("undirected") + "</graphml>", "does not declare: 'b'"),
        (GRAPHML.format("undirected"), "not well-formed"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n", "directed"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(run, content, message):
    status, out, err = run("cut bad", bad=content)
    assert (status, out) == (1, "")
    assert message in err


def test_the_input_is_never_replaced(run):
    assert "would replace" in run("sparsify graph.csv -n 3 -o graph.csv")[2]

import dataclasses
import json
import pickle
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import fiedler_sgl
from fiedler_sgl import Graph, datasets, load
from fiedler_sgl._files import export
from fiedler_sgl._files.archive import Extras, read_saved
from fiedler_sgl._gaussian.factor_model import FactorModel
from fiedler_sgl._result.record import covariance_model, refit_of, refitted_precision
from graphs import signed_graph, small_graph

# Written by release 0.1.0. Never write it again: every later release must open these bytes.
FORMAT_1 = Path(__file__).parents[1] / "data" / "graph_format_1.npz"


def assert_same(found, expected):
    """What `expected` would make on first use, `found` must hold."""
    made = {"_precision": refitted_precision(expected), "_covariance": covariance_model(expected)}
    made["_refit"] = refit_of(expected)
    expected = dataclasses.replace(expected, **made, _predictors=None)
    for field in dataclasses.fields(Graph):
        left, right = getattr(found, field.name), getattr(expected, field.name)
        assert type(left) is type(right), field.name
        if isinstance(left, FactorModel):
            np.testing.assert_array_equal(left.loadings, right.loadings)
            left, right = left.precision, right.precision
        if sparse.issparse(left):
            left, right = left.toarray(), right.toarray()
        np.testing.assert_equal(left, right, err_msg=field.name)


def test_the_first_format_still_opens():
    assert_same(load(FORMAT_1), small_graph())


@pytest.mark.parametrize(
    "make",
    [
        small_graph,
        signed_graph,
        lambda: small_graph(_covariance=FactorModel(small_graph().precision, np.zeros((6, 0)))),
        lambda: small_graph(names=[5, 4, 3, 2, 1, 2**70], gap=None, tuning={}, dropped=[]),
        lambda: fiedler_sgl.fit(np.random.default_rng(0).normal(size=(12, 8))),
    ],
)
def test_saving_and_pickling_lose_nothing(make, tmp_path):
    graph = make()
    graph.save(tmp_path / "graph.npz")
    assert_same(load(tmp_path / "graph.npz"), graph)
    assert load(tmp_path / "graph.npz").adjacency.indices.dtype == np.int32
    assert_same(pickle.loads(pickle.dumps(graph)), graph)


@pytest.mark.parametrize("way", ["file", "pickle"])
def test_predictors_that_were_never_used_are_kept_without_the_samples(way, tmp_path):
    X = datasets.signals(datasets.grid_graph(9), 2000, random_state=0)
    graph, twin = fiedler_sgl.fit(X), fiedler_sgl.fit(X.copy())
    X[:] = 0
    path = tmp_path / "graph.npz"
    graph.save(path) if way == "file" else path.write_bytes(pickle.dumps(graph))
    found = load(path) if way == "file" else pickle.loads(path.read_bytes())
    assert path.stat().st_size < X.nbytes / 4
    np.testing.assert_allclose(found.covariance(), twin.covariance())
    np.testing.assert_allclose(found.precision.toarray(), twin.precision.toarray())
    assert found.table(fdr=0.1).equals(twin.table(fdr=0.1))


def test_a_posterior_keeps_its_intervals(tmp_path):
    found = fiedler_sgl.posterior(datasets.signals(datasets.grid_graph(9), 200, random_state=0))
    found.save(tmp_path / "found.npz")
    assert found.node_table().notna().all(axis=None)
    for again in (load(tmp_path / "found.npz"), pickle.loads(pickle.dumps(found))):
        assert again.node_table().equals(found.node_table())


def test_a_result_of_several_graphs_and_arrays_comes_back(tmp_path):
    arrays = {"counts": np.arange(3), "chance": signed_graph().partial_correlation}
    extras = Extras("several", [signed_graph()], {"keys": ["a", np.int64(2)]}, arrays)
    export.save(small_graph(), tmp_path / "all.npz", extras=extras)
    saved = read_saved(tmp_path / "all.npz")
    assert (saved.kind, saved.fields) == ("several", {"keys": ["a", 2]})
    for fields, graph in zip(saved.graphs, [small_graph(), signed_graph()], strict=True):
        assert_same(Graph(**fields), graph)
    assert saved.arrays["counts"].tolist() == [0, 1, 2]
    assert (saved.arrays["chance"] != arrays["chance"]).nnz == 0


def test_a_failed_save_leaves_the_earlier_file(tmp_path, monkeypatch):
    def interrupted(graph, stream, extras):
        stream.write(b"half")
        raise KeyboardInterrupt

    path = tmp_path / "graph.npz"
    path.write_text("earlier")
    monkeypatch.setattr(export, "write_archive", interrupted)
    with pytest.raises(KeyboardInterrupt):
        small_graph().save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.skipif(sys.platform != "win32", reason="other systems can replace an open file")
def test_saving_over_an_open_file_names_the_cause_and_leaves_the_file(tmp_path):
    path = tmp_path / "graph.npz"
    path.write_text("earlier")
    with path.open(), pytest.raises(PermissionError, match="open in a program"):
        small_graph().save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix's links and modes")
def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    real, link = tmp_path / "real.npz", tmp_path / "link.npz"
    real.touch(0o600)
    link.symlink_to(real)
    small_graph().save(link)
    assert (load(real).n_edges, real.stat().st_mode & 0o777) == (7, 0o600)


@pytest.mark.parametrize("length", [0, 1, 100, -1])
def test_a_truncated_file_says_so(length, tmp_path):
    (tmp_path / "cut.npz").write_bytes(FORMAT_1.read_bytes()[:length])
    with pytest.raises(ValueError, match=r"cut\.npz' is truncated"):
        load(tmp_path / "cut.npz")


def test_another_programs_file_says_so(tmp_path):
    np.savez(tmp_path / "data.npz", X=np.eye(2))
    (tmp_path / "edges.csv").write_text("source,target,weight")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="not a saved graph"):
            load(path)


@pytest.mark.parametrize(
    ("header", "arrays", "message"),
    [
        ({"version": 4}, {}, "newer fiedler_sgl, in format 4"),
        ({"names": ["a"] * 6}, {}, "distinct names"),
        ({"params": {}}, {}, "alpha"),
        ({"n_iter": "9"}, {}, "n_iter"),
        ({"tuning": ["beta"]}, {}, "tuning has the wrong shape"),
        ({}, {"scale": np.ones(5)}, "scale has the wrong shape"),
        ({}, {"weights": np.full(7, np.nan)}, "not finite"),
        ({}, {"weights": -np.ones(7)}, "not positive"),
        ({}, {"pairs": np.array([[0, 6]] * 7)}, "does not join"),
        ({}, {"pairs": np.array([[0, 1]] * 7)}, "twice"),
        ({}, {"location": np.array([{}] * 6)}, "pickled"),
        ({"notes": [1]}, {}, "a note is not text"),
        ({"graphs": [7]}, {}, "a graph has no header"),
        ({"kind": None}, {}, "kind is absent"),
        ({}, {"signs": None}, "'signs'.*damaged"),
        ({}, {"signs": np.zeros(7, dtype=int)}, "neither 1 nor -1"),
        ({}, {"precision/pairs": np.full((20, 2), 6)}, "outside"),
        ({}, {"precision/values": np.arange(20.0)}, "not symmetric"),
        ({}, {"precision/values": np.zeros(20)}, "diagonal"),
        ({}, {"model_loadings": np.ones((5, 2))}, "model_loadings has the wrong shape"),
    ],
)
def test_an_altered_file_names_its_fault(header, arrays, message, tmp_path):
    signed_graph().save(tmp_path / "graph.npz")
    with np.load(tmp_path / "graph.npz") as archive:
        saved = {
            name: array for name, array in (dict(archive) | arrays).items() if array is not None
        }
    text = json.dumps(json.loads(saved["fiedler_sgl"].item()) | header)
    np.savez(tmp_path / "graph.npz", **saved | {"fiedler_sgl": text.encode()})
    with pytest.raises(ValueError, match=message):
        load(tmp_path / "graph.npz")


def test_a_small_archive_cannot_declare_a_huge_array(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    path = tmp_path / "huge.npz"
    with zipfile.ZipFile(path, "w") as archive, archive.open("fiedler_sgl.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(ValueError, match="declares the shape"):
        load(path)

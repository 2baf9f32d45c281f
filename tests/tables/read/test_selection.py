"""Nodes are chosen while a matrix is sparse or on disk, and a cell's depth stays that of all."""

import gzip
import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from fiedler_sgl import FiedlerWarning, read_table
from fiedler_sgl._common import memory
from fiedler_sgl._tables.read import entries
from table_files import PRICES, advice_in, assert_same, read, written

RNG = np.random.default_rng(0)
N_CELLS, N_GENES, N_VARIABLE = 300, 600, 30
SHAPES = np.where(np.arange(N_GENES) < N_VARIABLE, 0.3, 30)
RATES = RNG.lognormal(0, 0.5, (N_CELLS, 1)) * RNG.lognormal(0, 1, N_GENES)
CELLS = pd.DataFrame(RNG.poisson(RATES * RNG.gamma(SHAPES, 1 / SHAPES, RATES.shape)))
CELLS = CELLS.rename(index="cell{}".format, columns="g{}".format)
ANTIBODIES = CELLS[["g0", "g1"]] * 100 + 7
FEATURES = pd.concat([CELLS, ANTIBODIES], axis=1)
KINDS = ["Gene Expression"] * N_GENES + ["Antibody Capture"] * 2
IDS = [f"E{i}" for i in range(len(KINDS))]


def tenx_folder(path):
    path.mkdir()
    matrix = written(scipy_io.mmwrite, sparse.coo_array(FEATURES.T.to_numpy()))
    (path / "matrix.mtx.gz").write_bytes(gzip.compress(matrix, 1))
    features = map("\t".join, zip(IDS, FEATURES, KINDS, strict=True))
    (path / "features.tsv").write_text("\n".join(features))
    (path / "barcodes.tsv").write_text("\n".join(CELLS.index))
    return "rows"


def tenx_hdf5(path):
    matrix = sparse.csc_array(FEATURES.T.to_numpy())
    parts = {key: getattr(matrix, key) for key in ("data", "indices", "indptr", "shape")}
    parts |= {"features/id": IDS, "features/name": [*FEATURES], "features/feature_type": KINDS}
    with pytest.importorskip("h5py").File(path, "w") as file:
        file.create_group("matrix").update(parts | {"barcodes": [*CELLS.index]})
    return "rows"


def h5ad(path, form=sparse.csr_matrix):
    names = [*CELLS, "g0-1", "g1-1"]
    genes = pd.DataFrame({"gene_ids": IDS, "feature_types": KINDS}, names)
    values = form(FEATURES.to_numpy(np.float32))
    pytest.importorskip("anndata").AnnData(values, CELLS[[]], genes).write_h5ad(path)
    return "columns"


def dense_h5ad(path):
    return h5ad(path, np.asarray)


def text(path):
    CELLS.T.to_csv(path, index_label="gene")
    return "rows"


def scanpy_choice(counts, n_genes):
    """`normalize_total`, `log1p` and `highly_variable_genes`, from their documentation."""
    depths = counts.sum(axis=1)
    scaled = counts.div(depths / depths.median(), axis=0)
    dispersion = np.log(scaled.var() / scaled.mean())
    bins = dispersion.groupby(pd.cut(np.log1p(scaled.mean()), 20), observed=True)
    scores = ((dispersion - bins.transform("mean")) / bins.transform("std")).fillna(1)
    return set(scores.nlargest(n_genes).index)


@pytest.mark.parametrize("write", [tenx_folder, tenx_hdf5, h5ad, dense_h5ad, text])
def test_genes_are_chosen_alike_in_every_format(write, tmp_path, monkeypatch):
    monkeypatch.setattr(entries, "BLOCK_SIZE", 9999)
    nodes = write(path := tmp_path / "cells.h5ad")
    assert_same(read_table(path, nodes=nodes), CELLS)
    frame = read_table(path, nodes=nodes, most_variable=N_VARIABLE)
    assert set(frame) == scanpy_choice(CELLS, N_VARIABLE)
    assert len(set(frame) & set(CELLS.columns[:N_VARIABLE])) > 0.8 * N_VARIABLE
    assert_same(frame, CELLS.loc[:, CELLS.columns.isin(frame.columns)])
    named = read_table(path, nodes=nodes, only=["g7", "g0"])
    assert_same(named, CELLS[["g0", "g7"]])
    assert named[::2].attrs["depth"] == frame.attrs["depth"] == CELLS.sum(axis=1).to_dict()


@pytest.mark.parametrize("write", [tenx_folder, tenx_hdf5, h5ad])
def test_antibodies_are_another_table_and_ids_name_genes_too(write, tmp_path):
    nodes = write(path := tmp_path / "cells.h5ad")
    frame = read_table(path, nodes=nodes, only=["E5", "g6"])
    assert_same(frame, CELLS[["g5", "g6"]])
    option = dict(advice_in(" ".join(frame.attrs["notes"])))
    np.testing.assert_array_equal(read_table(path, nodes=nodes, **option), ANTIBODIES)
    with pytest.raises(ValueError, match=r"no table 'Peaks'.*Antibody Capture"):
        read_table(path, nodes=nodes, table="Peaks")


@pytest.mark.parametrize("listed", ["A\nC\n", "gene\r\nC\r\n\r\nA", "A, C", "name,x\nA,1\nC,2"])
def test_the_names_may_be_in_a_file(listed, tmp_path):
    (path := tmp_path / "names.txt").write_bytes(listed.encode("utf-8-sig"))
    for only in (path, str(path), [str(path)]):
        assert_same(read(PRICES.to_csv(), only=only), PRICES[["A", "C"]])


def test_sparse_matrices_of_scipy_and_matlab_stay_sparse(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 1e6)
    matrix = sparse.csc_array(CELLS.to_numpy(float) * (CELLS.to_numpy() > 20))
    for content in (written(sparse.save_npz, matrix), written(scipy_io.savemat, {"m": matrix})):
        np.testing.assert_array_equal(read(content, only=range(9)), matrix[:, :9].toarray())


def test_names_that_are_no_nodes_are_told():
    with pytest.warns(FiedlerWarning, match="no node 'Z'"):
        assert_same(read(PRICES.to_csv(), only=["B", "Z"]), PRICES[["B"]])
    with pytest.raises(ValueError, match='nodes="rows"'):
        read(CELLS[:9].T.to_csv(), only="g1")


def test_other_values_go_by_their_variance_wherever_they_lie():
    table = pd.DataFrame(RNG.normal(size=(200, 4)) * [1, 4, 2, 8] + [1e10, 0, 1e9, 5])
    table = table.mask(RNG.random(table.shape) < 0.2).add_prefix("x")
    frame = read(table.to_csv(), most_variable=3)
    assert_same(frame, table[["x1", "x2", "x3"]])
    assert "depth" not in frame.attrs


def test_the_refusal_of_a_large_matrix_says_what_fits(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 1e8)
    content = written(scipy_io.mmwrite, sparse.eye_array(2000, 36601, dtype=int))
    with pytest.raises(ValueError, match=r"GB of memory.*most_variable=1000.*only="):
        read(content)
    tracemalloc.start()
    with pytest.warns(FiedlerWarning, match='nodes="rows"'):
        assert read(content, most_variable=1000).shape == (2000, 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e7


def test_words_alone_cannot_be_ranked():
    text = "q1,q2\n" + "Agree,Never\nDisagree,Often\n" * 4
    with pytest.raises(ValueError, match=r"no column holds numbers.*leave out most_variable=1"):
        read_table(io.StringIO(text), most_variable=1)
    assert read_table(io.StringIO(text)).shape == (8, 2)


def test_keys_alone_leave_nothing_to_choose():
    text = "person,day,beep\n" + "".join(f"{p},{d},{b}\n" for p, d, b in np.ndindex(3, 3, 3))
    with pytest.raises(ValueError, match=r"all are keys or words; leave out only=\S+$"):
        read_table(io.StringIO(text), only=["day"])
    assert read_table(io.StringIO(text)).shape == (27, 3)

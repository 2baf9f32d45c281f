"""Every kind of table gives the same samples, and every kind of number the same option."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import fiedler_sgl
from fiedler_sgl import FiedlerSGL, datasets
from fiedler_sgl._common import memory
from fiedler_sgl._pipeline.allowed import allowed_pairs
from fiedler_sgl._tables.columns.samples import as_samples
from graphs import signed_graph

anndata, pa, xr = map(pytest.importorskip, ["anndata", "pyarrow", "xarray"])

NAMES = list("abcdef")
X = datasets.signals(datasets.ring_graph(6, neighbours=1), 12)
X[[0, 3], [1, 4]] = np.nan
FIXED = {"beta": 0.5, "degree": 3}


def frame(values, names):
    return pd.DataFrame(values, columns=names, index=[f"row{i}" for i in range(len(values))])


def masked(values, names=None):
    return np.ma.masked_equal(np.nan_to_num(values, nan=-9999), -9999)


LABELLED = {
    "nullable pandas": lambda *table: frame(*table).astype("Float64"),
    "polars": lambda values, names: pl.DataFrame(values, names, orient="row").fill_nan(None),
    "lazy polars": lambda values, names: pl.LazyFrame(values, names, orient="row"),
    "arrow": lambda *table: pa.Table.from_pandas(frame(*table), preserve_index=False),
    "arrow batch": lambda *table: pa.RecordBatch.from_pandas(frame(*table), preserve_index=False),
    "xarray": lambda values, names: xr.DataArray(values, {"node": names}, ("time", "node")),
    "anndata": lambda *table: anndata.AnnData(frame(*table)),
}
KINDS = LABELLED | {"masked": masked, "masked rows": lambda *table: list(masked(*table))}


@pytest.fixture(scope="module")
def plain():
    return FiedlerSGL(**FIXED).fit(X)


@pytest.mark.parametrize("kind", KINDS)
def test_values_gaps_and_names_reach_every_entry_point(kind, plain):
    table = KINDS[kind](X, NAMES)
    model = FiedlerSGL(**FIXED).fit(table)
    for graph in (model.graph_, fiedler_sgl.fit(table, **FIXED)):
        assert graph.names == (NAMES if kind in LABELLED else list(range(6)))
        np.testing.assert_allclose(graph.adjacency.toarray(), plain.adjacency_.toarray())
    assert model.score(table) == pytest.approx(plain.score(X))
    np.testing.assert_allclose(model.mahalanobis(table), plain.mahalanobis(X))
    np.testing.assert_allclose(
        as_samples(graph.interpolate(table)).values, plain.graph_.interpolate(X)
    )


@pytest.mark.parametrize("kind", ["nullable pandas", "polars", "arrow", "xarray", "anndata"])
def test_new_samples_are_matched_by_name_and_keep_their_kind(kind):
    graph = signed_graph(names=NAMES)
    table = KINDS[kind](X[:, ::-1], NAMES[::-1])
    filled = graph.interpolate(table)
    assert type(filled) is type(table)
    assert as_samples(filled).names == NAMES[::-1]
    np.testing.assert_allclose(as_samples(filled).values[:, ::-1], graph.interpolate(X))
    np.testing.assert_array_equal(as_samples(table).values[:, ::-1], X)


def test_labels_of_rows_and_of_one_sample_are_heeded():
    graph, table = signed_graph(names=NAMES), KINDS["xarray"](X[:, ::-1], NAMES[::-1])
    xr.testing.assert_allclose(graph.interpolate(table[0]), graph.interpolate(table)[0])
    rows = pa.table({"node": NAMES, **{f"s{k}": sample for k, sample in enumerate(X)}})
    repeated = pd.DataFrame(X.T, index=NAMES, columns=["same"] * len(X))
    for turned in (table[:, ::-1].T, KINDS["anndata"](X, NAMES).T, rows, repeated):
        samples = as_samples(turned, "rows")
        assert samples.names == NAMES
        np.testing.assert_array_equal(samples.values, X)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_each_library_has_its_columns_judged_alike(make):
    columns = {"count": [1, None, 3], "flag": [True, None, False]}
    expected = [[1, 1], [np.nan, np.nan], [3, 0]]
    np.testing.assert_array_equal(as_samples(make(columns)).values, expected)
    with pytest.raises(ValueError, match=r"column 'word' of X holds text at row 1 \('7'\)"):
        as_samples(make(columns | {"word": [None, "7", "x"]}))
    with pytest.raises(ValueError, match="column 'day' of X holds dates"):
        as_samples(make(columns | {"day": np.arange(3).astype("datetime64[ms]")}))


def test_a_frame_is_copied_whatever_holds_its_numbers():
    plain = pd.DataFrame(np.eye(3))
    for kind in (float, int, bool, "Int64", "Sparse[float]", "int64[pyarrow]", "category", object):
        table = plain.astype(kind)
        values = as_samples(table).values
        np.testing.assert_array_equal(values, np.eye(3))
        values[:] = 7
        assert table.iloc[0, 0] == 1
    huge = pa.table({"id": [2**60 + 1, None], "flag": [True, False], "price": [Decimal(2), None]})
    np.testing.assert_array_equal(as_samples(huge).values, [[2.0**60, 1, 2], [np.nan, 0, np.nan]])


def test_sparse_counts_are_measured_before_they_are_made_dense(monkeypatch, tmp_path):
    counts = anndata.AnnData(sparse.csr_matrix(np.arange(12).reshape(3, 4) % 3))
    counts.write_h5ad(tmp_path / "counts.h5ad")
    on_disk = anndata.read_h5ad(tmp_path / "counts.h5ad", backed="r")
    for table in (counts, on_disk):
        np.testing.assert_array_equal(as_samples(table).values, counts.X.toarray())
    on_disk.file.close()
    monkeypatch.setattr(memory, "memory_limit", lambda: 1e9)
    with pytest.raises(ValueError, match=r"shape \(50000, 30000\), needs"):
        fiedler_sgl.fit(anndata.AnnData(sparse.csr_matrix((50_000, 30_000))))


@pytest.mark.parametrize("kind", ["nullable pandas", "polars", "arrow", "xarray"])
def test_a_mask_of_allowed_edges_is_matched_by_name(kind):
    order = [2, 0, 1, 5, 3, 4]
    ring = datasets.ring_graph(6, neighbours=1).toarray()
    mask = KINDS[kind](ring[np.ix_(order, order)], [NAMES[i] for i in order])
    mask = mask.reset_index(drop=True) if kind == "nullable pandas" else mask
    found = allowed_pairs(mask, NAMES, np.ones(6, dtype=bool))
    np.testing.assert_array_equal(found, np.argwhere(np.triu(ring)))


def test_what_a_mask_hides_is_never_used_where_no_gap_may_be():
    hidden = np.ma.masked_equal(np.eye(6) + 0.5, 0.5)
    for call in (
        lambda: fiedler_sgl.fit(X, allowed=hidden),
        lambda: fiedler_sgl.fit_covariance(hidden, n_samples=9),
        lambda: fiedler_sgl.baselines.glasso(masked(X)),
        lambda: fiedler_sgl.metrics.prediction_error(signed_graph(), masked(X)),
        lambda: fiedler_sgl.metrics.edge_f1(hidden, np.ones((6, 6))),
        lambda: fiedler_sgl.fit(X, prior=hidden),
        lambda: signed_graph().plot(masked(X[:6, :2])),
    ):
        with pytest.raises(ValueError, match=r"masked|NaN|missing|no value|finite"):
            call()


WHOLE = {"alpha": 1, "beta": 2, "gamma": 1, "degree": 3, "standardize": 1, "memory": 0}
COUNTS = {"factors": 0, "n_threads": 1, "random_state": 3}


@pytest.mark.parametrize(
    "number", [float, np.float16, np.float32, np.longdouble, np.int8, np.uint64]
)
def test_an_option_may_be_any_kind_of_number(number, tmp_path):
    count = number if issubclass(number, np.integer) else int
    options = {name: number(value) for name, value in WHOLE.items()}
    graph = fiedler_sgl.fit(X, **options, **{name: count(n) for name, n in COUNTS.items()})
    graph.save(tmp_path / "graph.npz")
    expected = fiedler_sgl.fit(X, **WHOLE | {"standardize": True}, **COUNTS)
    assert fiedler_sgl.load(tmp_path / "graph.npz").edges() == expected.edges()
    np.testing.assert_array_equal(graph.denoise(X, noise=number(1)), graph.denoise(X, noise=1))
    ring = datasets.erdos_renyi_graph(count(100), mean_degree=number(4), negative_share=number(1))
    assert (ring != -datasets.erdos_renyi_graph(100, mean_degree=4)).nnz == 0

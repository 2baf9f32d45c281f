"""The binary and sparse formats, each written by its own library or from its specification."""

import gzip
import io
import struct
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from fiedler_sgl import read_table
from fiedler_sgl._tables.read import read_apart
from table_files import (
    COUNTS,
    GENES,
    LONG,
    MATRIX_MARKET,
    PRICES,
    SAMPLES,
    advice_in,
    assert_same,
    read,
    written,
)

SURVEY = PRICES.reset_index(drop=True)
GAPPED = SURVEY.mask(np.eye(6, 3) > 0)


@pytest.mark.parametrize(
    "values", [COUNTS.to_numpy(), COUNTS.cov().to_numpy(), COUNTS.to_numpy() / 7]
)
@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
def test_matrix_market(values, form):
    content = written(scipy_io.mmwrite, form(values), precision=17)
    np.testing.assert_array_equal(read(content), values)
    np.testing.assert_array_equal(
        read(content.replace(b"\n", b" \r\n").strip(), nodes="rows"), values.T
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("real general\n2 2 1\n1 1 1,5", "line 3.*not an entry"),
        ("real general\n2 2 2\n1 1 1", "truncated"),
        ("real general\n2 2 1\n3 1 1", "damaged"),
        ("real general\n2 2 99999999999\n1 1 1", "declares"),
        ("real general\n999999999 999999999 1\n1 1 1", "GB of memory"),
        ("complex general\n2 2 1\n1 1 1 1", "real numbers"),
    ],
)
def test_matrix_market_that_cannot_be_read(body, cause):
    with pytest.raises(ValueError, match=cause):
        read(f"%%MatrixMarket matrix coordinate {body}")


def test_columns_are_chosen_while_the_matrix_is_sparse():
    text = "%%MatrixMarket matrix coordinate pattern general\n50000 50000 2\n1 8\n3 4\n"
    tracemalloc.start()
    frame = read(text, columns=[3, 7])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frame[:3].to_dict("list") == {3: [0, 0, 1], 7: [1, 0, 0]}
    assert peak < 1e8


@pytest.mark.parametrize(
    ("prefix", "genes", "ending"), [("", "genes", ""), ("GSM1_", "features", ".gz")]
)
def test_a_10x_folder(prefix, genes, ending, tmp_path):
    symbols = ["twin", "twin", *GENES[2:]]
    files = {
        "matrix.mtx": MATRIX_MARKET,
        f"{genes}.tsv": "".join(
            f"E{i}\t{name}\tGene Expression\n" for i, name in enumerate(symbols)
        ),
        "barcodes.tsv": "\n".join(SAMPLES),
    }
    with pytest.raises(ValueError, match=r"folder without the matrix\.mtx"):
        read_table(tmp_path)
    pack = gzip.compress if ending else bytes
    for name, text in files.items():
        (tmp_path / f"{prefix}{name}{ending}").write_bytes(pack(text.encode()))
    for path in (tmp_path, tmp_path / f"{prefix}matrix.mtx{ending}"):
        frame = read_table(path, nodes="rows")
        assert_same(frame, COUNTS.T.set_axis(["E0", "E1", *GENES[2:]], axis=1))
        assert list(frame.index) == SAMPLES
    (tmp_path / f"{prefix}barcodes.tsv{ending}").write_text("one")
    with pytest.raises(ValueError, match="lists 1 names, but the matrix has 4"):
        read_table(tmp_path)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, sparse.csc_matrix])
def test_h5ad(form, tmp_path):
    anndata = pytest.importorskip("anndata")
    cells = pd.DataFrame({"kind": pd.Categorical(["T", "B", None, "T"]), "depth": 2.5}, SAMPLES)
    X = COUNTS.T.to_numpy(float)
    data = anndata.AnnData(form(X), cells, pd.DataFrame(index=GENES), layers={"twice": form(2 * X)})
    data.raw = data[:, :3].copy()
    data.write_h5ad(tmp_path / "a.h5ad")
    frame, kept = read_apart(tmp_path / "a.h5ad", ["kind", "depth"])
    assert_same(frame, COUNTS.T)
    assert list(frame.index) == SAMPLES
    assert kept.fillna("").to_dict("list") == {"kind": ["T", "B", "", "T"], "depth": [2.5] * 4}
    assert_same(read_table(tmp_path / "a.h5ad", table="twice"), 2 * COUNTS.T)
    option = dict(advice_in(" ".join(frame.attrs["notes"])))
    assert_same(read_table(tmp_path / "a.h5ad", **option), COUNTS.T.iloc[:, :3])


def hdf5(stream, group, matrix, others):
    with pytest.importorskip("h5py").File(stream, "w") as file:
        file.update(
            {f"{group}/{key}": getattr(matrix, key) for key in ("data", "indices", "indptr")}
        )
        file.update(others)


def test_biom_and_10x_in_hdf5():
    by_rows, by_columns = sparse.csr_array(COUNTS.to_numpy()), sparse.csc_array(COUNTS.to_numpy())
    names = {"observation/ids": GENES, "sample/ids": SAMPLES}
    assert_same(read(written(hdf5, "observation/matrix", by_rows, names), nodes="rows"), COUNTS.T)
    tenx = {"barcodes": SAMPLES, "shape": [7, 4], "features/id": GENES, "features/name": GENES}
    tenx = {f"matrix/{key}": value for key, value in tenx.items()}
    assert_same(read(written(hdf5, "matrix", by_columns, tenx), nodes="rows"), COUNTS.T)

    with pytest.raises(ValueError, match=r"HDF5 file, but not \.h5ad"):
        read(written(hdf5, "other", by_rows, {}))
    by_rows.indices[0] = 10**6
    with pytest.raises(ValueError, match="damaged"):
        read(written(hdf5, "observation/matrix", by_rows, names))


def test_spss_heeds_missing_codes(tmp_path):
    coded = GAPPED.fillna({"A": 99, "B": -8}).assign(id=[5, 3, 9, 1, 2, 7], sex=[1, 2] * 3)
    pytest.importorskip("pyreadstat").write_sav(
        coded,
        str(tmp_path / "a.sav"),
        compress=True,
        missing_ranges={"A": [99], "B": [{"lo": -9, "hi": -7}]},
        variable_value_labels={"sex": {1: "f", 2: "m"}},
    )
    frame, kept = read_apart(tmp_path / "a.sav", ["sex"])
    assert_same(frame, GAPPED)
    assert kept.sex.tolist() == ["f", "m"] * 3
    with pytest.raises(ValueError, match="SPSS file cannot be read: it is incomplete"):
        read((tmp_path / "a.sav").read_bytes()[:300])


@pytest.mark.parametrize("version", [114, 118])
def test_stata_heeds_missing_codes(version):
    coded = GAPPED.fillna({"A": 77.0}).assign(when=pd.to_datetime(PRICES.index))
    content = written(coded.to_stata, write_index=False, version=version)
    code_a = bytes.fromhex("000000000001e07f")
    assert_same(read(content.replace(np.float64(77).tobytes(), code_a)), GAPPED)


def test_r_data(tmp_path):
    rdata = pytest.importorskip("rdata", "1.0")
    whole = GAPPED.mul(1000).round().astype("Int32")
    rdata.write_rds(tmp_path / "a.rds", whole.set_axis(GENES[:6]))
    assert_same(frame := read_table(tmp_path / "a.rds"), whole.astype(float))
    assert list(frame.index) == GENES[:6]

    rdata.write_rda(tmp_path / "a.rda", {"m": SURVEY.to_numpy(), "d": GAPPED, "n": np.ones(3)})
    with pytest.raises(ValueError, match=r"several tables \('m', 'd'\)"):
        read_table(tmp_path / "a.rda")
    np.testing.assert_array_equal(read_table(tmp_path / "a.rda", table="m"), SURVEY)
    assert_same(read_table(tmp_path / "a.rda", table="d"), GAPPED)


def serialized(value, **attributes):
    """An R object in the ASCII serialization of "R Internals"; None is an S4 object."""
    flags = 512 * bool(attributes) + 256 * ("class" in attributes)
    if value is None:
        text = f"{25 + flags}\n"
    else:
        kind = {str: 16, int: 13, float: 14, bytes: 19}[type(value[0])]
        spell = {16: lambda v: f"262153\n{len(v)}\n{v}\n", 19: bytes.decode}.get(
            kind, "{}\n".format
        )
        text = f"{kind + flags}\n{len(value)}\n" + "".join(map(spell, value))
    for name, attribute in attributes.items():
        attribute = attribute if isinstance(attribute, bytes) else serialized(attribute)
        text += f"1026\n1\n262153\n{len(name)}\n{name}\n{attribute.decode()}"
    return (text + "254\n" * bool(attributes)).encode()


def test_r_classes():
    pytest.importorskip("rdata")
    head, names = b"A\n2\n262912\n131840\n", [serialized(GENES), serialized(SAMPLES)]
    dense = serialized(COUNTS.to_numpy().ravel("F").tolist(), dim=[7, 4], dimnames=names)
    assert_same(read(head + dense, nodes="rows"), COUNTS.T)

    m = sparse.csc_array(COUNTS.to_numpy(float))
    slots = {"i": m.indices.tolist(), "p": m.indptr.tolist(), "x": m.data.tolist(), "Dim": [7, 4]}
    s4 = serialized(None, **slots, Dimnames=names, **{"class": ["dgCMatrix"]})
    assert_same(read(head + s4, nodes="rows"), COUNTS.T)

    columns = [
        serialized([19000.0, 19003.0, 19004.0], **{"class": ["Date"]}),
        serialized([1.0, 9.0, 2.0], na_values=[9.0], **{"class": ["haven_labelled_spss"]}),
        serialized([4, 2, 7]),
    ]
    about = {"names": ["d", "a", "b"], "row.names": [1, 2, 3], "class": ["tbl_df", "data.frame"]}
    tibble = read(head + serialized(columns, **about))
    assert_same(tibble, pd.DataFrame({"a": [1, np.nan, 2], "b": [4, 2, 7]}))


@pytest.mark.parametrize("method", ["to_parquet", "to_feather"])
def test_arrow_tables_are_laid_out_as_text_is(method):
    pytest.importorskip("pyarrow")

    def through(frame, **options):
        return read(written(getattr(frame, method)), **options)

    assert_same(through(GAPPED.astype("Float64")), GAPPED)
    assert_same(through(SURVEY.fillna(0).mask(GAPPED.isna(), -9), missing=-9), GAPPED)
    assert_same(through(PRICES.set_axis(pd.to_datetime(PRICES.index))), PRICES)
    assert_same(through(LONG.assign(date=pd.to_datetime(LONG.date, utc=True))), PRICES)
    assert_same(through(LONG.set_axis(np.arange(18) ** 2)), PRICES)
    assert_same(through(COUNTS.reset_index().set_axis(np.arange(7) ** 2), nodes="rows"), COUNTS.T)
    assert_same(through(LONG.set_index(["date", "ticker"])), PRICES)
    assert_same(through(COUNTS.assign(Length=900), nodes="rows"), COUNTS.T)
    assert_same(through(SURVEY.assign(site="x")), SURVEY)
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(written(getattr(SURVEY, method))[:-20])


@pytest.mark.parametrize(
    ("content", "library", "message"),
    [
        (b"$FL2@(#)", "pyreadstat", r"SPSS.*pip install pyreadstat.*\[spss\]"),
        (gzip.compress(b"X\n\0\0\0\3", mtime=0), "rdata", r"R data.*pip install rdata.*\[r\]"),
        (b"PAR1\x15", "pyarrow", r"Parquet.*\[arrow\]"),
        (b"ARROW1\0\0", "pyarrow", r"Feather.*\[arrow\]"),
        (b"\x89HDF\r\n", "h5py", r"h5ad.*\[hdf5\]"),
    ],
)
def test_without_its_extra_a_format_is_named(content, library, message, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ValueError, match=message):
        read(content)


def test_matrix_market_with_unsigned_and_signed_values():
    unsigned = written(scipy_io.mmwrite, sparse.coo_array(COUNTS.to_numpy(np.uint32)))
    np.testing.assert_array_equal(read(unsigned), COUNTS)
    signed = "%%MatrixMarket matrix array real general\n2 2\n+1.5e+00\n-2\n\n+3\n4D-1"
    for content in (signed, signed.encode("utf-16"), signed.replace("\n", "\r")):
        np.testing.assert_array_equal(read(content), [[1.5, 3], [-2, 0.4]])


def test_stata_labels_may_repeat():
    table = SURVEY.assign(region=np.int8([1, 2, 3] * 2))
    labels = {"region": {1: "North", 2: "Other", 3: "Other"}}
    content = written(table.to_stata, write_index=False, value_labels=labels)
    frame, kept = read_apart(io.BytesIO(content), ["region"])
    assert_same(frame, SURVEY)
    assert kept.region.tolist() == ["North", "Other (2)", "Other (3)"] * 2


def test_a_matlab_object_does_not_hide_the_matrix():
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    # The class 17 is opaque: it has a name, a type system and a class, but no dimensions.
    texts = b"".join(element(1, text) for text in (b"when", b"MCOS", b"datetime"))
    ids = written(scipy_io.savemat, {"a": np.ones((6, 1), np.uint32)})[128:]
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + texts + ids)
    plain = written(scipy_io.savemat, {"m": SURVEY.to_numpy()})
    np.testing.assert_array_equal(read(plain[:128] + opaque + plain[128:]), SURVEY)
    with pytest.raises(ValueError, match=r"no matrix.*table2array"):
        read(plain[:128] + opaque)


def test_parquet_gives_no_node_for_an_index_or_a_binary_column():
    parquet = pytest.importorskip("pyarrow.parquet")
    filtered = SURVEY.set_axis([0, 1, 5, 11, 12, 40])
    bare = sys.modules["pyarrow"].table(filtered).replace_schema_metadata()
    assert_same(read(written(lambda stream: parquet.write_table(bare, stream))), SURVEY)
    levels = pd.MultiIndex.from_arrays([[0.5, 2, 3, 4, 7, 9], [8, 3, 1, 4, 9, 2]], names=["u", "v"])
    ids = [bytes([200 + i, 0]) for i in range(6)]
    others = SURVEY.assign(geometry=ids, tags=[[1, 2]] * 6, about=[{"a": 1}] * 6)
    for table in (SURVEY.set_axis(levels), SURVEY.set_axis(ids), others):
        assert_same(read(written(table.to_parquet)), SURVEY)


def test_r_columns_of_integer64_and_of_matrices_beside_a_function():
    pytest.importorskip("rdata")
    bits = np.array([5, 3 * 10**9, -(2**63)]).view(np.float64).tolist()
    columns = [
        serialized([0.5, 0.1, 0.7], dim=[3, 1]),
        serialized(bits, **{"class": ["integer64"]}),
        serialized([1.5, 0.0, 3.0, 4.0, 6.5, 5.0], dim=[3, 2]),
    ]
    about = {"names": ["z", "n", "m"], "row.names": ["a", "b", "c"], "class": ["data.frame"]}
    function = b"1027\n253\n254\n254\n"  # a closure with an environment and no attributes
    both = serialized([function, serialized(columns, **about)], names=["f", "d"])
    expected = {"z": [0.5, 0.1, 0.7], "n": [5, 3e9, np.nan], "m.1": [1.5, 0, 3], "m.2": [4, 6.5, 5]}
    assert_same(read(b"A\n2\n262912\n131840\n" + both), pd.DataFrame(expected))


def test_arff_with_dense_and_sparse_rows():
    frame = read(
        "% A remark\n@RELATION r\n@attribute 'air temp' real\n@attribute b NUMERIC\n"
        "@attribute site {'up, far',down}\n\n@data\n"
        "1.5, 2, down\n?,3.5,'up, far'\n% Another\n{0 4, 2 down}\n{1 7}\n"
    )
    expected = pd.DataFrame({"air temp": [1.5, np.nan, 4, 0], "b": [2, 3.5, 0, 7]})
    assert_same(frame.drop(columns="site"), expected)
    assert frame["site"].tolist() == ["down", "up, far"] * 2
    with pytest.raises(ValueError, match="line 5 has 1 cells, but the file declares 2"):
        read("@relation r\n@attribute a real\n@attribute b real\n@data\n1\n")


def test_a_declared_category_may_have_many_gaps():
    pytest.importorskip("pyarrow")
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 2)), columns=["a", "b"])
    table["site"] = pd.Categorical([None, "x", "y"] * 4)
    assert read(written(table.to_parquet))["site"].count() == 8


@pytest.mark.parametrize("blank", [" ", "."])
@pytest.mark.parametrize(
    ("family", "samples", "totals"),
    [
        ("Reporter intensity corrected", ["1 a", "2 a", "1 b", "2 b"], ["1", "2"]),
        ("Intensity", ["L a", "H a", "L b", "H b"], ["a", "b", "L", "H"]),
        ("LFQ intensity", ["1", "1 b", "2", "2 b"], []),
    ],
)
def test_maxquants_sums_over_labels_are_no_samples(family, samples, totals, blank):
    table = COUNTS.set_axis(samples, axis=1).assign(**dict.fromkeys(totals, COUNTS.sum(axis=1)))
    table = table.add_prefix(f"{family} ").rename(columns=lambda title: title.replace(" ", blank))
    frame = read(table.to_csv(sep="\t", index_label="Protein IDs"), nodes="rows")
    assert_same(frame, COUNTS.T)


@pytest.mark.parametrize(
    "titles",
    [("Run", "Protein.Group", "PG.MaxLFQ"), ("R.FileName", "PG.ProteinGroups", "PG.Quantity")],
)
def test_a_long_report_of_precursors_gives_runs_by_proteins(titles):
    long = COUNTS.T.stack().reset_index().set_axis(titles, axis=1)
    report = pd.concat([long.assign(Precursor=name, RT=np.arange(28) / 7) for name in "AB"])
    frame = read(report.to_csv(sep="\t", index=False), nodes="rows")
    assert_same(frame, COUNTS.T)
    assert list(frame.index) == SAMPLES

"""Covariates, groups and edges: from columns of the data's file, or from files of their own."""

import io

import numpy as np
import pandas as pd
import pytest

from fiedler_sgl._tables.read import read_apart, read_covariates, read_edges, read_pairs
from table_files import COUNTS, GENES_IN_ROWS, LONG, PRICES, assert_same, written

SITES = ["New York", "Oslo", None, "Oslo", "Rome", "Rome"]
DETAILS = pd.DataFrame({"site": SITES, "age": [30.5, 41, 28, np.nan, 55, 60]}, PRICES.index)


def apart(content, keep, **options):
    return read_apart(
        io.BytesIO(content.encode() if isinstance(content, str) else content), keep, **options
    )


def assert_details(found, expected=DETAILS):
    assert found.to_json(orient="values") == expected.to_json(orient="values")
    assert list(found.columns) == list(expected.columns)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (DETAILS.join(PRICES).to_csv(index=False), {}),
        (PRICES.join(DETAILS).to_csv(sep=";", decimal=","), {"columns": ["A", "B", "C", "age"]}),
        (DETAILS.join(PRICES).T.to_csv(), {"nodes": "rows"}),
        (LONG.join(DETAILS, on="date").to_csv(index=False), {}),
    ],
    ids=["first", "last", "rows", "long"],
)
def test_columns_are_set_apart_as_they_are(text, options):
    frame, kept = apart(text, ["site", "age"], **options)
    assert_same(frame, PRICES)
    assert_details(kept)
    assert list(kept.index) == list(frame.index)


def test_annotation_rows_and_columns_of_arrays_can_be_set_apart():
    frame, kept = apart(GENES_IN_ROWS["GCT 1.3"], ["batch", "dose"], nodes="rows")
    assert_same(frame, COUNTS.T)
    assert kept.to_dict("list") == {"batch": list("ABCD"), "dose": [1, 2, 3, 4]}
    frame, kept = apart(written(np.savez, X=PRICES, names=list("ABC")), ["B"])
    assert_same(frame, PRICES[["A", "C"]])
    assert_same(kept, PRICES[["B"]])
    with pytest.raises(ValueError, match="no column 'Z'"):
        apart(PRICES.to_csv(), ["Z"])


@pytest.fixture
def file(tmp_path):
    def holding(text):
        (tmp_path / "side").write_text(text)
        return tmp_path / "side"

    return holding


def test_covariates_are_matched_by_label_or_by_position(file):
    assert_details(read_covariates(file(DETAILS[::-1].to_csv(sep="\t")), PRICES.index))
    assert_details(read_covariates(file(DETAILS.to_csv(index=False)), PRICES.index))
    assert_details(read_covariates(file(DETAILS.to_csv()), range(6)))
    alone = read_covariates(file("site\nNew York\nOslo\nOslo\n"), range(3))
    assert alone.site.tolist() == ["New York", "Oslo", "Oslo"]
    with pytest.raises(ValueError, match="no row for the samples '2024-01-09'"):
        read_covariates(file(DETAILS[1:].to_csv()), PRICES.index)
    with pytest.raises(ValueError, match=r"6 rows.*5 samples"):
        read_covariates(file(DETAILS.to_csv(index=False)), range(5))


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a 1\n1 c\n", [1, 1]),
        ("a,1,0.5\n1,c,-2\n", [0.5, -2]),
        ("from;to;sign\na;1;+\n1;c;-\n", [1, -1]),
        ("source,target,weight,sign,partial_correlation\na,1,0.5,-1,-0.1\n1,c,2,1,0.3", [-0.5, 2]),
    ],
)
def test_edges_carry_their_sign_in_the_weight(text, weights, file):
    assert read_edges(file(text), ["a", 1, "c"]) == [("a", 1, weights[0]), (1, "c", weights[1])]
    assert read_pairs(file(text), ["a", 1, "c"]) == [("a", 1), (1, "c")]


def test_an_edge_needs_its_weight(file):
    with pytest.raises(ValueError, match="line 2 has no number as its weight"):
        read_edges(file("a,b,1\nb,c,\n"), "abc")

"""A table is read the same however it was saved, or the message says what settles it."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fiedler_sgl import FiedlerWarning, read_table

NAMES = ["Zürich", "New York", "NA", "007"]
VALUES = np.round(np.random.default_rng(0).normal(size=(6, 4)) * [1, 10, 2000, 1], 4)
FRAME = pd.DataFrame(VALUES, columns=NAMES)
PLAIN = FRAME.to_csv(index=False)
HEAD, BODY = PLAIN.split("\n", 1)
DATED = FRAME.set_axis(pd.date_range("2024-01-30", periods=6, name="when"))
NAMED = FRAME.set_axis([f"run {i}" for i in range(6)])


def read(text, **options):
    return read_table(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def as_r_writes(frame):
    return frame.to_csv(sep=" ", quoting=csv.QUOTE_NONNUMERIC, index_label=False)


SAME_TABLE = {
    "plain": PLAIN,
    "decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "tabs and decimal commas": NAMED.to_csv(sep="\t", decimal=","),
    "tabs": NAMED.to_csv(sep="\t"),
    "bars": PLAIN.replace(",", " | "),
    "R": as_r_writes(NAMED),
    "R with counted rows": as_r_writes(FRAME.set_axis(list("123456"))),
    "R with a title": "Four places in winter\n\n" + as_r_writes(NAMED),
    "thousands": FRAME.map("{:,.4f}".format).to_csv(index=False),
    "thin thousands": FRAME.map("{:,.4f}".format).to_csv(index=False, sep=";").replace(",", "\xa0"),
    "typographic minus": PLAIN.replace("-", "−"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "Windows-1252": PLAIN.encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "title": "Rain; in mm, 2024\n\n\n" + PLAIN,
    "padded title": "Rain,,,\nSamples:,6,,\n,,,\n" + PLAIN,
    "comments": f"# made in 2024, by a, b, c\n{HEAD}\n# checked\n{BODY}# end",
    "commented header": "# " + PLAIN,
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "groups above": "North,,South,\n" + PLAIN,
    "units below": f"{HEAD}\nmm,mm,K,K\n{BODY}",
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "trailing separators below the header": HEAD + "\n" + BODY.replace("\n", ",\n"),
    "footer": PLAIN + ",,,\nEOF\n",
    "totals": NAMED.to_csv() + "Total,1,2,3,4\n",
    "aligned quotes": '"Zürich" , "New York" ,"NA", "007" \n' + BODY,
    "pandas index": FRAME.to_csv(),
    "index saved twice": FRAME.rename_axis("Unnamed: 0").to_csv(),
    "dates": DATED.to_csv(),
    "dates with points": DATED.to_csv(date_format="%d.%m.%Y %H:%M", sep=";"),
    "dates in digits": DATED.to_csv(date_format="%Y%m%d"),
    "dates last": FRAME.assign(when=DATED.index).to_csv(index=False),
    "even steps": FRAME.set_axis(pd.Index(np.arange(6) / 10, name="t")).to_csv(),
    "calendar": FRAME.assign(year=2024, month=[1, 1, 1, 2, 2, 2]).to_csv(),
    "seconds": FRAME.set_axis(pd.Index(np.arange(6) / 4, name="Time (s)")).to_csv(),
    "ids": FRAME.set_axis(pd.Index([5, 3, 99, 12, 8, 7], name="patient_id")).to_csv(),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_same_table(form):
    frame = read(SAME_TABLE[form])
    assert list(frame.columns) == NAMES
    np.testing.assert_array_equal(frame, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        "A title\n" + BODY,
        BODY.replace(",", "   "),
        BODY.replace(",", " ").replace(".", ","),
        DATED.to_csv(header=False),
        NAMED.to_csv(header=False),
    ],
)
def test_without_a_header_nodes_are_numbered(text):
    frame = read(text)
    assert list(frame.columns) == [0, 1, 2, 3]
    np.testing.assert_array_equal(frame, VALUES)


@pytest.mark.parametrize("frame", [FRAME, DATED, NAMED])
@pytest.mark.parametrize("names", [["0", "1", "2", "3"], ["a", "1", "22", "3"]])
@pytest.mark.parametrize("index", [True, False])
def test_numerals_can_be_names(frame, names, index):
    found = read(frame.set_axis(names, axis=1).to_csv(index=index))
    assert list(found.columns) == names
    np.testing.assert_array_equal(found, VALUES)


@pytest.mark.parametrize("samples", [NAMED.index, range(6), DATED.index, [0, 15, 30, 60, 90, 99]])
def test_nodes_in_rows(samples):
    frame = read(FRAME.set_axis(samples).T.rename_axis("gene").to_csv(sep="\t"), nodes="rows")
    assert list(frame.columns) == NAMES
    np.testing.assert_array_equal(frame, VALUES)


def test_years_can_head_the_columns():
    frame = read("country,2020,2021\nFR,5,8\nDE,7,7\nUK,1,9", nodes="rows")
    assert frame.to_dict("list") == {"FR": [5, 8], "DE": [7, 7], "UK": [1, 9]}


def test_a_square_matrix_has_its_names_on_both_sides():
    frame = read(FRAME.cov().to_csv())
    assert list(frame.columns) == list(frame.index) == NAMES


def test_missing_cells_are_counted_even_on_the_first_line():
    frame = read("a,b,c\nNA,,1.5\n,NaN,\n2.5,n/a,-999.0\n1,2,3\n3,1,2\n", missing=-999)
    assert frame.isna().sum().tolist() == [2, 3, 2]
    assert frame.attrs["notes"][0] == "3 nodes in columns, 5 samples, 7 missing cells"


def test_a_station_file_needs_only_its_mark():
    rows = [f"7,2014010{i}000000,mq,{i}.5,{'mq' if i < 3 else i},mq," for i in range(1, 8)]
    text = "\n".join(["sta,stamp,td,t,u,n,", *rows, "EOF"])
    with pytest.raises(ValueError, match=r"line 2, column 'u' holds 'mq'.*missing=\[\"mq\"\]"):
        read(text)
    frame = read(text, missing="mq", drop="sta")
    assert frame.count().to_dict() == {"t": 7, "u": 5}


# The text, what the message says, the option that settles it, and the first sample then.
UNDECIDED = [
    ('a,b\n"1,234",5\n"2,345",6', "line 2.*decimal=", {"decimal": "."}, [1234, 5]),
    ("a;b\n1.234;987\n2.345;6", "line 2.*decimal=", {"decimal": ","}, [1234, 987]),
    ("a,b\n1,2\n3\n4,5", r"line 3 has 1 cells.*skip_lines=\[3\]", {"skip_lines": 3}, [1, 2]),
    ("a,b\n1,2\n3,4,5\n4,5", "line 3 has 3 cells", {"skip_lines": [3]}, [1, 2]),
    ('"a\nb",c\n1,2\n3,x\n4,5\n6,7', "line 4, column 'c'", {"missing": "x"}, [1, 2]),
    ('a,b\n1,2\n"3"x,4\n4,5', "line 3 has a misplaced quot", {"skip_lines": 3}, [1, 2]),
    ("y,x\n5,3\n\na,b\n1,2\n4,5\n3,1", r"line 4.*=\[1, 2, 3\]", {"skip_lines": [1, 2]}, [1, 2]),
    ("a,b\nmm,K\n1,2\n4,5", "either line 1 or line 2", {"skip_lines": 2}, [1, 2]),
    ("a,b\n1,2\n4,inf", "line 3, column 'b'.*infinite", {"missing": "inf"}, [1, 2]),
    ("a,,c\n1,3,2\n4,5,6", "line 1 gives no name", {"drop": ""}, [1, 2]),
    ("1.5,x,2\n2.5,1,3\n3,4,5\n1,1,1", "line 1.*header=True", {"header": True}, [2.5, 1, 3]),
    ("a:b\n1:2\n4:5", "separator=", {"separator": ":"}, [1, 2]),
    (b"\x81,b\n1,2\n4,5", "line 1.*encoding=", {"encoding": "cp1251"}, [1, 2]),
]


@pytest.mark.parametrize(("text", "message", "option", "first"), UNDECIDED)
def test_the_message_names_what_settles_it(text, message, option, first):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **option).iloc[0].tolist() == first


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        (HEAD, {}, "no rows of numbers"),
        (b"\0\1\0\0\2\3" * 9, {}, "neither text"),
        (PLAIN.encode() + b"\xe9", {}, "line 8 is not text in UTF-8"),
        ("a;b\n1,5;2.25\n1;2", {}, "decimal mark changes"),
        ("a,b\n1.5,2,3\n4.5,5,6", {}, "header on line 1 has 2 cells"),
        (PLAIN, {"drop": "Bern"}, "no column 'Bern'"),
        (PLAIN, {"encoding": "klingon"}, "no text encoding"),
        (PLAIN, {"separator": "ab"}, "one character"),
        (PLAIN, {"decimal": ","}, "line 2.*does not fit"),
    ],
)
def test_bad_input_names_its_cause(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_a_guess_that_could_be_wrong_warns():
    sensors = "773,12,540,61\n" + BODY
    with pytest.warns(FiedlerWarning, match="line 1.*header=False"):
        assert list(read(sensors).columns) == ["773", "12", "540", "61"]
    assert len(read(sensors, header=False)) == 7

    ages = "age,a,b\n" + "".join(f"{i * 7 % 11},{i}.5,1.25\n" for i in range(9))
    with pytest.warns(FiedlerWarning, match="'age'.*labels=True"):
        assert read(ages).shape == (9, 3)
    assert read(ages, labels=True).shape == (9, 2)

    with pytest.warns(FiedlerWarning, match=r"sum of the lines.*skip_lines=\[8\]"):
        read(PLAIN + ",".join(map(str, VALUES.sum(axis=0))))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    shape=st.tuples(st.integers(3, 9), st.integers(2, 6)),
    seed=st.integers(0, 1000),
    style=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", " .", " ,"]),
    header=st.booleans(),
    index=st.sampled_from([None, "s {}", "2024-03-1{}"]),
    gap=st.sampled_from(["NA", "NaN", ""]),
)
def test_what_pandas_writes_is_read_back(shape, seed, style, header, index, gap):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=shape) * 10.0 ** rng.integers(-8, 8)
    values[rng.integers(shape[0]), rng.integers(shape[1])] = np.nan
    frame = pd.DataFrame(values).add_prefix("node ").rename(index=(index or "").format)
    sep, decimal = style
    gap = gap or ("NA" if sep == " " else "")
    options = {"header": header, "index": bool(index), "na_rep": gap, "index_label": "when"}
    np.testing.assert_array_equal(read(frame.to_csv(sep=sep, decimal=decimal, **options)), values)

"""Words, limits, keys and dates reach `fit`; remarks and empty columns do not."""

import numpy as np
import pandas as pd
import pytest

from fiedler_sgl._tables.columns.cell_text import read_cells
from fiedler_sgl._tables.columns.dates import as_times
from table_files import COUNTS, PRICES, assert_same, read, written

RNG = np.random.default_rng(0)
SCALE = ["None", "1 a week", "3 a week", "Average", "Most days, or more"]
ANSWERS = pd.DataFrame(RNG.choice(SCALE, (40, 4)), columns=["I run", "I swim", "I row", "I ski"])
ANSWERS.iloc[-1] = "Average"
ANSWERS.iloc[3, 1] = np.nan
NUMBERS = pd.DataFrame(RNG.normal(9, 1, (40, 3)).round(2), columns=["a", "b", "c"])
STAMPS = pd.date_range("2025-03-03", periods=40, freq="7h", name="Timestamp")
REMARKS = ["", "fine", "", "5", "too long, really"] * 7 + list("vwxyz")


def same_cells(frame, expected):
    assert list(frame.columns) == list(expected.columns)
    for found, wanted in zip(*(f.to_numpy(object).T for f in (frame, expected)), strict=True):
        pd.testing.assert_series_equal(pd.Series(found), pd.Series(wanted))


FORMS = {
    "words alone": (ANSWERS, ANSWERS),
    "time stamps": (ANSWERS.set_axis(STAMPS).reset_index(), ANSWERS),
    "one number": (ANSWERS.assign(age=NUMBERS.a),) * 2,
    "a number that few gave": (ANSWERS.assign(age=NUMBERS.a[10:14]),) * 2,
    "labelled ends": (NUMBERS.assign(q=["1 - Never", "2", "3", "4", "5 - Always"] * 8),) * 2,
    "no answer": (
        NUMBERS.assign(q=[1, "Don't know", 3, "Prefer not to say"] * 10),
        NUMBERS.assign(q=[1, np.nan, 3, np.nan] * 10),
    ),
    "remarks": (ANSWERS.assign(more=REMARKS), ANSWERS),
    "a category": (NUMBERS.assign(bed=["sand", "rock"] * 20)[["a", "bed", "b", "c"]],) * 2,
    "a category first": (NUMBERS.assign(bed=["sand", "rock"] * 20)[["bed", "a", "b", "c"]],) * 2,
    "remarks beside numbers": (NUMBERS.assign(more=REMARKS, Notes=["ok", "redo"] * 20), NUMBERS),
    "an empty column": (NUMBERS.assign(spare="", broken="#REF!"), NUMBERS),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("separator", [",", ";", "\t", None])
def test_levels_are_handed_on_and_remarks_left_out(form, separator):
    table, expected = FORMS[form]
    text = table.to_csv(index=False, sep=separator or ",")
    frame = read(text if separator else written(table.to_excel, index=False))
    same_cells(frame, expected)
    assert list(frame.select_dtypes("category")) == list(expected.select_dtypes(exclude="number"))
    assert all(repr(name) in str(frame.attrs["notes"]) for name in {*table} - {*expected})


def test_a_measure_with_its_unit_is_no_remark():
    with pytest.raises(ValueError, match="column 'c' holds"):
        read(NUMBERS.assign(c=NUMBERS.c.map("{} mg".format)).to_csv(index=False))


def test_a_declared_order_is_kept(tmp_path):
    ordered = ANSWERS.astype(pd.CategoricalDtype(SCALE, ordered=True))
    pytest.importorskip("pyarrow")
    pd.testing.assert_frame_equal(read(written(ordered.to_parquet)), ordered)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
@pytest.mark.parametrize("nodes", ["columns", "rows"])
def test_cells_below_a_limit_stay_text(style, nodes):
    low = NUMBERS < 9.3
    marks = {"a": "<LOD", "b": "< 9.3".replace(".", style.get("decimal", ".")), "c": "n.d."}
    table = NUMBERS.map(lambda x: str(x).replace(".", style.get("decimal", "."))).mask(low)
    table = table.fillna(marks).rename(index="s{}".format)
    frame = read((table.T if nodes == "rows" else table).to_csv(**style), nodes=nodes)
    for name, limit in {"a": np.nan, "b": 9.3, "c": np.nan}.items():
        found = read_cells(frame[name])
        np.testing.assert_array_equal(found.below, low[name])
        np.testing.assert_array_equal(found.values, NUMBERS[name].mask(low[name], limit))


@pytest.mark.parametrize(
    "names", [["5%", "10%", "25%"], ["<5", "5-9", ">9"], ["(1)", "(2)", "(3)"]]
)
def test_names_may_look_like_numbers_or_limits(names):
    table = NUMBERS.set_axis(names, axis=1)
    assert_same(read(table.to_csv(index=False)), table)


@pytest.mark.parametrize("people", [[7, 8], ["P1", "P2"]])
@pytest.mark.parametrize("title", ["person", "id"])
def test_the_keys_of_a_diary_stay_columns(people, title):
    keys = pd.MultiIndex.from_product([people, range(5), range(4)], names=[title, "day", "beep"])
    diary = NUMBERS.set_axis(keys).reset_index()
    same_cells(frame := read(diary.to_csv(index=False)), diary)
    assert frame.attrs["keys"] == [title, "day", "beep"]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y-%m-%d", "%d %b %Y"])
@pytest.mark.parametrize("index", [False, True])
def test_dates_become_the_labels_and_give_the_order(form, index):
    days = pd.date_range("2023-12-20", periods=40)[RNG.permutation(40)]
    frame = read(NUMBERS.assign(on=days.strftime(form)).to_csv(index=index))
    assert_same(frame, NUMBERS)
    np.testing.assert_array_equal(as_times(frame.index), days.to_numpy())


def test_dates_of_doubtful_order_give_none():
    assert as_times(["02/01/2024", "01/03/2024", "03/02/2024"]) is None
    assert as_times(["10:00", "09:00"]) is as_times(["a", "b"]) is as_times([]) is None


def test_rows_of_one_name_are_merged_and_columns_numbered():
    names = ["a", "b", "a", "", "NA", "NA", "c"]
    frame = read(COUNTS.set_axis(names).to_csv(index_label="gene"), nodes="rows")
    expected = COUNTS.T[["g0", "g1", "g6"]].set_axis(list("abc"), axis=1)
    assert_same(frame, expected.assign(a=COUNTS.iloc[0] + COUNTS.iloc[2]))
    frame = read((COUNTS / 8).set_axis(names).to_csv(index_label="gene"), nodes="rows")
    assert_same(frame, expected.assign(a=(COUNTS.iloc[0] + COUNTS.iloc[2]) / 2) / 8)
    frame = read(PRICES.set_axis(["a", "a", "a.1"], axis=1).to_csv())
    assert_same(frame, PRICES.set_axis(["a", "a.2", "a.1"], axis=1))


def test_questions_below_the_names_are_no_answers():
    header, body = ANSWERS.to_csv(index=False).split("\n", 1)
    same_cells(read(f"{header}\nHow far?,How fast?,How long?,How high?\n{body}"), ANSWERS)


NOTATIONS = [
    lambda x: f"(${-x:,.2f})" if x < 0 else f"${x:,.2f}",
    lambda x: f"{x:,.2f}\xa0€".translate(str.maketrans(",.", ".,")),
    lambda x: f"{abs(x)}" + "-" * (x < 0),
    lambda x: f"{100 * x:.0f}%",
    lambda x: "".join(chr(ord(character) + 0xFEE0) for character in str(x)),
]


@pytest.mark.parametrize("notation", NOTATIONS)
def test_every_notation_gives_the_clean_table(notation):
    clean = ((NUMBERS - 9) * 1234.5).round(2)
    for separator in ",;\t":
        assert_same(read(clean.map(notation).to_csv(index=False, sep=separator)), clean)
    beside_numbers = clean.assign(a=clean.a.map(notation))
    assert_same(read(written(beside_numbers.to_excel, index=False)), clean)

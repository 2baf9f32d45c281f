"""Annotation is never data, and what a note or an error advises gives the right table."""

import numpy as np
import pandas as pd
import pytest

from fiedler_sgl import FiedlerWarning
from table_files import (
    COUNTS,
    DAYS,
    FIELDS,
    GENES,
    GENES_IN_ROWS,
    INTERVALS,
    LONG,
    PRICES,
    SHARED,
    STACKED,
    STARTS,
    YFINANCE,
    advice_in,
    assert_same,
    qualtrics,
    read,
    report,
    shared,
    tabs,
    written,
)


def advised(frame):
    return dict(advice_in(" ".join(frame.attrs["notes"])))


@pytest.mark.parametrize("kind", GENES_IN_ROWS)
def test_only_the_counts_are_read_and_the_note_says_which_way_round(kind):
    turned = read(GENES_IN_ROWS[kind])
    np.testing.assert_array_equal(turned, COUNTS)
    frame = read(GENES_IN_ROWS[kind], nodes=advised(turned)["nodes"])
    assert_same(frame, COUNTS.T)
    assert "nodes" not in advised(frame)


def test_options_bring_back_what_was_left_out():
    with_length = GENES_IN_ROWS["a length column"]
    assert read(with_length, nodes="rows", layout="plain").shape == (5, 7)
    chosen = read(GENES_IN_ROWS["featureCounts"], columns=["Length", "s2"])
    assert list(chosen.columns) == ["Length", "s2"]
    assert list(chosen.index) == GENES
    option = advised(read(GENES_IN_ROWS["STAR"], nodes="rows"))
    assert read(GENES_IN_ROWS["STAR"], nodes="rows", **option).shape == (4, 11)


def test_options_that_were_needed_before_do_no_harm():
    by_hand = {"skip_lines": [4, 5, 6, 7], "drop": ["score", "note"]}
    assert_same(read(GENES_IN_ROWS["GCT 1.3"], nodes="rows", **by_hand), COUNTS.T)
    by_hand = {"drop": ["#chr", "start", "end"]}
    assert_same(read(GENES_IN_ROWS["expression BED"], nodes="rows", **by_hand), COUNTS.T)


def test_measurements_may_have_the_titles_of_annotation():
    fish = PRICES.set_axis(["length", "width", "end"], axis=1).set_axis(GENES[:6])
    assert_same(read(fish.to_csv(index_label="fish")), fish)


def test_genes_and_samples_may_be_numbered():
    numbered = GENES_IN_ROWS["featureCounts"].replace("\ts", "\t10").replace("\ng", "\n79")
    frame = read(numbered, nodes="rows")
    assert (frame.index[0], frame.columns[0]) == ("101", "790")
    np.testing.assert_array_equal(frame, COUNTS.T)


def test_intervals_without_names_are_named_by_their_place():
    frame = read(tabs(INTERVALS), nodes="rows")
    assert frame.columns[-1] == f"Y:{STARTS[-1]}-{STARTS[-1] + 1}"
    np.testing.assert_array_equal(frame, COUNTS.T)


def test_a_file_that_ends_early_says_so():
    with pytest.warns(FiedlerWarning, match="declares 7 rows.*has 6"):
        read(GENES_IN_ROWS["GCT 1.2"].rsplit("\n", 2)[0])
    with pytest.raises(ValueError, match="truncated"):
        read(GENES_IN_ROWS["GEO"].rsplit("\n", 3)[0])
    with pytest.raises(ValueError, match="supplementary"):
        read('!series_matrix_table_begin\n"ID_REF"\t"GSM1"\n!series_matrix_table_end')


@pytest.mark.parametrize("second_header", [True, False])
def test_a_shared_file_gives_one_label(second_header):
    second = shared(0.05, COUNTS[:3] + 1).split("\n", 1)[1]
    text = SHARED if second_header else shared(0.03, COUNTS) + second
    assert_same(frame := read(text), COUNTS.T)
    assert list(frame.index) == list(COUNTS.columns)
    assert_same(read(text, **advised(frame)), COUNTS.T.iloc[:, :3] + 1)


@pytest.mark.parametrize("n_rows", [0, 1, 2])
def test_qualtrics_gives_the_answers(n_rows):
    assert_same(read(qualtrics(n_rows).to_csv(index=False)), PRICES)
    assert_same(read(written(qualtrics(n_rows).to_excel, index=False)), PRICES)


def test_ids_above_questions_name_the_nodes():
    header, body = PRICES.to_csv(index=False).split("\n", 1)
    questions = "How do you sleep?,I worry a lot,Age"
    assert_same(read(f"{header}\n{questions}\n{body}"), PRICES)


SEVERAL_ROWS = {
    "yfinance": YFINANCE,
    "by ticker": FIELDS.swaplevel(axis=1).sort_index(axis=1).rename_axis("Date").to_csv(),
    "unnamed levels": FIELDS.rename_axis(columns=[None, None]).to_csv(),
    "no labels": FIELDS.to_csv(index=False),
    "merged cells": written(FIELDS.rename_axis("Date").to_excel),
}


@pytest.mark.parametrize("form", SEVERAL_ROWS)
def test_header_rows_are_joined_and_the_note_picks_a_field(form):
    frame = read(SEVERAL_ROWS[form])
    assert frame.shape == (6, 6)
    assert frame["B Open" if form == "by ticker" else "Open B"].tolist() == pytest.approx(
        PRICES.B + 1
    )
    assert_same(read(SEVERAL_ROWS[form], **advised(frame)), PRICES)
    assert_same(read(SEVERAL_ROWS[form], drop="Open"), PRICES)


def test_tickers_may_be_numbers_or_alone():
    numbered = FIELDS.rename(columns={"A": 7203, "B": 6758, "C": 9984}).rename_axis("Date")
    assert_same(
        read(numbered.to_csv(), columns="Close"), PRICES.set_axis(["7203", "6758", "9984"], axis=1)
    )
    alone = FIELDS.loc[:, (slice(None), "A")].rename_axis("Date")
    assert_same(read(alone.to_csv()), alone.droplevel(1, axis=1))
    assert_same(read(FIELDS[["Close"]].rename_axis("Date").to_csv()), PRICES)


OTHER = (2 * PRICES[:3]).set_axis(list("XYZ"), axis=1)
NUMBERED = PRICES.set_axis(["1", "2", "3"], axis=1)
STACKS = {
    "titles": (STACKED, PRICES, 2 * PRICES[:3]),
    "one after the other": (PRICES.to_csv() + PRICES[:3].to_csv(), PRICES, PRICES[:3]),
    "other names": (PRICES.to_csv() + OTHER.to_csv(), PRICES, OTHER),
    "narrower": (PRICES.to_csv() + "\n" + OTHER[["X", "Y"]].to_csv(), PRICES, OTHER[["X", "Y"]]),
    "longer": (OTHER.to_csv(index=False) + "\n" + PRICES.to_csv(index=False), OTHER, PRICES),
    "title alone": (
        f"{PRICES.to_csv()}\nb\n{OTHER.to_csv(header=False)}",
        PRICES,
        OTHER.set_axis(range(3), axis=1),
    ),
    "numbered": (f"a\n{NUMBERED.to_csv()}\nb\n{NUMBERED[:3].to_csv()}", NUMBERED, NUMBERED[:3]),
}


@pytest.mark.parametrize("form", STACKS)
def test_stacked_tables_are_never_joined(form):
    text, first, second = STACKS[form]
    assert_same(frame := read(text), first)
    assert_same(read(text, **advised(frame)), second)
    assert_same(read(text, table=2), second)
    with pytest.raises(ValueError, match="no table '3'"):
        read(text, table="3")


def test_a_sheet_may_hold_stacked_tables():
    cells = pd.DataFrame([f"{line},,,".split(",")[:4] for line in STACKED.split("\n")])
    content = written(cells.to_excel, index=False, header=False)
    assert_same(read(content, **advised(read(content))), 2 * PRICES[:3])


def test_details_above_a_table_are_not_a_table():
    assert_same(
        read("item,value\nlat,5.5\nlon,3.5\n\n" + FIELDS.Close.assign(D=1.5).to_csv(), drop="D"),
        PRICES,
    )


def dated(form):
    return LONG.assign(date=pd.to_datetime(LONG.date).dt.strftime(form))


LONG_FORMS = {
    "dates": LONG,
    "by name": LONG.sort_values("ticker", kind="stable")[["ticker", "date", "close"]],
    "values first": LONG[["close", "ticker", "date"]],
    "latest first": LONG.sort_values("date", ascending=False, kind="stable"),
    "day first": dated("%d/%m/%Y"),
    "month in words": dated("%b %d, %Y"),
    "digits": dated("%Y%m%d"),
    "steps": LONG.assign(date=np.arange(18) // 3 / 4).set_axis(["x", "y", "z"], axis=1),
    "quarters": LONG.assign(date=[f"{2020 + i // 12}Q{i // 3 % 4 + 1}" for i in range(18)]),
    "year and month": LONG.drop(columns="date").assign(
        year=2020 + np.arange(18) // 9, month=np.arange(18) // 3 % 3
    ),
    "name, then quarter": LONG.assign(q=[f"{2020 + i // 3}Q1" for i in range(18)])[
        ["ticker", "q", "close"]
    ],
    "with details": LONG.assign(unit="USD", shares=[5.5, 7, 9] * 6, firm=list("xyz") * 6),
    "samples": LONG.assign(date=np.repeat(GENES[:6], 3)).set_axis(["sample", "gene", "n"], axis=1),
}


@pytest.mark.parametrize("form", LONG_FORMS)
@pytest.mark.parametrize("index", [False, True])
def test_a_long_table_is_pivoted(form, index):
    assert_same(read(LONG_FORMS[form].reset_index(drop=True).to_csv(index=index)), PRICES)


def test_the_names_of_a_long_table_are_the_nodes_either_way():
    assert_same(read(LONG_FORMS["samples"].to_csv(index=False), nodes="rows"), PRICES)


def test_names_may_be_numbers_and_pairs_may_be_absent():
    long = LONG.assign(ticker=[17, 4, 9] * 6).set_axis(["on", "k", "x"], axis=1).drop([4])
    expected = PRICES.set_axis(["17", "4", "9"], axis=1).copy()
    expected.iloc[1, 1] = np.nan
    assert_same(frame := read(long.to_csv(index=False)), expected)
    assert list(frame.index) == DAYS
    assert read(long.to_csv(index=False), **advised(frame)).shape == (17, 2)
    turned = read(long.to_csv(index=False), layout="long", columns=["k", "on", "x"])
    assert_same(turned, expected.T)


def test_numbered_names_are_found_in_any_order_and_when_repeated():
    long = LONG.assign(ticker=[17, 4, 9] * 6).set_axis(["date", "k", "x"], axis=1)
    frame = read(long.sample(frac=1, random_state=0).to_csv(index=False))
    np.testing.assert_array_equal(frame[["17", "4", "9"]], PRICES)
    with pytest.raises(ValueError, match="lines 2 and 20 repeat the pair"):
        read(pd.concat([long, long]).to_csv(index=False))


def test_a_repeated_pair_is_shown():
    text = pd.concat([LONG, LONG[4:6].assign(close=9)]).to_csv(index=False)
    with pytest.raises(ValueError, match=r"lines 6 and 20.*'2024-01-10' and ticker 'B'") as error:
        read(text)
    assert_same(read(text, **dict(advice_in(str(error.value)))), PRICES)


def test_readings_that_share_no_time_are_not_taken_for_samples():
    stamped = LONG.assign(date=pd.date_range("2024", periods=18, freq="s"), ticker=[17, 4, 9] * 6)
    with pytest.raises(ValueError, match="no two rows have the same 'date'"):
        read(stamped.rename(columns={"close": "value"}).to_csv(index=False))


def test_a_name_may_have_two_parts():
    both = pd.concat([LONG.assign(variable="x"), LONG.assign(variable="y", close=LONG.close + 1)])
    frame = read(both.to_csv(index=False))
    assert list(frame.columns) == ["A x", "B x", "C x", "A y", "B y", "C y"]
    np.testing.assert_array_equal(frame, FIELDS)


def test_several_columns_of_values_need_a_choice():
    bars = LONG.assign(volume=np.arange(18.0) ** 2)
    with pytest.warns(FiedlerWarning, match="one row for each") as caught:
        read(bars.to_csv(index=False))
    pivot, rows = advice_in(str(caught[0].message))
    assert_same(read(bars.to_csv(index=False), **dict([pivot])), PRICES)
    assert_same(read(bars.to_csv(index=False), **dict([rows])), bars.drop(columns="date"))

    diary = bars[["ticker", "date", "close", "volume"]].to_csv(index=False)
    assert_same(frame := read(diary), bars[["ticker", "close", "volume"]])
    assert_same(read(diary, **advised(frame)), PRICES)


@pytest.mark.parametrize("n_rows", [12, 20, 60, 300])
def test_three_columns_of_answers_are_not_long(n_rows):
    for seed in range(10):
        answers = np.random.default_rng(seed).integers(1, 6, (n_rows, 3))
        frame = pd.DataFrame(answers, columns=["a", "b", "c"])
        assert_same(read(frame.to_csv(index=False)), frame)


ASSAY = pd.DataFrame(np.random.default_rng(2).normal(50, 4, (20, 3)).round(1), columns=[*"XYZ"])
ASSAY = ASSAY.rename(index="Plot {}".format)
STATISTICS = [
    ["Mean", "SD", "LOD"],
    ["Detection limit (mg/kg)"],
    ["n", "Average", "Std. Dev.", "%RSD"],
    ["Min", "Max"],
    ["DL"],
    ["Mean", "SD", "95% CI", "Mean + 2SD"],
    ["Min.", "1st Qu.", "Median", "Max."],
    ["Lower detection limit", "Upper limit"],
    list(ASSAY.describe().index),
]


@pytest.mark.parametrize("labels", STATISTICS)
@pytest.mark.parametrize("place", ["below", "above", "above the header"])
def test_statistics_and_limits_are_no_samples(labels, place):
    rows = pd.DataFrame(1.5, labels, ASSAY.columns)
    both = pd.concat([ASSAY, rows] if place == "below" else [rows, ASSAY])
    contents = [both.to_csv(), written(both.to_excel)]
    if place == "above the header":
        contents = [rows.to_csv(header=False) + ASSAY.to_csv(index_label="Sample")]
    for content in contents:
        assert_same(frame := read(content), ASSAY)
        assert repr(labels[0]) in " ".join(frame.attrs["notes"])


def test_a_footer_of_statistics_goes_whole():
    footer = "\n,X,Y,Z\nMean,1,2,3\nSD,1,2,3\nGuideline,1,2,3\n"
    assert_same(read(ASSAY.to_csv() + footer), ASSAY)
    assert_same(read(ASSAY.T.assign(Mean=1.5, SD=2).to_csv(), nodes="rows"), ASSAY)


@pytest.mark.parametrize("labels", [["Media", "Desviación"], ["", ""], ["平均", "標準偏差", "x"]])
def test_means_and_deviations_are_known_by_their_values(labels):
    rows = pd.DataFrame([ASSAY.mean(), ASSAY.std(), ASSAY.std() / 7][: len(labels)], labels)
    assert_same(read(pd.concat([ASSAY, rows.round(2)]).to_csv()), ASSAY)


def test_samples_below_the_summary_of_a_group_stay():
    first, last = (pd.DataFrame(1.5, [f"{s} mean", "SD"], ASSAY.columns) for s in ("A", "Overall"))
    frame = read(pd.concat([ASSAY[:-2], first, ASSAY[-2:], last[:1]]).to_csv())
    assert_same(frame[-2:], ASSAY[-2:])


def test_words_among_the_limits_and_summaries_are_no_header():
    header, samples = ASSAY.to_csv(index_label="Sample").split("\n", 1)
    text = f"{header}\nLOD,1,1,1\nUnit,ppm,ppm,ppm\n{samples}Mean ± SD,5 ± 1,4 ± 2,6 ± 1\n"
    assert_same(read(text), ASSAY)
    assert_same(read(text, skip_lines=2), ASSAY)


@pytest.mark.parametrize("label", ["Limit test", "SD", "MAX", "Se", "Meander"])
def test_a_sample_may_have_the_name_of_a_statistic(label):
    for row in ("Plot 0", "Plot 19"):
        assert_same(read(ASSAY.rename(index={row: label}).to_csv()), ASSAY)


@pytest.mark.parametrize("program", ["MaxQuant", "FragPipe"])
def test_a_proteomics_report_gives_one_family(program):
    frame = read(GENES_IN_ROWS[program], nodes="rows")
    assert list(frame.index) == list(COUNTS.columns)
    assert_same(read(GENES_IN_ROWS[program], nodes="rows", **advised(frame)), COUNTS.T + 1)
    assert_same(read(GENES_IN_ROWS[program], nodes="rows", drop="s1"), COUNTS.T[1:])


def test_the_sites_of_a_modification_go_by_their_ids():
    front = {
        "Proteins": GENES,
        "Localization prob": 0.9,
        "Intensity": 7,
        "Reverse": "",
        "id": STARTS,
    }
    text = report(front, ["Intensity {}", "Intensity {}___1"], [{"Reverse": "+", "id": 0}])
    assert_same(read(text, nodes="rows"), COUNTS.T.set_axis(STARTS.astype(str), axis=1))


@pytest.mark.parametrize(
    ("front", "families", "junk"),
    [
        (
            {"Protein.Group": GENES, "First.Protein.Description": "a b", "N.Sequences": 4},
            ["{}"],
            [{"Protein.Group": "Cont_P1"}],
        ),
        ({"Index": GENES, "NumberPSM": 4, "Gene": "x", "ReferenceIntensity": 2.5}, ["{}"], []),
        ({"PG.ProteinGroups": GENES, "PG.Qvalue": 0.01}, ["{}.PG.Quantity", "{}.PG.IBAQ"], []),
        (
            {"Accession": GENES, "# PSMs": 4, "Contaminant": False},
            ["Abundances (Normalized): {}", "Abundance: {}"],
            [{"Accession": "P1", "Contaminant": True}],
        ),
    ],
)
def test_the_reports_of_other_programs_give_their_quantities(front, families, junk):
    frame = read(report(front, families, junk), nodes="rows")
    assert_same(frame, COUNTS.T)
    assert list(frame.index) == list(COUNTS.columns)


def test_a_report_may_have_its_columns_named_in_full():
    chosen = ["iBAQ s1", "iBAQ s2", "iBAQ s3", "iBAQ s4"]
    assert_same(read(GENES_IN_ROWS["MaxQuant"], nodes="rows", columns=chosen), COUNTS.T + 2)


def test_the_channels_of_labelled_runs_are_not_counted_twice():
    channels = {f"Reporter intensity corrected {i}": 8 for i in (1, 2)} | {"Protein IDs": GENES}
    families = ["Reporter intensity corrected 1 {}", "Reporter intensity count 1 {}"]
    text = report(channels, families, []).replace("1 s4", "2 s4")
    assert_same(read(text, nodes="rows"), COUNTS.T)

"""Each column gets its kind, and a mixed table is prepared to what the clean signals were."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest

from fiedler_sgl import FiedlerWarning, datasets, describe
from fiedler_sgl._pipeline.fit import options_of_fit
from fiedler_sgl._tables.notes import Note
from fiedler_sgl._tables.prepare import prepare

K, N = 240, 16
Z = datasets.signals(datasets.grid_graph(N), K)
Z = Z / Z.std(axis=0)
NAMES = [f"x{i}" for i in range(N)]
RATINGS = np.digitize(Z, [-1.2, -0.4, 0.4, 1.2]) + 1
AGREEMENT = np.array(["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"])


def frame(values, **others):
    return pd.DataFrame(values, columns=NAMES).assign(**others)


def prepared(X, **options):
    found = prepare(X, options_of_fit(options)[0])
    return pd.DataFrame(found.treated.values, columns=found.names), found.recipe


def mixed_tables():
    """Each with the kind of the sixteen signals, and those of the other columns."""
    random = np.random.default_rng(1)
    amounts, lost = 1e6 * np.exp(0.7 * Z), random.random(Z.shape) < 0.12
    prices = random.uniform(20, 200, N) * np.exp(np.cumsum(0.02 * Z, axis=0))
    site, person = random.integers(4, size=K), np.arange(K) // 20
    shifted = Z + 3 * random.normal(size=(4, N))[site]
    depths = np.repeat(random.normal(0, 0.8, (K, 2)), N // 2, axis=1)
    counts = random.poisson(np.exp(0.7 * Z + random.normal(6, 0.7, N) + depths))
    skewed = np.digitize(Z, [0, 0.7, 1.3, 1.9])
    diary = {"person": person + 101, "day": np.arange(K) // 5 % 4, "beep": np.arange(K) % 5}
    dates = pd.date_range("2024-01-01", periods=K).strftime("%d/%m/%Y")
    return {
        "ratings, age": (frame(skewed, age=random.integers(18, 70, K)), "ordinal", ["continuous"]),
        "words": (frame(AGREEMENT[RATINGS - 1]), "ordinal", []),
        "codes": (frame(np.where(lost, np.where(np.arange(N) % 2, 9, -1), RATINGS)), "ordinal", []),
        "totals": (
            frame(
                RATINGS,
                a=RATINGS[:, :7].sum(1) + 6 - RATINGS[:, 7],
                b=RATINGS[:, 8:].mean(1).round(2),
                c=2.5 * RATINGS.sum(1),
            ),
            "ordinal",
            ["derived"] * 3,
        ),
        "limits": (frame(np.where(Z < -0.8, "<LOD", amounts.astype(str))), "censored", []),
        "low zeros": (frame(np.where(Z < -0.8, 0, amounts)), "censored", []),
        "lost zeros": (frame(np.where(lost, 0, amounts.round(-2))), "continuous", []),
        "volumes": (
            frame(prices, v=random.lognormal(9, 1, K), w=random.lognormal(9, 1, K)),
            "level",
            ["continuous"] * 2,
        ),
        "dates": (frame(prices).set_axis(dates).sort_index(), "level", []),
        "site as words": (
            frame(shifted, bed=np.array([*"abcd"])[site]),
            "continuous",
            ["category"],
        ),
        "site as codes": (frame(shifted, site=site), "continuous", ["category"]),
        "codes of any name": (frame(shifted, line=site), "continuous", ["category"]),
        "diary": (
            frame(Z + 2 * random.normal(size=(12, N))[person], **diary),
            "continuous",
            ["key"] * 3,
        ),
        "blocks": (frame(counts, age=random.integers(18, 70, K)), "count", ["continuous"]),
        "zero sum": (frame((Z - Z.mean(axis=1, keepdims=True)).round(3)), "continuous", []),
    }


MIXED = mixed_tables()


@pytest.mark.parametrize("name", MIXED)
def test_each_column_gets_its_kind_and_the_signals_come_back(name):
    X, kind, others = MIXED[name]
    assert describe(X)["kind"].tolist() == [kind] * N + others
    found, recipe = prepared(X)
    if name == "dates":
        found = found.iloc[np.argsort(pd.to_datetime(X.index, dayfirst=True))].reset_index()
    assert found[NAMES].corrwith(frame(Z)).median() > 0.75
    assert recipe.notes


@pytest.mark.parametrize("untuned", [{}, {"beta": 1.0, "degree": 3}], ids=["tuned", "untuned"])
@pytest.mark.parametrize("name", MIXED)
def test_params_prepare_the_same_again(name, untuned):
    found, recipe = prepared(MIXED[name][0])
    params = json.loads(json.dumps(recipe.params))
    robust = "rows,tails" + ",cells" * recipe.cells
    pd.testing.assert_frame_equal(
        prepared(MIXED[name][0], **params, **untuned, robust=robust)[0], found
    )


def test_one_skewed_column_is_the_only_one_changed():
    table = describe(frame(Z, income=np.exp(1.5 * Z[::-1, 0])))
    assert table["treatment"].tolist() == ["as given"] * N + ["logarithms"]


def test_two_states_keep_their_values():
    states = (Z > 0.5) + 0.05 * np.exp(Z[::-1] / 2)
    assert set(describe(states)["treatment"]) == {"as given"}


def test_one_price_is_the_only_one_differenced_and_a_sorted_column_is_none():
    X = frame(Z, price=np.exp(np.cumsum(0.03 * Z[::-1, 0])), age=np.sort(Z[:, 1]))
    assert describe(X)["kind"].tolist()[N:] == ["level", "continuous"]


def test_blocks_are_seen_by_place_or_by_name_or_given():
    X = MIXED["blocks"][0][NAMES]
    halves = [[*range(8)], [*range(8, 16)]]
    assert [group.nodes.tolist() for group in prepared(X)[1].plan.groups] == halves
    named = X.set_axis([f"{'bac' if i < 8 else 'fun'}_{i}" for i in range(N)], axis=1)
    mingled = named.iloc[:, np.arange(N).reshape(2, 8).T.ravel()]
    assert prepared(mingled)[1].plan.groups[0].nodes.tolist() == [*range(0, N, 2)]
    for blocks in (["a"] * 5 + ["b"] * 11, {name: i < 5 for i, name in enumerate(NAMES)}):
        assert [len(group.nodes) for group in prepared(X, blocks=blocks)[1].plan.groups] == [5, 11]


def test_rounded_measurements_and_sliders_are_no_counts():
    flows = 30 * np.exp(0.5 * Z + Z[::-1, :1])
    flows[:, :6] = (20 * flows[:, :6]).round()
    sliders = np.minimum(15 * np.exp(0.7 * Z + 0.7 * Z[::-1, :1]), 100).round()
    assert "count" not in {*describe(flows)["kind"], *describe(sliders)["kind"]}


def test_zeros_that_nothing_settles_draw_a_warning_with_both_options():
    random = np.random.default_rng(0)
    X = np.where(random.random((60, 4)) < 0.2, 0, random.lognormal(10, 0.5, (60, 4)))
    with pytest.warns(FiedlerWarning, match="'censored'.*missing=0"):
        describe(X)
    assert describe(X, kinds="censored")["gaps"].sum() == 0


def test_a_total_is_found_among_more_columns_than_rows():
    X = datasets.signals(datasets.grid_graph(400), 30)
    assert prepared(np.insert(X, 7, X.sum(axis=1), axis=1))[1].idle == (7,)


@pytest.mark.parametrize("trend", [np.log, np.square, np.exp])
def test_a_dose_with_a_curved_effect_is_no_category(trend):
    dose = np.arange(K) % 5 + 1
    effect = 2 * trend(dose) / trend(dose).std()
    assert describe(frame(Z + effect[:, None], dose=dose))["kind"]["dose"] == "ordinal"


def test_few_proportions_are_not_bound_to_each_other():
    amounts = np.exp(Z[:, :8] + np.random.default_rng(0).normal(size=8))
    found = prepared(100 * amounts / amounts.sum(axis=1, keepdims=True))[0]
    assert np.linalg.eigvalsh(found.corr())[0] > 0.1


def test_rare_events_are_no_sums():
    events = np.random.default_rng(0).random((K, 150)) < 0.006
    assert "derived" not in describe(events, drop_constant=True)["kind"].tolist()


def test_kinds_overrule_what_is_seen():
    X = MIXED["totals"][0]
    table = describe(X, kinds={"x*": "continuous", "x1": "category", "a": "ordinal"})
    assert table["kind"][["x0", "x1", "x10", "a"]].tolist() == [
        "continuous", "category", "continuous", "ordinal"
    ]  # fmt: skip
    assert "x1" not in prepared(X, kinds={"x1": "category"})[0]


def test_subjects_are_a_column_or_labels():
    X = MIXED["diary"][0].rename(columns={"person": "who"}).drop(columns=["day", "beep"])
    by_name, recipe = prepared(X, subjects="who")
    assert list(by_name) == NAMES
    assert abs(by_name.groupby(X["who"]).mean().to_numpy()).max() < 1e-12
    pd.testing.assert_frame_equal(prepared(X[NAMES], subjects=X["who"].astype(str))[0], by_name)
    assert recipe.params["subjects"] == "who"


def test_what_is_constant_in_each_subject_takes_no_part():
    X = MIXED["diary"][0].assign(age=lambda diary: diary["person"] % 7 + 30.1)
    assert describe(X).loc["age", "kind"] == "key"


@pytest.mark.parametrize("lowest", [-3, -2, 0, 1])
def test_no_step_of_an_unbroken_scale_is_a_code(lowest):
    assert describe(RATINGS - 1 + lowest)["gaps"].sum() == 0


def test_no_row_follows_another_persons_or_a_night():
    X = MIXED["diary"][0].sample(frac=1, random_state=0)
    used_up = prepared(X, memory=0.5)[0]["x0"].isna().to_numpy()
    np.testing.assert_array_equal(used_up, X["beep"] == 0)


@pytest.mark.parametrize(
    "words",
    [
        "Never,Rarely,Sometimes,Often,Always",
        "very dissatisfied,somewhat dissatisfied,neither,satisfied,very satisfied",
        "Disagree strongly,Disagree a little,Agree a little,Agree strongly",
        "None,Mild,Moderate,Severe",
        "Poor,Fair,Good,Very good,Excellent",
        "Not at all,A little,Quite a bit,Extremely",
        "1 - Low,2,3,4 - High",
        "<18,18-24,25-64,65+",
        "No,Yes",
    ],
)
@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_usual_scales_are_put_in_order(words, make):
    words = words.split(",")
    ranks = np.random.default_rng(0).integers(len(words), size=K)
    cells = ["Don't know", None, *(words[rank] for rank in ranks[2:])]
    found = prepared(make({"answer": cells, "x": Z[:, 0]}))[0]["answer"]
    assert found[:2].isna().all()
    assert found[2:].corr(pd.Series(ranks), method="spearman") == pytest.approx(1)


def test_an_unknown_scale_is_refused_until_it_has_an_order():
    words = ["bronze", "silver", "gold", "ruby", "diamond"]
    X = frame(np.array(words)[RATINGS - 1])
    with pytest.raises(ValueError, match=r"order is not known.*kinds=\{'x0': \["):
        describe(X)
    expected = prepared(frame(RATINGS))[0]
    pd.testing.assert_frame_equal(prepared(X, kinds={"*": words})[0], expected)
    declared = X.astype(pd.CategoricalDtype(words, ordered=True))
    pd.testing.assert_frame_equal(prepared(declared)[0], expected)


def test_covariates_may_be_codes_and_have_gaps():
    X = MIXED["site as codes"][0]
    causes = {"place": X["site"], "motion": np.r_[np.nan, np.cos(np.arange(1, K))]}
    found, recipe = prepared(X[NAMES], covariates=causes)
    assert found.corrwith(frame(Z)).min() > 0.95
    assert Note.of("gaps in covariates", names=["motion"]) in recipe.notes
    line = prepared(X[NAMES], covariates=causes, kinds={"place": "continuous"}, factors=False)[0]
    assert line.corrwith(frame(Z)).median() < 0.7


def test_describe_counts_gaps_and_shows_constant_columns():
    X = frame(Z, flat=1.0)
    X.iloc[:3, 0], X.iloc[:5, 1] = np.nan, -999
    table = describe(X)
    assert table["gaps"].tolist()[:3] == [3, 5, 0]
    assert table.loc["flat", "kind"] == "constant"


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (frame(Z), {"kinds": {"x99": "ordinal"}}, "kinds names 'x99'"),
        (frame(Z), {"kinds": {"x1": "nominal"}}, "must be one of 'continuous'"),
        (frame(Z), {"kinds": "count"}, "makes counts of 'x0'.*negative"),
        (frame(Z), {"subjects": "who"}, "subjects names 'who'"),
        (frame(Z), {"subjects": [1, 2]}, "each of the 240 samples"),
        (frame(Z), {"subjects": np.arange(K)}, "no degree of freedom"),
        (frame(Z), {"blocks": ["a"]}, "each of the 16 nodes"),
        (frame(Z, y=["oops", *Z[1:, 0]]), {}, r"'y' holds text among numbers at row 0 \('oops'\)"),
        (MIXED["words"][0], {"kinds": {"x0": ["Agree", "Neutral"]}}, "which its order .* lacks"),
    ],
)
def test_a_mistake_is_named(X, options, message):
    with pytest.raises(ValueError, match=message):
        describe(X, **options)

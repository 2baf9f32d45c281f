"""Columns of time are keys, a yearly cycle is removed, and MNE's recordings are tables."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fiedler_sgl import datasets, describe, fit, metrics
from table_files import read

TRUTH = datasets.grid_graph(9)
NAMES = [f"s{i}" for i in range(9)]
SIGNALS = pd.DataFrame(datasets.signals(TRUTH, 240).round(3), columns=NAMES)
ROWS = np.arange(240)
DAYS = pd.date_range("1999-11-01", periods=240)
MONTHS = pd.date_range("1990-01-01", periods=240, freq="MS")


def beside(**columns):
    return pd.concat([pd.DataFrame(columns), SIGNALS], axis=1)


@pytest.mark.parametrize(
    "parts",
    [
        {"Yr": DAYS.year % 100, "Mo": DAYS.month, "Dy": DAYS.day},
        {"day": DAYS.day, "month": DAYS.month, "year": DAYS.year},
        {"YEAR": DAYS.year, "DOY": DAYS.dayofyear},
    ],
)
def test_a_date_in_several_columns_labels_the_rows(parts):
    frame = read(beside(**parts).to_csv(index=False))
    assert list(frame) == NAMES
    assert list(frame.index) == list(DAYS.strftime("%Y-%m-%d"))
    assert set(describe(beside(**parts))["kind"][list(parts)]) == {"key"}


def test_a_date_part_may_have_a_gap():
    table = beside(Yr=DAYS.year, Mo=DAYS.month, Dy=np.where(ROWS == 5, np.nan, DAYS.day))
    assert fit(read(table.to_csv(index=False))).names == NAMES
    assert describe(table)["kind"]["Dy"] == "key"


@pytest.mark.parametrize(
    "keys",
    [
        {"time": ROWS % 40 / 100 - 0.1, "epoch": ROWS // 40},
        {"pid": ROWS // 3 + 100, "wave": ROWS % 3 + 1},
        {"wave": ROWS // 60 + 1},
        {"visit": ROWS % 2},
    ],
)
def test_occasions_are_no_nodes(keys):
    for table in (beside(**keys), SIGNALS.assign(**keys)):
        assert fit(read(table.to_csv(index=False))).names == NAMES


def test_measurements_with_the_names_of_times_stay_nodes():
    amounts = np.random.default_rng(0).integers(1, 12, (3, 240))
    table = SIGNALS.assign(Mo=amounts[0], Dy=amounts[1], wave=amounts[2])
    assert list(read(table.to_csv(index=False))) == list(table)


def test_a_yearly_cycle_is_removed_and_params_remove_it_again():
    random = np.random.default_rng(0)
    phases = 2 * np.pi * ROWS[:, None] / 12 + random.normal(0, 0.5, 9)
    table = (SIGNALS + random.uniform(3, 9, 9) * np.cos(phases)).set_axis(MONTHS)
    graph = fit(table)
    assert "yearly cycle" in graph.notes[0]
    found, clean = (metrics.average_precision(g.probability, TRUTH) for g in (graph, fit(SIGNALS)))
    assert found > 0.95 * clean
    assert metrics.relative_error(fit(table, **graph.params), graph) < 1e-3
    assert not any("cycle" in note for note in describe(table, factors=False).attrs["notes"])


@pytest.mark.parametrize("dates", [MONTHS, pd.date_range("2020-01-01", periods=240, freq="4D")])
def test_noise_and_random_walks_have_no_cycle(dates):
    for table in (SIGNALS, SIGNALS.cumsum()):
        assert not any("cycle" in note for note in describe(table.set_axis(dates)).attrs["notes"])


@pytest.mark.parametrize("shape", [(9, 240), (6, 9, 40)], ids=["Raw", "Epochs"])
def test_the_channels_of_a_recording_are_the_nodes(shape):
    data = np.moveaxis(SIGNALS.to_numpy().reshape(*shape[:-2], shape[-1], 9), -1, -2)
    recording = SimpleNamespace(
        get_data=lambda: data,
        ch_names=NAMES,
        info={"bads": ["s0"]},
        get_channel_types=lambda: ["eeg"] * 8 + ["stim"],
    )
    graph = fit(recording)
    assert graph.names == NAMES[1:8]
    assert "'s0', 's8'" in graph.notes[0]
    assert metrics.relative_error(graph, fit(SIGNALS[NAMES[1:8]])) < 1e-6
    n_starts = 6 if len(shape) == 3 else 1
    assert np.sum(fit(recording, memory=0.5).sample_weights == 0) == n_starts

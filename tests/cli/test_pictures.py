"""The pictures and the tables of one run of the command line agree."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import fiedler_sgl
from fiedler_sgl import datasets
from fiedler_sgl._cli import main
from fiedler_sgl._pictures.coordinates import given_places

NAMES = [f"s{node}" for node in range(9)]
PLACES = pd.DataFrame({"name": NAMES, "lat": np.arange(9) // 3, "lon": 10 * (np.arange(9) % 3)})


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame(datasets.signals(datasets.grid_graph(9), 150), columns=NAMES)
    frame.to_csv("data.csv", index=False)
    return frame


def data_of_page(path):
    with open(path, encoding="utf-8") as page:
        text = page.read()
    return json.JSONDecoder().raw_decode(text, text.index('{"names":'))[0]


def test_the_terminal_the_node_table_and_the_page_show_the_same_strengths(data, capsys):
    assert main(["fit", "data.csv", "--fdr", "0.05", "--node-table", "n.csv", "-o", "p.html"]) == 0
    strengths = pd.read_csv("n.csv", index_col="node")["strength"]
    told = re.findall(r"'(s\d)' \(([\d.]+)\)", capsys.readouterr().err)
    assert told == [(name, f"{value:.2f}") for name, value in strengths.nlargest(3).items()]
    assert data_of_page("p.html")["nodes"]["strength"] == pytest.approx([*strengths], rel=1e-3)


@pytest.mark.parametrize("columns", [["name", "lat", "lon"], ["lon", "name", "lat"]])
def test_coordinates_are_matched_by_name_and_drawn_with_north_up(data, columns):
    PLACES[::-1][columns].to_csv("places.tsv", sep="\t", index=False)
    assert (
        main(["fit", "data.csv", "--coords", "places.tsv", "-o", "p.html", "--plot", "p.png"]) == 0
    )
    page = data_of_page("p.html")
    assert page["x"] == pytest.approx([*PLACES["lon"] / 20])
    assert page["y"] == pytest.approx([*PLACES["lat"] / 20])


def test_a_frame_of_latitudes_and_longitudes_works_in_either_order(data):
    graph, places = fiedler_sgl.fit(data), PLACES.set_index("name")
    for columns in (["lat", "lon"], ["lon", "lat"]):
        assert (given_places(graph, places[columns]) == places[["lon", "lat"]].to_numpy()).all()


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("name,x,y\ns0,1,2\n", [], "needs --plot"),
        ("name,x,y\ns0,1,2\n", ["--plot", "p.png"], "lacks the nodes"),
        ("name,x,y\ns0,1,north\n", ["--plot", "p.png"], "'s0' are not numbers"),
        ("name,x,y\ns0,1,2\ns0,3,4\n", ["--plot", "p.png"], "more than once"),
        ("a,b,c,d\n1,2,3,4\n", ["--plot", "p.png"], "needs the columns"),
        ("", ["--plot", "p.png"], "needs a CSV"),
    ],
)
def test_unusable_coordinates_are_refused_with_the_cause(
    data, capsys, tmp_path, text, flags, cause
):
    (tmp_path / "places.csv").write_text(text)
    assert main(["fit", "data.csv", "--coords", "places.csv", *flags]) == 1
    assert cause in capsys.readouterr().err


def test_the_legend_of_related_graphs_shows_a_sign_that_only_an_earlier_panel_has(data):
    joint = fiedler_sgl.fit_joint([data[:75] * ([-1, 1] * 4 + [1]), data[75:]], signed=True)
    assert joint.graphs[0].signed_adjacency.min() < 0
    legend = joint.plot()[-1].get_legend()
    assert "negative" in [text.get_text() for text in legend.get_texts()]

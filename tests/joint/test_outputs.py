"""Related graphs in files, in pictures and on the command line."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

from fiedler_sgl import datasets, fit_joint, load
from fiedler_sgl._cli import main
from fiedler_sgl._files.archive import read_saved
from fiedler_sgl._joint import joint_from_saved

RING = datasets.ring_graph(6, neighbours=1) * 3
ORDER = [0, 2, 4, 1, 3, 5]
FRAMES = {
    key: pd.DataFrame(datasets.signals(graph, 200), columns=list("uvwxyz"))
    for key, graph in {"ill": RING, "well": RING[ORDER][:, ORDER]}.items()
}
FLAGS = ["--beta", "0.01", "--degree", "2"]


@pytest.fixture(scope="module")
def joint():
    return fit_joint(FRAMES, ordered=True, beta=0.01, degree=2)


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for key, frame in FRAMES.items():
        frame.to_csv(key, index=False)
    pd.concat(FRAMES, names=["state", None]).reset_index(0).to_csv("both.csv", index=False)


def test_an_archive_and_a_pickle_keep_everything(joint, tmp_path):
    joint.save(tmp_path / "joint.npz")
    assert len(joint.differences()) > 3
    saved = read_saved(tmp_path / "joint.npz")
    for copy in (load(tmp_path / "joint.npz"), pickle.loads(pickle.dumps(joint))):
        assert repr(copy) == repr(joint)
        assert copy.shared.edges() == joint.shared.edges()
        pd.testing.assert_frame_equal(copy.table(), joint.table())
        pd.testing.assert_frame_equal(copy.differences(None), joint.differences(None))

    with pytest.raises(ValueError, match="damaged: keys"):
        joint_from_saved(saved._replace(fields=saved.fields | {"keys": ["ill"]}))
    with pytest.raises(ValueError, match="damaged: pairs"):
        joint_from_saved(saved._replace(arrays=saved.arrays | {"pairs": saved.arrays["pairs"] + 6}))


def test_a_table_has_all_graphs_and_other_formats_are_refused(joint, tmp_path):
    joint.save(tmp_path / "joint.csv")
    table = pd.read_csv(tmp_path / "joint.csv").set_index("group")
    np.testing.assert_allclose(table.loc["well", "weight"], joint.graphs["well"].table()["weight"])
    with pytest.raises(ValueError, match="hold one graph"):
        joint.save(tmp_path / "joint.graphml")


def test_panels_have_the_nodes_in_the_same_places(joint):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    panels = joint.plot(ax=figure.subplots())
    assert [panel.get_title() for panel in figure.axes] == ["shared", "ill", "well"]
    np.testing.assert_array_equal(*(panel.collections[-1].get_offsets() for panel in panels[1:]))
    assert len(panels[2].collections[0].get_segments()) == joint.graphs["well"].n_edges


@pytest.mark.parametrize("sources", [["ill", "well"], ["both.csv", "--groups", "state"]])
def test_the_command_line_prints_the_edges_of_each_group(joint, sources, tmp_path, capsys):
    assert main(["fit", *sources, *FLAGS, "--plot", "joint.png"]) == 0
    out, err = capsys.readouterr()
    expected = joint.table()[["group", "source", "target", "weight"]]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected, rtol=1e-4)
    assert "2 related graphs of 6 nodes" in err
    assert (tmp_path / "joint.png").stat().st_size > 1000


def test_with_a_rate_the_command_line_prints_the_differences(joint, capsys):
    assert main(["fit", *FRAMES, *FLAGS, "--ordered", "--fdr", "0.01"]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    pd.testing.assert_frame_equal(printed, joint.differences(0.01))


def test_a_row_without_a_group_is_left_out(capsys):
    both = pd.read_csv("both.csv")
    both.loc[3, "state"] = None
    both.to_csv("both.csv", index=False)
    assert main(["fit", "both.csv", "--groups", "state", *FLAGS]) == 0
    err = capsys.readouterr().err
    assert "'state' is empty" in err
    assert "from 399 samples" in err


@pytest.mark.parametrize("n_names", [8, 4])
def test_a_long_file_says_who_was_measured(n_names, tmp_path, capsys):
    both = pd.read_csv("both.csv")
    both.insert(0, "who", [f"s{row // 50 % n_names}" for row in range(400)])
    both.to_csv("long.csv", index=False)
    flags = ["--groups", "state", "--subjects", "who", "--fdr", "0.1", "--plot", "changes.png"]
    assert main(["fit", "long.csv", *flags]) == 0
    out, err = capsys.readouterr()
    subjects = np.split(both[list("uvwxyz")].to_numpy(), 8)
    expected = fit_joint(subjects, groups=["ill"] * 4 + ["well"] * 4).differences(0.1)
    printed = pd.read_csv(io.StringIO(out))
    assert len(printed) > 3
    np.testing.assert_allclose(printed["mean_ill"], expected["mean_ill"], atol=1e-4)
    assert "4 in 'ill', 4 in 'well'" in err
    assert ("no test is paired" in err) == (n_names == 4)
    assert (tmp_path / "changes.png").stat().st_size > 1000

import functools
import inspect
import io
import os
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fiedler_sgl
from fiedler_sgl._cli import main
from fiedler_sgl._cli.messages import tell
from fiedler_sgl._cli.reader_flags import READER_FLAGS
from fiedler_sgl._common.options import FIT_FLAGS

X = np.round(np.random.default_rng(0).normal(size=(12, 5)).cumsum(axis=1), 4)
FRAME = pd.DataFrame(X, columns=["007", "NA", "<b>", "$x$", "Zürich"])


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("data.csv")

    def run(command):
        try:
            status = main(shlex.split(command))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def assert_prints(output, graph):
    table = pd.read_csv(io.StringIO(output), dtype=str, keep_default_na=False)
    found = {(row.source, row.target): float(row.weight) for row in table.itertuples()}
    assert found == pytest.approx({edge[:2]: edge.weight for edge in graph.edges()}, rel=1e-4)


def test_every_option_of_the_library_is_a_flag():
    assert {*inspect.signature(fiedler_sgl.fit).parameters} == {"X", "nodes", *FIT_FLAGS}
    assert {*inspect.signature(fiedler_sgl.read_table).parameters} == {"source", *READER_FLAGS}


def test_fit_prints_the_edges_and_tells_how_it_read(run):
    status, output, errors = run("fit data.csv --degree 2 --no-robust --gamma 0 --drop '<b>'")
    assert status == 0
    assert_prints(
        output, fiedler_sgl.fit(FRAME.drop(columns="<b>"), degree=2, robust=False, gamma=0)
    )
    assert "4 nodes in columns, 12 samples, 0 missing cells" in errors
    assert "row labels from the first column" in errors


def test_standard_input_with_nodes_in_rows(run, monkeypatch):
    text = FRAME.T.to_csv(sep=";", decimal=",").encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert_prints(run("fit - --nodes rows")[1], fiedler_sgl.fit(FRAME))


def test_a_covariance(run):
    FRAME.cov().to_csv("covariance.csv")
    assert "--covariance N_SAMPLES" in run("fit covariance.csv")[2]
    expected = fiedler_sgl.fit_covariance(FRAME.cov(), n_samples=12)
    assert_prints(run("fit covariance.csv --covariance 12")[1], expected)
    assert "used with --no-robust" in run("fit covariance.csv --covariance 9 --no-robust")[2]


def test_no_false_discovery_rate_is_promised_if_the_model_does_not_fit(run):
    random = np.random.default_rng(0)
    nodes = [random.normal(size=1500)]
    for _ in range(11):
        curve = nodes[-1] + 2.4 * np.maximum(nodes[-1], 0)
        nodes.append((curve - curve.mean()) / curve.std() + 0.6 * random.normal(size=1500))
    pd.DataFrame(np.column_stack(nodes)).add_prefix("x").to_csv("curved.csv", index=False)
    status, _, errors = run("fit curved.csv --fdr 0.05")
    assert status == 0
    assert "the model does not fit the data, so more than 5% of them may be false" in errors
    assert "at most 5%" not in errors


def test_a_covariance_with_a_false_discovery_rate(run):
    FRAME.cov().to_csv("covariance.csv")
    expected = fiedler_sgl.fit_covariance(FRAME.cov(), n_samples=40).table(0.05)
    _, output, errors = run("fit covariance.csv --covariance 40 --fdr 0.05")
    listed = pd.read_csv(io.StringIO(output), dtype={"source": str}, keep_default_na=False)
    pd.testing.assert_frame_equal(listed, expected, atol=1e-3)
    assert f"{len(expected)} edges are listed, of which at most 5%" in errors


def test_details_show_the_signs_that_the_plain_table_points_to(run):
    chain = np.random.default_rng(1).normal(size=(200, 5)).cumsum(axis=1) * [1, 1, -1, 1, 1]
    pd.DataFrame(chain, columns=list("abcde")).to_csv("chain.csv", index=False)
    _, output, errors = run("fit chain.csv")
    assert output.startswith("source,target,weight\n")
    assert "--details" in errors
    assert "--no-signed" in errors
    table = pd.read_csv(io.StringIO(run("fit chain.csv --details")[1]))[:4]
    signs = dict(zip(table.source + table.target, table.sign, strict=True))
    assert signs == {"ab": 1, "bc": -1, "cd": -1, "de": 1}
    listed = pd.read_csv(io.StringIO(run("fit chain.csv --fdr 0.05")[1]))
    assert set(signs) <= set(listed.source + listed.target)
    assert listed.probability.mean() >= 0.95


@pytest.mark.parametrize("flags", ["", "--fdr 0.1"])
def test_the_table_of_nodes_is_written_and_the_summary_ends_with_findings(run, flags):
    status, output, errors = run(f"fit data.csv --node-table nodes.tsv {flags}")
    assert (status, output[:13]) == (0, "source,target")
    result = (fiedler_sgl.posterior if flags else fiedler_sgl.fit)(FRAME)
    written = pd.read_csv("nodes.tsv", sep="\t", keep_default_na=False, na_values="")
    pd.testing.assert_frame_equal(written, result.node_table(), atol=1e-4)
    assert [line.split(": ")[1] for line in errors.splitlines()[-2:]] == [
        "Module sizes",
        "Strongest nodes",
    ]


def test_the_flag_in_a_note_undoes_its_step(run):
    coded = np.random.default_rng(2).normal(size=(60, 5)).cumsum(axis=1)
    coded[:15, 1] = -999
    pd.DataFrame(coded, columns=list("abcde")).to_csv("coded.csv", index=False)
    errors = run("fit coded.csv")[2]
    assert "taken as missing; --guards rows,tails keeps" in errors
    status, _, errors = run("fit coded.csv --guards rows,tails")
    assert status == 0
    assert "taken as missing" not in errors


def test_covariates_are_columns_or_a_file(run):
    site = pd.DataFrame({"site": ["north", "south"] * 6})
    pd.concat([FRAME, site], axis=1).to_csv("both.csv", index=False)
    site.to_csv("site.csv", index=False)
    expected = fiedler_sgl.fit(FRAME, covariates=site, transform=False, factors=False)
    for source in ("both.csv --covariates site", "data.csv --covariates site.csv"):
        assert_prints(run(f"fit {source} --no-transform --no-factors")[1], expected)


def test_covariates_are_matched_by_label():
    days = FRAME.set_axis([f"day {k}" for k in range(12)])
    cause = pd.Series(np.arange(12.0) ** 2, days.index)
    graphs = [fiedler_sgl.fit(days, covariates=c) for c in (cause, cause[::-1])]
    assert graphs[0].edges() == graphs[1].edges()


def test_outputs_serve_as_inputs(run, tmp_path):
    assert run("fit data.csv --degree 1.6 -o tree.csv --plot tree.png")[:2] == (0, "")
    assert (tmp_path / "tree.png").read_bytes().startswith(b"\x89PNG")
    run("fit data.csv --mu 0 --allowed tree.csv -o graph.npz")
    tree = pd.read_csv("tree.csv", dtype=str, keep_default_na=False)
    graph = fiedler_sgl.load("graph.npz")
    assert {edge[:2] for edge in graph.edges()} == set(zip(tree.source, tree.target, strict=True))
    assert_prints(run("fit data.csv --mu 0 --allowed tree.csv --warm-start graph.npz")[1], graph)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit absent.csv -o out.csv", "absent.csv: No such file"),
        ("fit data.csv --ordered -o out.csv", "several files"),
        ("fit data.csv --fdr 10 -o out.csv", "from 0 to 1"),
        ("fit flat.csv -o out.csv", "--drop-constant"),
        ("fit data.csv --beta=-1 -o out.csv", "beta must be"),
        ("fit data.csv --beta much -o out.csv", "neither a number nor auto"),
        ("fit data.csv --plot out.csv", "image's extension"),
        ("fit data.csv -o out.json", "must end in"),
        ("fit data.csv -o absent/out.csv", "no writable folder"),
        ("fit out.csv -o out.csv", "would replace the data"),
        ("fit data.csv --node-table nodes.npz -o out.csv", "must end in .csv or .tsv"),
        ("fit data.csv --node-table out.csv -o ./out.csv", "a file of its own"),
        ("fit out.csv --node-table out.csv", "would replace the data"),
        ("fit data.csv --allowed flat.csv", "--allowed, line 2"),
        ("", "required"),
    ],
)
def test_an_error_is_one_line_and_spares_the_earlier_output(run, tmp_path, command, message):
    FRAME.assign(flat=1).to_csv("flat.csv", header=list("abcdef"))
    (tmp_path / "out.csv").write_text("earlier")
    status, output, errors = run(command)
    assert status in (1, 2)
    assert errors.splitlines()[-1].startswith("fiedler-sgl: error:")
    assert message in errors.splitlines()[-1]
    assert (output, (tmp_path / "out.csv").read_text()) == ("", "earlier")


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ('try nodes="rows" or standardize=False.', "try --nodes rows or --no-standardize."),
        ("J's minimum needs beta=0.5, doesn't it", "J's minimum needs --beta 0.5, doesn't it"),
        ("'mu=1' is flat; use drop_constant=True", "'mu=1' is flat; use --drop-constant"),
        ('missing=["-"], drop=["a,b", "c"]', """--missing=-, --drop '"a,b",c'"""),
        ("two\nlines, skip_lines=[2, 9]", "two lines, --skip-lines 2,9"),
    ],
)
def test_advice_is_given_as_flags(message, shown, capsys):
    tell(message)
    assert capsys.readouterr().err == f"fiedler-sgl: {shown}\n"


def test_ctrl_c_is_quiet(run, monkeypatch):
    @functools.wraps(fiedler_sgl.fit)
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("fiedler_sgl._pipeline.fit.fit", interrupted)
    status, _, errors = run("fit data.csv")
    assert (status, errors.splitlines()[-1]) == (130, "fiedler-sgl: interrupted")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fiedler_sgl", "fit", "-"]
    streams = {"input": FRAME.to_csv().encode(), "stdout": writer, "stderr": subprocess.PIPE}
    done = subprocess.run(command, **streams)
    os.close(writer)
    assert done.returncode == 141
    assert all(line.startswith(b"fiedler-sgl: ") for line in done.stderr.splitlines())


def test_importing_the_package_loads_no_heavy_library():
    heavy = "{'matplotlib', 'networkx', 'pandas', 'sklearn'}"
    script = f"import sys, fiedler_sgl; fiedler_sgl.load; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [
        (["--version"], ["pandas", "fiedler_sgl._model.chain"]),
        (["fit", "-"], ["fiedler_sgl._pictures", "fiedler_sgl._joint", "fiedler_sgl._posterior"]),
    ],
)
def test_a_command_loads_only_what_it_needs(arguments, needless):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    script += f"from fiedler_sgl._cli import main; sys.exit(main({arguments}))"
    output = subprocess.check_output(
        [sys.executable, "-c", script], input=FRAME.to_csv(), text=True
    )
    loaded = set(output.splitlines()[-1].split())
    heavy = {"h5py", "joblib", "matplotlib", "networkx", "openpyxl", "plotly", "sklearn", "tqdm"}
    heavy |= {"scipy.optimize", "scipy.spatial", "scipy.stats", "urllib.request"}
    assert "fiedler_sgl._cli" in loaded
    assert not loaded & {*heavy, *needless}


def test_version(run):
    status, output, _ = run("--version")
    assert (status, output.split()[:2]) == (0, ["fiedler-sgl", fiedler_sgl.__version__])
    assert ("without OpenMP" in output) == (not fiedler_sgl._core.HAS_OPENMP)


def test_the_demo_needs_no_extra_and_credits_its_data(run, monkeypatch):
    for extra in ("matplotlib", "matplotlib.figure", "networkx"):
        monkeypatch.setitem(sys.modules, extra, None)
    status, output, errors = run("demo")
    assert (status, errors) == (0, "")
    assert "140 nodes from 30 samples" in output
    assert "NOAA" in output
    assert sum(name in output for name in fiedler_sgl.datasets.us_weather().names) >= 10
    assert "pip install matplotlib" in run("demo --plot map.png")[2]


def test_the_demo_draws_its_map(run, tmp_path):
    run("demo --plot map.svg")
    assert "NOAA" in (tmp_path / "map.svg").read_text(encoding="utf-8")

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.stats import multivariate_normal

from fiedler_sgl import FiedlerWarning
from fiedler_sgl._common.edge_lists import laplacian_of
from fiedler_sgl._result.inference import likeliest_noise
from graphs import small_graph

NAMES = list("abcdef")
GRAPH = small_graph(names=NAMES)
COVARIANCE = np.linalg.inv(GRAPH.precision.toarray())
Y = np.random.default_rng(0).multivariate_normal(GRAPH.location, COVARIANCE, 4)
Y[[0, 0, 1, 3], [1, 2, 5, 0]] = np.nan


def expected(noise):
    rows = []
    for sample in Y - GRAPH.location:
        seen = ~np.isnan(sample)
        block = COVARIANCE[np.ix_(seen, seen)] + noise * np.eye(seen.sum())
        rows.append(GRAPH.location + COVARIANCE[:, seen] @ np.linalg.solve(block, sample[seen]))
    return np.array(rows)


FILLED = expected(0)


def test_both_are_the_gaussian_mean_in_the_units_of_the_data():
    given = Y.copy()
    filled = GRAPH.interpolate(given)
    np.testing.assert_allclose(filled, FILLED)
    np.testing.assert_array_equal(filled[~np.isnan(Y)], Y[~np.isnan(Y)])
    np.testing.assert_allclose(GRAPH.denoise(given, noise=0.7), expected(0.7))
    np.testing.assert_allclose(GRAPH.denoise(given, noise=1e-320), FILLED)
    np.testing.assert_array_equal(given, Y)


def test_arrays_keep_their_shape():
    np.testing.assert_allclose(GRAPH.interpolate(Y.T, nodes="rows"), FILLED.T)
    np.testing.assert_allclose(GRAPH.interpolate(Y[0].tolist()), FILLED[0])
    assert GRAPH.interpolate(Y[0], nodes="rows").shape == (6,)
    assert GRAPH.denoise(np.empty((0, 6))).shape == (0, 6)
    np.testing.assert_array_equal(GRAPH.denoise(np.full(6, np.nan)), GRAPH.location)


def test_pandas_is_matched_by_name():
    def frame(values):
        return pd.DataFrame(values, index=[7, 7, 3, 1], columns=NAMES)[list("cafbed")]

    given, filled = frame(Y), frame(FILLED)
    pd.testing.assert_frame_equal(GRAPH.interpolate(given.T, nodes="rows"), filled.T)
    pd.testing.assert_series_equal(GRAPH.interpolate(given.iloc[0]), filled.iloc[0])
    for table in (given, filled):
        table.insert(2, "remark", list("wxyz"))
    pd.testing.assert_frame_equal(GRAPH.interpolate(given), filled)


def test_polars_is_matched_by_name():
    given = pl.DataFrame({"remark": list("wxyz"), **{NAMES[i]: Y[:, i] for i in range(5, -1, -1)}})
    filled = GRAPH.interpolate(given.fill_nan(None))
    assert filled.columns == given.columns
    np.testing.assert_allclose(filled[NAMES].to_numpy(), FILLED)

    rows = pl.DataFrame({"node": NAMES[::-1], "first": Y[0, ::-1]})
    np.testing.assert_allclose(GRAPH.interpolate(rows, nodes="rows")["first"], FILLED[0, ::-1])
    np.testing.assert_allclose(GRAPH.interpolate(pl.Series("first", Y[0])), FILLED[0])


def test_dropped_nodes_pass_through():
    graph = small_graph(names=[0, 1, 3, 4, 5, 6], dropped=[2])
    np.testing.assert_allclose(graph.interpolate(Y), FILLED)
    whole = graph.interpolate(np.insert(Y, 2, 9, axis=1))
    np.testing.assert_allclose(whole, np.insert(FILLED, 2, 9, axis=1))
    with pytest.warns(FiedlerWarning, match="gaps remain.*dropped the nodes 2"):
        graph.interpolate(np.insert(Y, 2, np.nan, axis=1))


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (Y.T, {}, 'has 4 nodes, but the graph has 6.*nodes="rows"'),
        (np.ones((2, 7)), {}, "dropped 'flat'"),
        (pd.DataFrame(Y, columns=list("abcdeF")), {}, "lacks the nodes 'f'"),
        (np.full(6, np.inf), {}, "Y holds infinity"),
        (Y, {"noise": -1}, "noise must be"),
    ],
)
def test_bad_input_names_its_cause(given, options, message):
    with pytest.raises(ValueError, match=message):
        GRAPH.denoise(given, **options)


@pytest.mark.parametrize("noise", [0.05, 2.0])
def test_the_noise_is_that_of_greatest_likelihood(noise):
    rng = np.random.default_rng(1)
    chain = sparse.diags_array([np.full(39, 5.0)] * 2, offsets=[-1, 1], format="csr")
    precision = laplacian_of(chain, 0.1)
    covariance = np.linalg.inv(precision.toarray())
    noisy = rng.multivariate_normal(np.zeros(40), covariance + noise * np.eye(40), 60)
    seen = np.arange(40) % 4 > 0
    noisy[:, ~seen] = np.nan

    def loss(variance):
        block = covariance[np.ix_(seen, seen)] + variance * np.eye(30)
        return -multivariate_normal(cov=block).logpdf(noisy[:, seen]).sum()

    found = likeliest_noise(precision, noisy)
    assert found == pytest.approx(minimize_scalar(loss, bounds=(0, 9)).x, rel=0.05)
    assert found == pytest.approx(noise, rel=0.25)
    assert likeliest_noise(precision * 1e-18, noisy * 1e9) == pytest.approx(found * 1e18, rel=0.02)

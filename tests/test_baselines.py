import cvxpy as cp
import numpy as np
import pytest

from fiedler_sgl import baselines, datasets, metrics
from fiedler_sgl.baselines._jpr import residual_variances
from fiedler_sgl.baselines._methods import clime_columns

TRUTH = datasets.geometric_graph(8, random_state=1)
BASELINES = [baselines.glasso, baselines.clime, baselines.jpr]


def data(n_samples):
    X = datasets.signals(TRUTH, n_samples)
    return X, np.cov(X.T, bias=True)


def test_glasso_meets_its_optimality_conditions():
    X, S = data(12)
    precision = baselines.glasso(X, penalty=0.05).precision
    slack = np.linalg.inv(precision) - S
    edges = (precision != 0) & ~np.eye(8, dtype=bool)
    np.testing.assert_allclose(slack[edges], 0.05 * np.sign(precision[edges]), atol=2e-3)
    assert abs(slack).max() <= 0.052


@pytest.mark.parametrize(("n_samples", "penalty"), [(40, 0.1), (7, 0.5)])
def test_clime_is_feasible_and_optimal(n_samples, penalty):
    X, S = data(n_samples)
    columns = clime_columns(S, penalty)
    assert abs(S @ columns - np.eye(8)).max() <= penalty + 1e-7
    omega = cp.Variable((8, 8))
    best = cp.Problem(
        cp.Minimize(cp.sum(cp.abs(omega))), [cp.abs(S @ omega - np.eye(8)) <= penalty]
    )
    assert abs(columns).sum() == pytest.approx(best.solve(solver="CLARABEL"), rel=1e-6)
    precision = baselines.clime(X, penalty=penalty).precision
    np.testing.assert_array_equal(precision, precision.T)
    np.testing.assert_allclose(abs(precision), np.minimum(abs(columns), abs(columns.T)), atol=1e-9)


def test_clime_says_when_it_is_infeasible():
    with pytest.raises(ValueError, match="infeasible"):
        baselines.clime(data(3)[0], penalty=0.01)


@pytest.mark.parametrize(("n_samples", "penalty"), [(40, 0.03), (6, 0.04)])
def test_jpr_reaches_the_conic_optimum(n_samples, penalty):
    X, S = data(n_samples)
    X = X - X.mean(axis=0)
    variances = residual_variances(S, penalty)
    slopes = cp.Variable(7)
    squares = cp.sum_squares(X[:, 0] - X[:, 1:] @ slopes) / n_samples
    cp.Problem(cp.Minimize(squares / 2 + penalty * cp.norm1(slopes))).solve(solver="CLARABEL")
    assert variances[0] == pytest.approx(squares.value, rel=1e-4)

    omega = cp.Variable((8, 8), PSD=True)
    scaled = omega @ np.diag(variances)
    loss = cp.sum_squares(X @ scaled) / (2 * n_samples) + penalty * cp.sum(
        cp.abs(scaled - np.eye(8))
    )
    best = cp.Problem(cp.Minimize(loss), [cp.diag(omega) == 1 / variances]).solve(solver="CLARABEL")
    ours = baselines.jpr(X, penalty=penalty).precision
    assert np.linalg.eigvalsh(ours)[0] > -1e-3 * ours.max()
    omega.save_value(ours)
    assert loss.value == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("baseline", BASELINES)
def test_cross_validation_recovers_the_graph_from_many_samples(baseline):
    result = baseline(data(1000)[0])
    assert metrics.relative_error(result, TRUTH) < 0.35
    assert metrics.average_precision(result, TRUTH) > 0.95


@pytest.mark.parametrize("baseline", BASELINES)
def test_bad_input_is_named(baseline):
    X, _ = data(10)
    with pytest.raises(ValueError, match="penalty"):
        baseline(X, penalty=-1)
    X[2, 5] = np.nan
    with pytest.raises(ValueError, match="missing values: 5"):
        baseline(X)

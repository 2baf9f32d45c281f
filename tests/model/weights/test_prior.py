"""The ridge towards given weights in the core's solvers."""

import numpy as np
import pytest

from reference import conic_solution, core_solve, objective, signed_factor, signed_matrix

METHODS = ["newton", "sketch", "greedy", "recursive"]


@pytest.mark.parametrize("alpha", [0.5, "auto"])
@pytest.mark.parametrize("signed", [False, True])
def test_newton_reaches_the_conic_optimum_for_its_signs(signed, alpha):
    factor, truth = signed_factor(11, 8)
    prior = truth if signed else abs(truth)
    coefficients = {"alpha": alpha, "beta": 2, "gamma": 0.3, "prior": prior}
    solution = core_solve(factor, signed=signed, **coefficients)
    pairs = np.argwhere(np.triu(np.ones((11, 11)), 1))
    signs = np.where(signed_matrix(solution)[tuple(pairs.T)] < 0, -1.0, 1.0)
    optimum = conic_solution(factor @ factor.T, pairs, signs, **coefficients)[0]
    assert solution.converged
    assert solution.objective == pytest.approx(optimum, abs=4e-4)
    assert solution.gap >= solution.objective - optimum - 1e-6
    assert signed or solution.gap < 4e-4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sparsity", [{}, {"mu": 0.03}])
def test_every_method_counts_the_whole_ridge_and_nears_newton(method, sparsity):
    factor, truth = signed_factor(24, 12)
    prior = truth + signed_factor(24, 12, seed=5)[1] / 2  # some of it false, or of the wrong sign
    options = {"signed": True, "beta": 1, "prior": prior} | sparsity
    solution = core_solve(factor, method=method, **options)
    exact = objective(signed_matrix(solution), factor @ factor.T, 0.5, 1, 0.1, solution.mu, prior)
    assert solution.converged
    assert solution.objective == pytest.approx(exact, abs=1e-8)
    assert solution.objective - core_solve(factor, **options).objective < 0.01 * 24


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("warm", [False, True])
def test_a_strong_prior_is_returned_though_the_data_know_nothing_of_it(method, warm):
    factor, truth = signed_factor(30, 10)
    prior = signed_factor(30, 10, seed=3)[1]
    start = {"start": truth} if warm else {}
    solution = core_solve(factor, method=method, signed=True, beta=1e3, prior=prior, **start)
    np.testing.assert_allclose(signed_matrix(solution), prior, atol=0.02)


def test_the_prior_follows_the_unit_and_the_order_of_the_nodes():
    factor, truth = signed_factor(20, 10)
    order = np.random.default_rng(0).permutation(20)
    within = np.ix_(order, order)
    first = core_solve(factor, signed=True, prior=truth, alpha="auto", max_edges=50)
    scaled = {"prior": truth[within] / 1e6, "beta": 0.3e12, "gamma": 0.1e6}
    second = core_solve(1e3 * factor[order], signed=True, alpha="auto", max_edges=50, **scaled)
    np.testing.assert_allclose(1e6 * signed_matrix(second), signed_matrix(first)[within], atol=1e-6)
    assert second.objective == pytest.approx(first.objective + 20 * np.log(1e6))


@pytest.mark.parametrize("method", METHODS)
def test_a_prior_cannot_bring_in_a_pair_that_is_not_allowed(method):
    factor, truth = signed_factor(12, 10)
    path = np.column_stack([np.arange(11), np.arange(1, 12)])
    solution = core_solve(factor, method=method, signed=True, beta=5, prior=truth, allowed=path)
    assert (solution.pairs == path).all()


@pytest.mark.parametrize(("value", "cause"), [(np.nan, "finite"), (1e200, "the prior")])
def test_a_prior_that_is_no_number_or_swamps_the_data_is_refused(value, cause):
    factor, truth = signed_factor(8, 10)
    with pytest.raises(ValueError, match=cause):
        core_solve(factor, prior=np.where(truth != 0, value, 0))

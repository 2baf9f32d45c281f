"""Signed edges in the core's solvers."""

import numpy as np
import pytest

from fiedler_sgl import _core, datasets
from reference import (
    both_signs,
    conic_solution,
    core_solve,
    objective,
    sample,
    signed_factor,
    signed_matrix,
)

METHODS = ["newton", "sketch", "greedy", "recursive"]


def standardised(factor):
    return factor / np.linalg.norm(factor, axis=1, keepdims=True)


def uneven_factor(n_nodes, seed):
    """Quiet nodes want a larger diagonal, which both signs on one pair would give them."""
    return signed_factor(n_nodes, 30, seed)[0] * np.geomspace(0.3, 2, n_nodes)[:, None]


@pytest.mark.parametrize(
    "coefficients",
    [
        {"alpha": 1, "beta": 0.5, "gamma": 0},
        {"alpha": 1, "beta": 0, "gamma": 0.05},
        {"alpha": "auto", "beta": 0.5, "gamma": 0},
    ],
)
def test_newton_reaches_the_conic_optimum_over_both_signs(coefficients):
    factor = standardised(signed_factor(10, 8, seed=1)[0])
    S = factor @ factor.T
    optimum, weights = conic_solution(S, *both_signs(10), **coefficients)
    assert weights.reshape(2, -1).min(axis=0).max() < 1e-4  # no pair wants both
    solution = core_solve(factor, signed=True, **coefficients)
    assert solution.converged
    assert set(solution.signs) == {-1, 1}
    assert solution.objective == pytest.approx(optimum, abs=3e-4)
    assert solution.objective - optimum - 1e-6 <= solution.gap <= 3e-4


@pytest.mark.parametrize("alpha", [0.5, "auto"])
def test_the_gap_bounds_every_choice_of_signs_where_a_pair_wants_both(alpha):
    factor = uneven_factor(3, seed=1)
    S = factor @ factor.T
    coefficients = {"alpha": alpha, "beta": 0.05, "gamma": 0.1}
    pairs, signs = both_signs(3)
    relaxed, weights = conic_solution(S, pairs, signs, **coefficients)
    assert weights.reshape(2, -1).min(axis=0).max() > 0.1
    best = min(
        conic_solution(S, pairs[:3], 1 - 2.0 * np.array(choice), **coefficients)[0]
        for choice in np.ndindex(2, 2, 2)
    )
    solution = core_solve(factor, signed=True, **coefficients)
    assert solution.converged
    assert relaxed + 0.01 < best == pytest.approx(solution.objective, abs=1e-4)
    assert solution.objective - solution.gap <= best


@pytest.mark.parametrize("seed", range(3))
def test_no_single_flip_helps_even_from_a_start_with_every_sign_wrong(seed):
    factor = uneven_factor(20, seed)
    S = factor @ factor.T
    cold = core_solve(factor, signed=True)
    solution = core_solve(factor, signed=True, start=-signed_matrix(cold))
    assert solution.converged
    assert solution.objective == pytest.approx(cold.objective, abs=0.02)
    W = signed_matrix(solution)
    for i, j in solution.pairs:
        other = W.copy()
        other[i, j] = other[j, i] = -W[i, j]
        assert objective(other, S, 0.5, 0.3, 0.1, 0) > solution.objective - 3e-4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["plain", "standardised", "ties", "start and prior"])
def test_negating_nodes_flips_their_signs_and_nothing_else(method, kind):
    factor, truth = signed_factor(16, 9)
    if kind == "standardised":
        factor = standardised(factor)
    if kind == "ties":
        factor = np.sign(factor[:, :8]) / 4
    flips = np.random.default_rng(1).choice([-1, 1], 16)

    def solve(by):
        given = truth * np.outer(by, by)
        more = {"start": given, "prior": given} if kind == "start and prior" else {}
        return core_solve(
            factor * by[:, None], signed=True, method=method, alpha="auto", max_edges=40, **more
        )

    first, second = solve(np.ones(16)), solve(flips)
    assert (signed_matrix(second) == signed_matrix(first) * np.outer(flips, flips)).all()
    assert (second.objective, second.gap) == (first.objective, first.gap)
    assert (second.fiedler_vector == first.fiedler_vector).all()


def test_the_unit_ignores_negated_nodes():
    factor = signed_factor(200, 20)[0]
    flipped = factor * np.random.default_rng(0).choice([-1, 1], (200, 1))
    given = {"noise": np.zeros(200), "signed": True, "run": _core.Run()}
    assert _core.data_unit(factor, **given) == _core.data_unit(flipped, **given)


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_a_signed_fit_depends_on_the_covariance_alone(method):
    rng = np.random.default_rng(0)
    factor = standardised(signed_factor(40, 12)[0])
    order, rotation = rng.permutation(40), np.linalg.qr(rng.normal(size=(12, 12)))[0]
    first, second = (
        signed_matrix(core_solve(given, signed=True, method=method, max_edges=100))
        for given in (factor, factor[order] @ rotation)
    )
    np.testing.assert_allclose(second, first[np.ix_(order, order)], atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("restricted", [False, True])
def test_every_method_nears_newton_with_noise_and_allowed_pairs(method, restricted):
    factor, truth = signed_factor(24, 200)
    noise = np.linspace(0, 0.02, 24)
    allowed = np.argwhere(np.triu(truth)) if restricted else None
    options = {"signed": True, "noise": noise, "allowed": allowed}
    best = core_solve(factor, **options)
    solution = core_solve(factor, method=method, **options)
    W = signed_matrix(solution)
    S = factor @ factor.T + np.diag(noise)
    assert solution.converged
    assert solution.objective == pytest.approx(objective(W, S, 0.5, 0.3, 0.1, 0), abs=1e-8)
    assert solution.objective - best.objective < 0.005 * 24
    assert solution.gap is None or solution.gap >= solution.objective - best.objective
    assert np.mean(np.sign(W[truth != 0]) == np.sign(truth[truth != 0])) > 0.9
    assert not restricted or not W[truth == 0].any()


@pytest.mark.parametrize("kind", ["frustrated", "smooth", "common factor"])
def test_the_sketch_agrees_with_newton(kind):
    rng = np.random.default_rng(0)
    if kind == "frustrated":
        factor = signed_factor(200, 60)[0]
    elif kind == "smooth":
        factor = sample(196, 60, make=datasets.grid_graph, alpha=1e-3).T / 60**0.5
    else:
        factor = (sample(200, 60).T + 3 * rng.normal(size=60)) / 60**0.5
    factor *= rng.choice([-1, 1], (len(factor), 1))
    newton, sketch = (
        core_solve(factor, signed=True, method=method, alpha="auto", beta=0.07)
        for method in ("newton", "sketch")
    )
    assert newton.converged
    assert sketch.converged
    assert sketch.objective - newton.objective < 0.003 * 200


def test_a_fitted_alpha_stays_at_its_floor_where_negative_edges_could_replace_it():
    factor = (sample(30, 40).T + 5 * np.random.default_rng(0).normal(size=40)) / 40**0.5
    solution = core_solve(factor, signed=True, alpha="auto")
    assert solution.converged
    assert solution.alpha == pytest.approx(1 / np.sum(factor**2))


def test_without_signs_the_negative_entries_of_a_start_and_a_prior_are_ignored():
    factor, truth = signed_factor(14, 9)
    first, second = (core_solve(factor, start=W, prior=W) for W in (truth, np.maximum(truth, 0)))
    assert (first.signs == 1).all()
    assert first.objective == second.objective
    assert (first.weights == second.weights).all()


@pytest.mark.parametrize("method", METHODS)
def test_opposite_nodes_need_a_ridge(method):
    factor = signed_factor(10, 8)[0]
    factor[3] = -factor[7]
    with pytest.raises(ValueError, match="equal or opposite"):
        core_solve(factor, signed=True, method=method, beta=0)
    assert signed_matrix(core_solve(factor, signed=True, method=method))[3, 7] < 0

"""The core's sampler against the posterior itself, computed by other means."""

import numpy as np
import pytest
from scipy import special

from fiedler_sgl import _core
from fiedler_sgl._model.chain.chains import State
from fiedler_sgl._model.chain.model import Hyperprior

# The weights' prior is held fixed and no triangle is closed, so that the prior can be drawn from.
HYPERPRIOR = Hyperprior(1e9, -1.0, 0.6, 1e-12, 0.2, signed=True, least_edges=3.0)
S = np.array([[10, 6, 5, -1], [6, 10, 6, -2], [5, 6, 10, -5], [-1, -2, -5, 10]]) / 10
PAIRS = np.column_stack(np.triu_indices(4, 1))
N_SAMPLES = 12


def draw_from_prior(random, count):
    """Signed weights at PAIRS, and the precisions that they give."""
    chances = special.expit(np.linspace(-6, 10, 2000))
    expected = len(PAIRS) * chances
    density = np.exp(-2 * expected / 4) * np.minimum(expected / 3, 1) ** len(PAIRS) * (1 - chances)
    shape = count, len(PAIRS)
    present = random.random(shape) < random.choice(chances, (count, 1), p=density / density.sum())
    signs = np.where(random.random(shape) < random.random((count, 1)), -1, 1)
    weights = present * signs * random.lognormal(-1.0, 0.6, shape)

    def straying(deviation):
        return np.exp((deviation * random.standard_t(2, (count, 4))).clip(-20, 20))

    theta = np.zeros((count, 4, 4))
    theta[:, PAIRS[:, 0], PAIRS[:, 1]] = theta[:, PAIRS[:, 1], PAIRS[:, 0]] = -weights
    alphas = random.lognormal(-1, 3, (count, 1)) * straying(0.4)
    theta[:, range(4), range(4)] = abs(theta).sum(axis=2) + alphas
    scales = straying(0.2)
    return weights, theta * scales[:, :, None] * scales[:, None, :]


@pytest.fixture(scope="module")
def expected():
    """Each pair's probability and the mean precision, by importance sampling."""
    weights, P = draw_from_prior(np.random.default_rng(0), 400_000)
    diagonal, squares = np.einsum("kii->ki", P), ((P @ S) * P).sum(axis=2)
    masses = special.softmax(N_SAMPLES / 4 * (np.log(diagonal) - squares / diagonal).sum(axis=1))
    assert 1 / np.sum(masses**2) > 1500
    return masses @ (weights != 0), np.tensordot(masses, P, 1)


def run_sampler(*, dense=True, noise=0.0, **changes):
    run = _core.Run(1)
    factor = np.linalg.cholesky(S - noise * np.eye(4))
    prior = 0.0, 0.0, 0.0, 0.5, -1.0, 0.36
    start = State(PAIRS[:0], np.empty(0), np.ones(4), np.full(4, 0.5), 0.5, prior)
    settings = {
        "pairs": PAIRS,
        "levels": np.zeros(6, np.uint8),
        "rare": np.zeros(6, bool),
        "powers": np.ones(6),
        "level_scores": np.zeros(1),
        "level_sizes": np.array([6.0]),
        "seen": np.ones(4),
        "scale_centres": np.zeros(4),
        "hyperprior": HYPERPRIOR,
        "n_sweeps": 32768,
        "n_samples": (N_SAMPLES, N_SAMPLES),
        "n_draws": 0,
        "seed": 0,
        "run": run,
    }
    correlations = _core.Correlations(factor, dense=dense, run=run)
    probability, weights, diagonal, *_ = _core.sample(
        correlations, [start] * 2, **settings | changes
    )
    mean = np.diag(diagonal)
    mean[tuple(PAIRS.T)] = mean[tuple(PAIRS.T[::-1])] = -weights
    return probability.mean(axis=0), mean


@pytest.mark.parametrize(
    "form", [{}, {"dense": False, "noise": 0.15}, {"rare": np.arange(6) % 2 == 0}], ids=str
)
def test_the_whole_hierarchy_agrees_with_importance_sampling(expected, form):
    probability, mean = run_sampler(**form)
    np.testing.assert_allclose(probability, expected[0], atol=0.02)
    np.testing.assert_allclose(mean, expected[1], atol=0.03)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seen": np.ones(3)}, "do not fit each other"),
        ({"pairs": PAIRS[::-1].copy()}, "must be sorted"),
        ({"levels": np.ones(6, np.uint8)}, "levels that exist"),
        ({"n_sweeps": 12}, "multiple of 8"),
    ],
)
def test_the_core_refuses_a_model_whose_parts_do_not_fit(changes, cause):
    with pytest.raises(ValueError, match=cause):
        run_sampler(**changes)

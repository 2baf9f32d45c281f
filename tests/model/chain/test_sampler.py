"""The core's sampler against its stationary distribution, which is computed by other means."""

from itertools import combinations

import numpy as np
import pytest
from scipy import special

from fiedler_sgl import _core, datasets
from fiedler_sgl._model.chain.candidates import NO_PAIRS
from fiedler_sgl._model.chain.model import Hyperprior

# The weights' prior is held fixed and no triangle is closed, so that the prior can be drawn from.
HYPERPRIOR = Hyperprior(1e9, -1.0, 0.6, 1e-12, 0.2, least_edges=3.0)
S = np.array([[10, 6, 5, -1], [6, 10, 6, -2], [5, 6, 10, -5], [-1, -2, -5, 10]]) / 10
PAIRS = np.column_stack(np.triu_indices(4, 1))
N_SAMPLES = 12


def sampler_of(factor, *, n_pairs=None, **changes):
    """A sampler with two chains, which visit all pairs."""
    n_nodes, run = len(factor), _core.Run(1)
    sizes = np.array([n_pairs or n_nodes * (n_nodes - 1) / 2])
    arguments = {
        "deviation": np.ones(n_nodes),
        "columns": np.arange(n_nodes),
        "seen": np.ones(n_nodes),
        "scale_centres": np.zeros(n_nodes),
        "levels": (NO_PAIRS, np.empty(0), np.zeros(1), sizes),
        "allowed": None,
        "frequent": NO_PAIRS,
        "rare": NO_PAIRS,
        "signed": True,
        "dense": True,
        "n_partners": n_nodes,
        "block_size": n_nodes,
        "n_samples": N_SAMPLES,
        "seed": 0,
        "run": run,
    }
    sampler = _core.Sampler(factor, **arguments | changes)
    for seed in (0, 1):
        prior = 0.0, 0.0, 0.0, 0.5, -1.0, 0.36
        sampler.add_chain(NO_PAIRS, np.empty(0), np.ones(n_nodes), 0.5, prior, seed=seed, run=run)
    return sampler


def sample(sampler, n_sweeps, n_samples=N_SAMPLES, hyperprior=HYPERPRIOR):
    """The matrices of the probabilities and of the mean precision, after a short burn-in."""
    stage = {"first_samples": n_samples, "last_samples": n_samples, "hyperprior": hyperprior}
    for count in (64, n_sweeps):
        sampler.advance(count, **stage, extends=False, n_draws=0, first_chain=0, run=_core.Run(1))
    pairs, probabilities, weights = sampler.pairs(0, 0)
    precision = np.diag(sampler.diagonal[np.argsort(sampler.columns)])
    probability = np.zeros_like(precision)
    for first, second in pairs.T, pairs.T[::-1]:
        probability[first, second], precision[first, second] = probabilities, -weights
    return probability, precision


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


@pytest.mark.parametrize("block_size", [4, 2, 1])
@pytest.mark.parametrize("dense", [True, False])
def test_the_whole_hierarchy_agrees_with_importance_sampling(expected, dense, block_size):
    factor = np.linalg.cholesky(S - 0.15 * np.eye(4))
    sampler = sampler_of(factor, dense=dense, block_size=block_size)
    assert sampler.n_blocks == 4 // block_size
    probability, precision = sample(sampler, 32768)
    np.testing.assert_allclose(probability[tuple(PAIRS.T)], expected[0], atol=0.03)
    np.testing.assert_allclose(precision, expected[1], atol=0.03)


def density_under_the_triangle_prior(n_nodes, chance, closure):
    """The share of the pairs that are edges, in the fixed point of Gibbs sweeps over all graphs."""
    pairs = list(combinations(range(n_nodes), 2))
    graphs = np.arange(2 ** len(pairs))
    adjacency = np.zeros((len(graphs), n_nodes, n_nodes))
    for bit, (i, j) in enumerate(pairs):
        adjacency[:, i, j] = adjacency[:, j, i] = graphs >> bit & 1
    tries = np.round(24 / np.maximum(adjacency.sum(axis=2), 1))
    masses = np.full(len(graphs), 1 / len(graphs))
    for _ in range(100):
        for bit, (i, j) in enumerate(pairs):
            n_tries = np.minimum((adjacency[:, i] * adjacency[:, j] * tries).sum(axis=1), 40)
            absent = (1 - chance) * (1 - closure) ** n_tries
            conditional = np.where(graphs >> bit & 1, 1 - absent, absent)
            masses = (masses + masses[graphs ^ 1 << bit]) * conditional
    return masses @ adjacency.sum(axis=(1, 2)) / 2 / len(pairs)


@pytest.mark.parametrize("block_size", [5, 3, 1])
def test_without_data_the_chains_follow_the_triangle_prior(block_size):
    chance, closure, n_pairs = 0.2, 0.04, 1e9
    # So many pairs and prior edges hold the two probabilities fixed.
    hyperprior = HYPERPRIOR._replace(closure=closure, least_edges=chance * n_pairs)
    sampler = sampler_of(np.eye(5), n_pairs=n_pairs, block_size=block_size)
    density = sample(sampler, 16384, 1e-9, hyperprior)[0].sum() / 20
    expected = density_under_the_triangle_prior(5, chance, closure)
    assert expected > chance + 0.05
    assert density == pytest.approx(expected, abs=0.005)


def test_blocks_keep_the_posterior_of_the_serial_chain_when_all_parameters_are_learned():
    X = datasets.signals(datasets.ring_graph(16), 60)
    factor = (X / np.linalg.norm(X, axis=0)).T.copy()
    hyperprior = Hyperprior(32, -0.7, 0.6, 1 / 24, 0.5, least_edges=15)
    serial, blocked = (
        sample(sampler_of(factor, dense=False, block_size=size), 8192, 60, hyperprior)[0]
        for size in (16, 4)
    )
    assert abs(blocked - serial).max() < 0.05
    assert blocked.sum() == pytest.approx(serial.sum(), rel=0.02)


def test_the_stated_monte_carlo_error_is_that_between_independent_runs():
    X = datasets.signals(datasets.grid_graph(64), 50)
    factor = (X / np.linalg.norm(X, axis=0)).T.copy()
    hyperprior = Hyperprior(128, -0.7, 0.6, 1 / 24, 0.5, least_edges=63)
    sampler = sampler_of(factor)
    first, second = (sample(sampler, 128, 50, hyperprior)[0] for _ in range(2))
    found = np.linalg.norm(first - second) / np.sqrt(2) / np.linalg.norm(second)
    assert sampler.error == pytest.approx(found, rel=0.3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seen": np.ones(3)}, "one entry for each column"),
        ({"columns": np.arange(5)}, "columns that exist"),
        ({"rare": np.array([[0, 4]])}, "does not exist"),
        ({"levels": (PAIRS, np.ones(6), np.zeros(1), np.ones(1))}, "a score and a size"),
    ],
)
def test_the_core_refuses_a_model_whose_parts_do_not_fit(changes, cause):
    with pytest.raises(ValueError, match=cause):
        sampler_of(np.linalg.cholesky(S), **changes)


def test_the_core_refuses_a_stage_that_would_visit_some_pairs_more_often():
    with pytest.raises(ValueError, match="multiple of 8"):
        sample(sampler_of(np.linalg.cholesky(S)), 12)

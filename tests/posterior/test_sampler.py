"""The core's sampler against the posterior itself, computed in ways that share none of its code."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

from fiedler_sgl import _core
from fiedler_sgl._posterior.chains import Hyperprior

# Narrow enough for draws from it to cover the posterior.
HYPERPRIOR = Hyperprior(log_alpha=(-0.7, 0.5), scale_variance=(4, 0.15))


def all_pairs(n_nodes):
    return np.column_stack(np.triu_indices(n_nodes, 1))


def precisions(weights, alpha, scales):
    """DΘD for each row of signed weights, with a column for each pair."""
    n_nodes = scales.shape[-1]
    first, second = all_pairs(n_nodes).T
    theta = np.zeros((len(weights), n_nodes, n_nodes))
    theta[:, first, second] = theta[:, second, first] = -weights
    theta[:, range(n_nodes), range(n_nodes)] = abs(theta).sum(axis=2) + alpha
    return theta * scales[..., :, None] * scales[..., None, :]


def log_likelihoods(P, S, n_samples, exact):
    if exact:
        return n_samples / 2 * (np.linalg.slogdet(P)[1] - np.einsum("kij,ij->k", P, S))
    diagonal, squares = np.einsum("kii->ki", P), ((P @ S) * P).sum(axis=2)
    return n_samples / 4 * (np.log(diagonal) - squares / diagonal).sum(axis=1)


def draw_from_prior(random, count, n_nodes, groups):
    """Signed weights, and the precisions that they give."""

    def inverse_gamma(shape, scale):
        return scale / random.gamma(shape, size=(count, 1))

    signs = np.zeros((count, len(groups)))
    for group, size in enumerate(np.bincount(groups)):
        absent = 2 * max(size / (HYPERPRIOR.edges_per_node * n_nodes), 1)
        shares = random.dirichlet([1, absent, 1], count).cumsum(axis=1)
        uniform = random.random((count, size))
        signs[:, groups == group] = 1.0 * (uniform > shares[:, 1:2]) - (uniform < shares[:, :1])
    mean = random.normal(*HYPERPRIOR.weight_mean, (count, 1))
    spread = np.sqrt(inverse_gamma(*HYPERPRIOR.weight_variance))
    weights = signs * random.lognormal(mean, spread, signs.shape)
    alpha = random.lognormal(*HYPERPRIOR.log_alpha, (count, 1))
    spread = np.sqrt(inverse_gamma(*HYPERPRIOR.scale_variance))
    return weights, precisions(weights, alpha, random.lognormal(0, spread, (count, n_nodes)))


def run_sampler(S, n_samples, *, noise=0.0, groups=None, hyperprior=HYPERPRIOR, **settings):
    """The chances of (+, −) at each pair, and the mean precision."""
    n_nodes, pairs, deviation = len(S), all_pairs(len(S)), np.sqrt(S.diagonal())
    groups = np.zeros(len(pairs), dtype=int) if groups is None else groups
    model = _core.SamplerModel(
        np.linalg.cholesky(S / np.outer(deviation, deviation) - noise * np.eye(n_nodes)),
        np.full(n_nodes, noise),
        log_deviation=np.log(deviation),
        seen=np.ones(len(pairs)),
        n_samples=n_samples,
        pairs=pairs,
        groups=groups,
        group_sizes=np.bincount(groups).tolist(),
        signed=True,
        hyperprior=hyperprior,
    )
    defaults = {"exact": True, "tolerance": 0, "max_sweeps": 8192, "seed": 0, "run": _core.Run(1)}
    start = {"weights": np.zeros(2 * len(pairs)), "scales": deviation, "alpha": 0.5}
    found = _core.sample(model, **defaults | start | settings)
    mean = np.diag(found.diagonal)
    mean[tuple(pairs.T)] = mean[tuple(pairs.T[::-1])] = found.mean.reshape(-1, 2) @ [-1, 1]
    return found.probability.reshape(-1, 2), mean / np.outer(deviation, deviation)


def chances(weights, log_masses):
    return np.einsum("k,kps->ps", special.softmax(log_masses), weights[..., None] * [1, -1] > 0)


@pytest.mark.parametrize("exact", [True, False])
def test_three_nodes_agree_with_enumeration_and_quadrature(exact):
    S, n_samples = np.array([[1, 0.45, -0.1], [0.45, 1.2, -0.4], [-0.1, -0.4, 1.1]]), 25
    pinned = Hyperprior((-1, 1e-6), (1e9, 0.5e9), (np.log(0.5), 1e-6), (1e9, 5e4), 2)
    nodes, masses = np.polynomial.hermite_e.hermegauss(24)
    levels, masses = np.exp(-1 + np.sqrt(0.5) * nodes), masses / masses.sum()
    values, masses = np.r_[0, levels, -levels], np.r_[1, masses, masses]
    grid = np.array(list(itertools.product(range(len(values)), repeat=3)))
    weights = values[grid]
    counts = np.column_stack([(np.sign(weights) == sign).sum(axis=1) for sign in (0, 1, -1)])
    dirichlet = special.gammaln(counts + np.array([2, 1, 1]))
    log_masses = np.log(masses[grid]).sum(axis=1) + dirichlet.sum(axis=1)
    P = precisions(weights, 0.5, np.ones(3))
    log_masses += log_likelihoods(P, S, n_samples, exact)

    probability, mean = run_sampler(S, n_samples, hyperprior=pinned, exact=exact)
    np.testing.assert_allclose(probability, chances(weights, log_masses), atol=0.006)
    np.testing.assert_allclose(mean, np.tensordot(special.softmax(log_masses), P, 1), atol=0.006)


@pytest.mark.parametrize("exact", [True, False])
def test_the_whole_hierarchy_on_four_nodes_agrees_with_importance_sampling(exact):
    random = np.random.default_rng(0)
    S = np.array([[10, 6, 5, -1], [6, 12, 7, -2], [5, 7, 11, -5], [-1, -2, -5, 9]]) / 9
    groups, n_samples = np.array([1, 0, 0, 1, 0, 0]), 10
    weights, P = draw_from_prior(random, 200_000, 4, groups)
    log_masses = log_likelihoods(P, S, n_samples, exact)

    probability, mean = run_sampler(S, n_samples, noise=0.15, groups=groups, exact=exact)
    # Each side has a standard error of up to 0.007.
    np.testing.assert_allclose(probability, chances(weights, log_masses), atol=0.03)
    np.testing.assert_allclose(mean, np.tensordot(special.softmax(log_masses), P, 1), atol=0.03)


def test_simulation_based_calibration():
    """With the truth drawn from the prior, its place in the posterior is uniform (Talts et al.)."""
    random = np.random.default_rng(1)
    n_nodes, n_samples = 6, 40
    truths, P = draw_from_prior(random, 80, n_nodes, np.zeros(15, dtype=int))
    stated = []
    for seed, precision in enumerate(P):
        X = random.multivariate_normal(np.zeros(n_nodes), np.linalg.inv(precision), n_samples)
        stated.append(run_sampler(X.T @ X / n_samples, n_samples, max_sweeps=128, seed=seed)[0])
    plus, minus = np.concatenate(stated).T
    sign = np.sign(truths).ravel()

    # The rank of the true sign among −1, 0 and +1, with ties broken at random.
    below = np.select([sign < 0, sign == 0], [0, minus], 1 - plus)
    mass = np.select([sign < 0, sign == 0], [minus, 1 - plus - minus], plus)
    assert stats.kstest(below + mass * random.random(len(sign)), "uniform").pvalue > 0.01
    probability = plus + minus
    for low, high in itertools.pairwise([0, 0.1, 0.3, 0.6, 0.9, 1.1]):
        chosen = probability[inside := (probability >= low) & (probability < high)]
        deviation = np.sqrt((chosen * (1 - chosen)).sum())
        assert abs(np.count_nonzero(sign[inside]) - chosen.sum()) < 4 * deviation


def test_the_core_refuses_a_start_of_another_shape():
    with pytest.raises(ValueError, match="start does not fit"):
        run_sampler(np.eye(3), 10, weights=np.zeros(2))
    with pytest.raises(ValueError, match="do not fit each other"):
        run_sampler(np.eye(3), 10, groups=np.zeros(2, dtype=int))

"""The approximate search for candidates, forced at sizes where the exact one can check it."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from fiedler_sgl import _core, datasets
from fiedler_sgl._common.edge_lists import adjacency_of
from reference import core_solve

N_NODES = 2000


def negated_ring(n_samples):
    rng = np.random.default_rng(0)
    X = datasets.signals(datasets.ring_graph(N_NODES), n_samples, alpha=0.2, random_state=0)
    return X.T * rng.choice([-1, 1], (N_NODES, 1)) / n_samples**0.5


def cheapest(factor, n_threads=1, **options):
    run = _core.Run(n_threads)
    found = _core.cheapest_pairs(factor, np.zeros(len(factor)), count=4, run=run, **options)
    return set(zip(*found.pairs.T.tolist(), found.signs.tolist(), strict=True))


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("kind", ["ring", "one sample", "hubs", "common factor"])
def test_it_finds_nearly_all_that_the_exact_search_finds(kind, signed):
    rng = np.random.default_rng(1)
    factor = {
        "ring": lambda: negated_ring(40),
        "one sample": lambda: rng.permutation(np.linspace(-1, 2, N_NODES) ** 3)[:, None],
        "hubs": lambda: rng.normal(size=(N_NODES, 40)) * rng.lognormal(0, 0.5, (N_NODES, 1)),
        "common factor": lambda: negated_ring(40) + 30 * rng.normal(size=40),
    }[kind]()
    exact = cheapest(factor, signed=signed)
    found = cheapest(factor, signed=signed, exact_search_up_to=0)
    assert len(found & exact) > 0.95 * len(exact)


def test_it_is_the_same_on_any_number_of_threads_and_survives_copies():
    factor = negated_ring(20)
    factor[:1000] = factor[0]
    one, three = (cheapest(factor, n, signed=True, exact_search_up_to=0) for n in (1, 3))
    assert one == three
    assert {node for pair in one for node in pair[:2]} == set(range(N_NODES))


def test_the_sketch_loses_little_by_it():
    options = {"method": "sketch", "signed": True, "alpha": 0.2, "beta": 0.1, "gamma": 0}
    options["max_edges"] = 4 * N_NODES
    exact = core_solve(negated_ring(40), **options)
    found = core_solve(negated_ring(40), exact_search_up_to=0, **options)
    assert found.converged
    h = [fit.objective - fit.mu * len(fit.weights) for fit in (exact, found)]
    assert h[1] - h[0] < 0.002 * N_NODES


def test_many_far_clusters_of_any_size_are_linked():
    rng = np.random.default_rng(0)
    sizes = [1500, 1400, 1300] + [20] * 100
    factor = np.repeat(1e2 * rng.normal(size=(len(sizes), 5)), sizes, axis=0)
    factor += rng.normal(size=factor.shape)
    solution = core_solve(factor, method="sketch", gamma=0, mu=0.1, exact_search_up_to=0)
    graph = adjacency_of(len(factor), solution.pairs, np.ones(len(solution.pairs)))
    assert connected_components(graph)[0] == 1

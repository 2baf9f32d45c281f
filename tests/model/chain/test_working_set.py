"""The pairs that the chain of a large graph visits."""

import numpy as np

from fiedler_sgl import _core
from fiedler_sgl._model.chain.pairs import codes_of, pairs_of
from fiedler_sgl._model.chain.working_set import Search

N_NODES = 300
PATH = np.column_stack([np.arange(N_NODES - 1), np.arange(1, N_NODES)])


def test_a_hopeless_pair_gives_way_to_triangles_and_to_residuals_that_correlate():
    codes = codes_of(np.vstack([PATH, [[0, 150]]]), N_NODES)
    probability = np.r_[np.full(len(PATH), 0.9), 1e-9][np.argsort(codes)]
    residuals = np.random.default_rng(0).normal(size=(N_NODES, 50))
    residuals[200] = -residuals[10]
    search = Search(N_NODES, None, signed=True, seed=0)
    renewed, rare = search.renewed(np.sort(codes), probability, residuals, _core.Run(1))
    pairs = pairs_of(renewed, N_NODES)
    np.testing.assert_array_equal(pairs[~rare], PATH)
    added = set(map(tuple, pairs[rare].tolist()))
    assert {(i, i + 2) for i in range(N_NODES - 2)} | {(10, 200)} <= added
    assert (0, 150) not in added

"""The fraction of each node's variance that its neighbours explain, under the model L + αI."""

import numpy as np
from scipy import sparse

from .._common.edge_lists import edges_of, laplacian_of
from .._common.inverse import positive_inverse
from .._gaussian.conditional import solve
from .._types import Floats

# A dense inverse of this size takes 200 MB and a few seconds.
MOST_EXACT = 5000
# An estimate of R² has the standard error R² (1 − R²) √(2 / 128), which is at most 0.031.
_DRAWS, _DRAWS_A_BATCH = 128, 16
# This relative residual of the solver is far below the Monte Carlo error.
_TOLERANCE = 1e-4


def predictability(signed: sparse.csr_array, alpha: float) -> Floats:
    """Return 1 − 1 / (Θᵢᵢ Σᵢᵢ) for each node i, where Θ = L + αI and Σ is its inverse."""
    precision = laplacian_of(signed, alpha)
    if signed.shape[0] <= MOST_EXACT:
        ratios = precision.diagonal() * positive_inverse(precision.toarray()).diagonal()
    else:
        ratios = 1 + _variance_of_neighbour_sum(signed, alpha, precision) / precision.diagonal()
    shares: Floats = 1 - 1 / np.maximum(ratios, 1)
    return shares


def _variance_of_neighbour_sum(
    signed: sparse.csr_array, alpha: float, precision: sparse.csr_array
) -> Floats:
    """Estimate Vᵢ, the variance of Σⱼ wᵢⱼ xⱼ, from random draws x of the model.

    Then Σᵢᵢ = 1/Θᵢᵢ + Vᵢ/Θᵢᵢ², which is the Rao-Blackwellised estimator of Sidén, Lindgren, Bolin
    and Villani 2018, J. Comput. Graph. Stat. 27:898.
    """
    n_nodes, (pairs, weights) = signed.shape[0], edges_of(signed)
    ends = np.sqrt(abs(weights))[:, None] * np.column_stack(
        [np.sign(weights), -np.ones(len(pairs))]
    )
    incidence = sparse.csr_array(
        (ends.ravel(), (pairs.ravel(), np.arange(ends.size) // 2)), shape=(n_nodes, len(pairs))
    )
    root = sparse.hstack([incidence, np.sqrt(alpha) * sparse.eye_array(n_nodes)], format="csr")
    random, total = np.random.default_rng(0), np.zeros(n_nodes)
    for _ in range(_DRAWS // _DRAWS_A_BATCH):
        # These vectors have the covariance Θ, so their products with Θ⁻¹ have the covariance Σ.
        sources = root @ random.standard_normal((root.shape[1], _DRAWS_A_BATCH))
        draws = solve(precision, np.zeros(sources.shape, bool), 0.0, sources, _TOLERANCE)
        total += ((signed @ draws) ** 2).sum(axis=1)
    return total / _DRAWS

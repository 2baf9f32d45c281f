"""Mahalanobis distances and Gaussian log-likelihoods, with missing values integrated out."""

import numpy as np
from scipy import linalg, sparse

from .._types import Floats
from .conditional import conditional_mean, solve
from .factor_model import FactorModel, WoodburyInverse

# A dense factor of this size takes 200 MB and about a second.
_MOST_EXACT = 5000
# These give an error of a few thousandths per node, even for a wide spectrum such as a grid's.
_PROBES, _LANCZOS_STEPS = 32, 100


def squared_distances(precision: WoodburyInverse, centred: Floats) -> Floats:
    """Return yᵀ Σ⁻¹ y for each row y, restricted to the values that are not NaN.

    This equals the minimum of the full quadratic form over the missing values, and their
    conditional mean attains that minimum.
    """
    filled = conditional_mean(precision, centred).T
    distances: Floats = np.einsum("ij,ij->j", filled, precision @ filled)
    return distances


def mean_log_likelihood(model: FactorModel, centred: Floats) -> float:
    """Return the log density of the observed values, averaged over the rows of `centred`."""
    precision, gaps = model.inverse(), np.isnan(centred)
    total = len(centred) * (log_determinant(model.precision) - model.log_capacitance())
    total -= squared_distances(precision, centred).sum()
    # The marginal density of the observed values is the joint density divided by the conditional
    # density of the missing values. Both are evaluated at the conditional mean.
    for pattern, count in zip(*np.unique(gaps, axis=0, return_counts=True), strict=True):
        if pattern.any():
            total -= count * _log_determinant_of_block(precision.block(pattern))
    return float(total - np.count_nonzero(~gaps) * np.log(2 * np.pi)) / (2 * len(centred))


def _log_determinant_of_block(block: WoodburyInverse) -> float:
    n_nodes, rank = block.downdate.shape
    if n_nodes <= _MOST_EXACT:
        return float(
            2 * np.log(linalg.cholesky(block.toarray().T, overwrite_a=True).diagonal()).sum()
        )
    # The determinant lemma: det(B − UUᵀ) = det B · det(I − UᵀB⁻¹U).
    solved = solve(block.base, np.zeros((n_nodes, rank), dtype=bool), 0.0, block.downdate)
    remainder = np.linalg.slogdet(np.eye(rank) - block.downdate.T @ solved)[1]
    return log_determinant(block.base) + float(remainder)


def log_determinant(matrix: sparse.csr_array) -> float:
    """Return the log-determinant: exactly for a small matrix, and as an estimate otherwise."""
    diagonal = matrix.diagonal()
    unscale = sparse.diags_array(diagonal**-0.5)
    unit = sparse.csr_array(unscale @ matrix @ unscale)
    if len(diagonal) > _MOST_EXACT:
        return float(np.log(diagonal).sum() + lanczos_log_determinant(unit))
    factor = linalg.cholesky(unit.toarray(), overwrite_a=True)
    return float(np.log(diagonal).sum() + 2 * np.log(factor.diagonal()).sum())


def lanczos_log_determinant(unit: sparse.csr_array) -> float:
    """Estimate tr log of a matrix with a unit diagonal, by stochastic Lanczos quadrature.

    The method is that of Ubaru, Chen and Saad 2017, SIAM J. Matrix Anal. Appl. 38:1075.
    """
    n_nodes = unit.shape[0]
    vectors = np.random.default_rng(0).choice([-1.0, 1.0], (n_nodes, _PROBES)) / np.sqrt(n_nodes)
    previous = np.zeros_like(vectors)
    middle, side = np.zeros((2, _LANCZOS_STEPS, _PROBES))
    for step in range(_LANCZOS_STEPS):
        image = unit @ vectors - side[step - 1] * previous
        middle[step] = np.einsum("ij,ij->j", image, vectors)
        image -= middle[step] * vectors
        side[step] = np.linalg.norm(image, axis=0)
        previous, vectors = vectors, image / np.maximum(side[step], 1e-300)
    total = 0.0
    for probe in range(_PROBES):
        values, basis = linalg.eigh_tridiagonal(middle[:, probe], side[:-1, probe])
        # With a unit diagonal, log x − (x − 1) has the same trace as log x, and its estimate has a
        # much smaller variance.
        total += basis[0] ** 2 @ (np.log(np.maximum(values, 1e-300)) - values + 1)
    return float(n_nodes * total / _PROBES)

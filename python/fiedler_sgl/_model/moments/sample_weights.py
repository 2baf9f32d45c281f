"""Sample weights that keep heavy tails and outliers from dominating the covariance.

They are those of the multivariate t (Lange, Little and Taylor 1989, JASA 84:881), with a
redescending cut.
"""

from typing import Any

import numpy as np
from scipy import linalg

from ..._common.inverse import positive_inverse
from ..._types import Floats

_ROUNDS = 4  # of reweighting, so that one outlier cannot mask another
_OUTLIER = 10.0  # times the median distance; 1% of Student's t with ν = 4 lies beyond
_EXACT_UP_TO = 512  # the lesser of K and N; beyond, a round would cost more than the whole fit
_SINGLE_FROM = 100_000  # cells of a tall table; from here, double precision costs noticeable time
_COMPONENTS = 48  # enough for the directions that would dominate a Euclidean distance


def sample_distances(rows: Floats, *, center: bool) -> Floats:
    """Return each row's squared distance from the other rows, as a multiple of the median.

    This is the Mahalanobis distance under a shrunken covariance, so a strong shared factor counts
    no more than any other direction.
    """
    distances = np.ones(len(rows))
    if len(rows) < 4:
        return distances
    # Rounding and the random projection depend on the row order, so the rows are sorted by value.
    order = np.argsort(rows @ np.cos(np.arange(rows.shape[1])), kind="stable")
    rows, exact = rows[order], min(rows.shape) <= _EXACT_UP_TO
    measure = _left_out_distances if exact else _low_rank_distances
    for _ in range(_ROUNDS if exact else _ROUNDS // 2):
        weights = sample_weights(distances, rows.shape[1], student=True)
        distances = measure(rows, weights / weights.sum(), center=center)
        # Copies of one row count once, or enough of them would make all others outliers.
        distances /= np.median(np.unique(np.minimum(distances, 1e30).astype(np.float32)))
    return distances[np.argsort(order)]


def sample_weights(distances: Floats, n_nodes: int, *, student: bool) -> Floats:
    """Return weights under which the mean distance, and so the scale of S, is that of the inliers.

    The weights of outliers always fall towards zero. With `student`, the other rows get the weights
    of Student's t. Its ν grows with N, or the smallest row of a wide table could take any weight.
    """
    fade = np.minimum(_OUTLIER / distances, 1.0) ** 2
    nu = 4 + n_nodes / 4
    weights = fade * (nu + n_nodes) / (nu + n_nodes * distances) if student else fade
    scaled: Floats = weights * (fade @ distances) / (weights @ distances) / fade.mean()
    return scaled


def _standardised(rows: Floats, masses: Floats, center: bool) -> Floats:
    """Weight the rows, and scale the columns to length 1."""
    points = rows - masses @ rows if center else rows.copy()
    points *= np.sqrt(masses)[:, None]
    lengths = np.sqrt(np.einsum("ij,ij->j", points, points))
    points /= np.where(lengths > 0, lengths, 1.0)
    return points


def _low_rank_distances(rows: Floats, masses: Floats, *, center: bool) -> Floats:
    """Compute distances under the leading components plus an isotropic remainder.

    They come from a randomised range finder (Halko, Martinsson and Tropp 2011, SIAM Review 53:217).
    """
    points = _standardised(rows, masses, center).astype(np.float32)
    lengths = np.einsum("ij,ij->i", points, points).astype(np.float64)
    # Large rows are scaled down here, so that an outlier cannot become a component of its own.
    even = (np.median(lengths) / np.maximum(lengths, np.median(lengths)))[:, None]
    scores = np.random.default_rng(0).standard_normal((len(rows), _COMPONENTS))
    for _ in range(2):
        basis = np.linalg.qr(points.T @ (even * scores).astype(np.float32))[0]
        scores = (points @ basis).astype(np.float64)
    values, vectors = np.linalg.eigh(scores.T @ (even * scores))
    ridge = 2 * rows.shape[1] / min(rows.shape)
    explained = (scores @ vectors) ** 2 @ (values / (values + ridge))
    distances: Floats = np.maximum(lengths - explained, 1e-6 * lengths + 1e-12 * masses) / masses
    return distances


def _left_out_distances(rows: Floats, masses: Floats, *, center: bool) -> Floats:
    points = _standardised(rows, masses, center)
    if points.shape[0] <= points.shape[1]:
        gram = points @ points.T
        leverages = np.einsum("ij,ij->i", positive_inverse(_ridged(gram)), gram)
    else:
        leverages = _tall_leverages(points)
    # Sherman and Morrison's formula takes the row out of the covariance and out of the mean.
    others = 1 - center * masses
    left = others * (others - leverages)
    distances: Floats = np.maximum(leverages, 1e-12 * masses) / (np.maximum(left, 1e-12) * masses)
    return distances


def _tall_leverages(points: Floats) -> Floats:
    """Compute leverages. The ridge bounds the condition number by N, so float32 is enough."""
    columns: Any = points.T.astype(np.float32) if points.size >= _SINGLE_FROM else points.T
    root = linalg.cholesky(_ridged(columns @ columns.T), lower=True, check_finite=False)
    multiply = linalg.get_blas_funcs("trmm", [columns])
    inverse = linalg.lapack.dtrtri(root, lower=True)[0]
    whitened = multiply(1.0, inverse, columns, lower=True, overwrite_b=True)
    return np.asarray(np.einsum("ij,ij->j", whitened, whitened), np.float64)


def _ridged(gram: Floats) -> Floats:
    ridged: Floats = gram + gram.trace() / len(gram) * np.eye(len(gram))
    return ridged

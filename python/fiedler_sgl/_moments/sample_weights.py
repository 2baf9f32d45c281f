"""Sample weights that keep heavy tails and outliers from ruling the covariance.

They are those of the multivariate t (Lange, Little and Taylor 1989, JASA 84:881), with a
redescending cut.
"""

import numpy as np
from scipy import linalg

from .._types import Floats

_ROUNDS = 4  # of reweighting, so that one outlier cannot mask another
_OUTLIER = 10.0  # times the median distance; 1% of Student's t with ν = 4 lies beyond
GROSS_OUTLIER = 300.0  # from here, a row is left out altogether


def sample_distances(rows: Floats, *, center: bool) -> Floats:
    """The squared distance of each row from the other rows, as a multiple of the median.

    It is Mahalanobis's under a shrunken covariance, so a strong shared factor counts no more
    than any other direction.
    """
    distances = np.ones(len(rows))
    if len(rows) < 4:
        return distances
    for _ in range(_ROUNDS):
        weights = sample_weights(distances, rows.shape[1], student=True)
        distances = _left_out_distances(rows, weights / weights.sum(), center=center)
        # Copies of one row count once, or enough of them would make all others outliers.
        distances /= np.median(np.unique(np.minimum(distances, 1e30).astype(np.float32)))
    return distances


def sample_weights(distances: Floats, n_nodes: int, *, student: bool) -> Floats:
    """Weights under which the mean distance, and so the scale of S, is that of the inliers.

    Outliers always fade out. With `student`, the others get the weights of Student's t, whose ν
    grows with N: at a fixed ν, the quietest row of a wide table could take any weight.
    """
    fade = np.minimum(_OUTLIER / distances, 1.0) ** 2
    nu = 4 + n_nodes / 4
    weights = fade * (nu + n_nodes) / (nu + n_nodes * distances) if student else fade
    scaled: Floats = weights * (fade @ distances) / (weights @ distances) / fade.mean()
    return scaled


def _left_out_distances(rows: Floats, shares: Floats, *, center: bool) -> Floats:
    points = (rows - shares @ rows if center else rows) * np.sqrt(shares)[:, None]
    lengths = np.sqrt(np.einsum("ij,ij->j", points, points))
    points /= np.where(lengths > 0, lengths, 1.0)

    wide = points.shape[0] <= points.shape[1]
    gram = points @ points.T if wide else points.T @ points
    ridged = gram + gram.trace() / len(gram) * np.eye(len(gram))
    if wide:
        leverages = linalg.solve(ridged, gram, assume_a="pos").diagonal()
    else:
        leverages = np.einsum("ij,ij->i", points @ linalg.inv(ridged), points)
    # Sherman and Morrison's formula takes the row out of the covariance and out of the mean.
    others = 1 - center * shares
    left = others * (others - leverages)
    distances: Floats = np.maximum(leverages, 1e-12 * shares) / (np.maximum(left, 1e-12) * shares)
    return distances

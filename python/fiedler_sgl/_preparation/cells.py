"""Single outlying cells: far from their node's other values, and from the rest of their row."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._types import Floats, Mask
from .scores import row_sizes

_LEAST_SCORE = 4.0  # deviations; nearer cells do no harm
_EFFICIENCY = 0.5  # of the robust scales, as degrees of freedom a value
_TAILS = 4  # rows as heavy-tailed as Student's t with this ν are left to the sample weights
_LEAST_SAMPLES = 10
_MOST_TIED = 0.3  # of a node's values at its median


class Limits(NamedTuple):
    """A cell is an outlier from this standard score, if it is also this many times its row."""

    score: float
    ratio: float


def find_limits(scores: Floats, false_share: float) -> Limits | None:
    """By the step-up rule of Benjamini and Hochberg (1995, JRSS B 57:289), once for each limit."""
    sizes, seen = np.abs(scores), ~np.isnan(scores)
    n_values = seen.sum(axis=0)
    rows, nodes = np.nonzero((sizes >= _LEAST_SCORE) & _judged(scores))
    if not len(rows):
        return None
    far = sizes[rows, nodes]
    chances = 2 * special.stdtr(_EFFICIENCY * (n_values[nodes] - 1), -far)
    score = _step_up(far, chances, int(n_values.sum()), false_share)

    rows, nodes, far = (part[far >= score] for part in (rows, nodes, far))
    touched, which = np.unique(rows, return_inverse=True)
    ratios = far / row_sizes(scores[touched])[which]
    # Given one large value of a multivariate t, its square over the mean square of the others
    # is ν + 1 times an F variable. Both the row's scale and the node's are estimates.
    in_row = np.maximum(seen[touched].sum(axis=1)[which] - 1, 1)
    freedom = _EFFICIENCY / (1 / in_row + 1 / n_values[nodes])
    chances = special.fdtrc(_TAILS + 1, freedom, ratios**2 / (_TAILS + 1))
    ratio = _step_up(ratios, chances, len(ratios), false_share)
    return Limits(score, ratio) if np.isfinite(ratio) else None


def outlying_cells(scores: Floats, limits: Limits) -> Mask:
    sizes = np.abs(scores)
    # The limits are scores of cells, which must not drop out by rounding.
    far: Mask = sizes >= limits.score * (1 - 1e-9)
    far &= _judged(scores)
    rows = far.any(axis=1)
    far[rows] &= sizes[rows] >= limits.ratio * (1 - 1e-9) * row_sizes(scores[rows])[:, None]
    return far


def _judged(scores: Floats) -> Mask:
    """The nodes that can have outliers. In one that mostly rests, every event would be one."""
    n_values, n_tied = (
        np.count_nonzero(cells, axis=0) for cells in (~np.isnan(scores), scores == 0)
    )
    judged: Mask = (n_values >= _LEAST_SAMPLES) & (n_tied < _MOST_TIED * n_values)
    return judged


def _step_up(sizes: Floats, chances: Floats, n_tests: int, false_share: float) -> float:
    """The least size that is significant, or infinity."""
    order = np.argsort(-sizes)
    passed = np.sort(chances) * n_tests <= false_share * np.arange(1, len(sizes) + 1)
    return float(sizes[order][passed].min(initial=np.inf))

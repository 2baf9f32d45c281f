"""Outlying cells, which lie far from the other values of both their node and their row."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._common.samples import mostly_tied
from ..._types import Floats, Integers
from .algebra import nearest_neighbours
from .parts import node_sample, some_rows
from .scores import Rows, filled, row_sizes, scale_of, standard_scores, unit_columns

_LEAST_SCORE = 4.0  # deviations; nearer cells do no harm
_EFFICIENCY = 0.5  # degrees of freedom of a robust scale, for each value behind it
_TAILS = 4  # rows as heavy-tailed as Student's t with this ν are left to the sample weights
_LEAST_SAMPLES = 10
_FOLLOWS = 2.0  # deviations; an unrelated neighbour exceeds this in 2% of the rows
_SHARED = 0.25  # of the extreme cells; if the neighbour follows in more, they are real events
_MOST_TIED = 0.3  # of a node's values; with more at the median, every event looks outlying


class Limits(NamedTuple):
    """A cell is an outlier if its standard score reaches `score`, and `ratio` times its row's."""

    score: float
    ratio: float


class _FarCells(NamedTuple):
    """Cells with large scores. `in_node` and `in_row` count the values behind each scale."""

    rows: Integers
    nodes: Integers
    scores: Floats
    ratios: Floats
    in_node: Integers
    in_row: Integers


def find_limits(values: Floats, as_given: Floats, usual: Rows, false_share: float) -> Limits | None:
    """Set both limits by the procedure of Benjamini and Hochberg (1995, JRSS B 57:289)."""
    far = _far_cells(values, as_given, usual, _LEAST_SCORE)
    freedom = _EFFICIENCY * (far.in_node - 1)
    level = _step_up(2 * special.stdtr(freedom, -far.scores), values.size, false_share)
    if not level:
        return None
    score = max(-special.stdtrit(np.median(freedom), level / 2), _LEAST_SCORE)
    kept = far.scores >= score

    # Given one large value of a multivariate t, its square over the mean square of the others
    # is ν + 1 times an F variable. Both the row's scale and the node's are estimates.
    freedom = _EFFICIENCY / (1 / np.maximum(far.in_row[kept] - 1, 1) + 1 / far.in_node[kept])
    chances = special.fdtrc(_TAILS + 1, freedom, far.ratios[kept] ** 2 / (_TAILS + 1))
    level = _step_up(chances, len(chances), false_share)
    if not level:
        return None
    ratio = np.sqrt((_TAILS + 1) * special.fdtri(_TAILS + 1, np.median(freedom), 1 - level))
    if not (far.ratios[kept] >= ratio).any() or _are_shared(values[usual], score):
        return None
    return Limits(float(score), float(ratio))


def _are_shared(values: Floats, least_score: float) -> bool:
    """Test whether a node's closest neighbour tends to be extreme in the rows where the node is.

    Such cells record real events, as when a traffic jam reaches neighbouring sensors. Errors of
    measurement would be independent.
    """
    scores = filled(standard_scores(some_rows(values)))
    if scores.shape[1] < 2:
        return False
    # The extreme cells must not take part in choosing the neighbours.
    pairs = nearest_neighbours(scores, lambda own: unit_columns(own * (np.abs(own) < least_score)))
    own = scores[:, pairs.ends.ravel()]
    other = scores[:, pairs.ends[::-1].ravel()] * np.tile(np.sign(pairs.correlations), 2)
    follows = (other * np.sign(own))[np.abs(own) >= least_score] > _FOLLOWS
    return bool(follows.sum() > max(_SHARED * len(follows), 2))


def outlying_cells(
    values: Floats, as_given: Floats, usual: Rows, limits: Limits
) -> tuple[Integers, Integers]:
    """Return the row and the node of each outlying cell."""
    far = _far_cells(values, as_given, usual, limits.score)
    outlying = far.ratios >= limits.ratio
    return far.rows[outlying], far.nodes[outlying]


def _far_cells(values: Floats, as_given: Floats, usual: Rows, least_score: float) -> _FarCells:
    known = some_rows(values[usual])
    median, scale = scale_of(known)
    in_node = np.count_nonzero(~np.isnan(known), axis=0)
    # Regression on covariates breaks ties, so ties are counted in the values as given.
    resting = mostly_tied(known if as_given is values else some_rows(as_given[usual]), _MOST_TIED)
    judged = (in_node >= _LEAST_SAMPLES) & ~resting
    reach = np.where(judged, least_score * scale, np.inf)
    far = np.flatnonzero((values >= median + reach) | (values <= median - reach))
    rows, nodes = np.divmod(far, values.shape[1])
    scores = np.abs(values[rows, nodes] - median[nodes]) / scale[nodes]

    touched, which = np.unique(rows, return_inverse=True)
    sample = node_sample(len(median))
    others = (values[np.ix_(touched, sample)] - median[sample]) / scale[sample]
    in_row = np.count_nonzero(~np.isnan(others), axis=1)
    ratios = scores / row_sizes(others)[which]
    return _FarCells(rows, nodes, scores, ratios, in_node[nodes], in_row[which])


def _step_up(chances: Floats, n_tests: int, false_share: float) -> float:
    """Return the largest significant p-value of the step-up procedure, or 0 if there is none."""
    levels = false_share * np.arange(1, len(chances) + 1) / max(n_tests, 1)
    return float(levels[np.sort(chances) <= levels].max(initial=0.0))

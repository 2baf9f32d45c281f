"""Whether the data show nodes that move against each other."""

import numpy as np
from scipy import special

from .._moments.dependence import inflation
from .._moments.table import Table
from .candidate import Candidate
from .scoring import Scores

SUPPORTED = 2e-3  # a chance below this allows signs; on positive graphs, a draw in some hundreds
EVIDENT = 1e-8  # and below this, a call that tunes nothing is warned
_PARTNERS = 3  # a node's strongest correlations, which are mostly its edges
_PRODUCTS = 4e9  # of a pair and a sample; past that, only some nodes are asked
_LEAST_ASKED = 64
_FEW_CELLS = 2000  # held out; with more, false negative edges are too weak to matter
_HARM = 1.01  # the rise of the RMS error of prediction from which signs are given up


def chance_of_opposition(table: Table) -> float:
    """How often a graph of positive edges would show such negative correlations.

    Under positive edges no true correlation is negative. So the negative ones among each node's
    strongest are set against those of independent nodes, by the statistic of Berk and Jones (1979,
    Z. Wahrscheinlichkeitstheorie 47:47), which heeds a single strong one as well as many weak ones.
    """
    root = table.root(student=True)
    n_nodes = len(root)
    freedom = table.freedom / (1 if table.n_samples else inflation(table.rows)) - 1
    if freedom < 1:
        return 1.0
    unit = (root / np.sqrt(table.spread(student=True).variance)[:, None]).astype(np.float32)
    n_asked = min(max(int(_PRODUCTS / unit.size), _LEAST_ASKED), n_nodes)
    asked = np.linspace(0, n_nodes - 1, n_asked).astype(np.int64)

    opposed: dict[tuple[int, int], float] = {}
    for batch in np.array_split(asked, -(-n_asked // _LEAST_ASKED)):
        correlations, rows = unit[batch] @ unit.T, np.arange(len(batch))
        correlations[rows, batch] = 0
        sizes = abs(correlations)
        for _ in range(_PARTNERS):
            partners = sizes.argmax(axis=1)
            found = correlations[rows, partners]
            sizes[rows, partners] = -1
            for i, j, value in zip(
                *(part[found < 0] for part in (batch, partners, found)), strict=True
            ):
                opposed[min(i, j), max(i, j)] = value
    if not opposed:
        return 1.0
    squares = np.minimum(np.sort(np.array([*opposed.values()], float)) ** 2, 1)
    n_pairs = n_asked * (n_nodes - (n_asked + 1) / 2)
    expected = n_pairs * special.betainc(freedom / 2, 0.5, 1 - squares) / 2
    # The chance that a Poisson count with that mean reaches k, for the k strongest.
    return float(special.gammainc(np.arange(1, len(expected) + 1), expected).min())


def signs_do_harm(scores: Scores, candidate: Candidate) -> bool:
    """With few samples, signs may let in more false pairs than true ones."""
    if scores.cells > _FEW_CELLS:
        return False
    (signed,), (positive,) = scores.of(candidate), scores.unsigned().of(candidate)
    return positive.beats(signed, 0.5) and signed.error > _HARM**2 * positive.error

"""Knowledge about the pairs from other sources, which changes only their prior odds."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers
from ..weights.solver import Edges

_STEP = 0.5  # between the scores of two levels; rounding changes no odds by more than 30%
_LEVELS = 256  # the core stores a level in one byte
# A good prior network makes its own pairs more likely and all others less likely. Each of the two
# effects is about the logarithm of the rarity of its pairs.
_BOTH_WAYS = 2


class Hints(NamedTuple):
    """A pair's prior log odds rise by its score, multiplied by a trust that the chains learn.

    The scores are positive. A pair that is not listed has the score 0.
    """

    pairs: Integers
    scores: Floats


class Levels(NamedTuple):
    """Hints whose scores are rounded to a few levels, so that the core can tabulate their odds.

    Attributes:
        of_pairs: The level of each of the `pairs`.
        scores, sizes: Each level's score, and its number of pairs.
    """

    pairs: Integers
    of_pairs: Floats
    scores: Floats
    sizes: Floats


def hints_of_prior(prior: Edges, n_nodes: int) -> Hints:
    """Score each pair by the log of the rarity of its weight, whatever the unit or the sign."""
    sizes = abs(prior.weights)
    as_strong = len(sizes) - np.searchsorted(np.sort(sizes), sizes)
    return Hints(prior.pairs, _BOTH_WAYS * np.log(n_nodes * (n_nodes - 1) / 2 / as_strong))


def levels_of(hints: Hints, n_pairs: int) -> Levels:
    """`n_pairs` counts all pairs that may be edges. Those without a hint are on level 0."""
    of_pairs = np.minimum(np.round(hints.scores / _STEP), _LEVELS - 1)
    sizes = np.bincount(of_pairs.astype(np.int64), minlength=1).astype(np.float64)
    sizes[0] += n_pairs - len(of_pairs)
    return Levels(hints.pairs, of_pairs, _STEP * np.arange(len(sizes), dtype=np.float64), sizes)

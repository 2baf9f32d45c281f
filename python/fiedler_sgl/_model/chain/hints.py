"""What is known of the pairs from elsewhere. It sets their prior odds, and nothing else."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers
from ..weights.solver import Edges

_STEP = 0.5  # between two levels of a score: finer ones would change no odds by more than 30%
_LEVELS = 256
# A good map makes its own pairs likely and also the others unlikely, each by about its rarity.
_BOTH_WAYS = 2


class Hints(NamedTuple):
    """A pair's prior log odds rise by its score, times a trust that the chain learns.

    Scores are positive, and 0 for the pairs that are not listed.
    """

    pairs: Integers
    scores: Floats


def hints_of_prior(prior: Edges, n_nodes: int) -> Hints:
    """By the log of how rare a weight of its size is among all pairs, whatever its unit or sign."""
    sizes = abs(prior.weights)
    as_strong = len(sizes) - np.searchsorted(np.sort(sizes), sizes)
    return Hints(prior.pairs, _BOTH_WAYS * np.log(n_nodes * (n_nodes - 1) / 2 / as_strong))


def levels_of(scores: Floats, n_pairs: int) -> tuple[Integers, Floats, Floats]:
    """Each score's level, and each level's score and its number of pairs."""
    levels = np.minimum(np.round(scores / _STEP), _LEVELS - 1).astype(np.int64)
    sizes = np.bincount(levels, minlength=1).astype(np.float64)
    sizes[0] += n_pairs - len(levels)
    return levels, _STEP * np.arange(len(sizes), dtype=np.float64), sizes

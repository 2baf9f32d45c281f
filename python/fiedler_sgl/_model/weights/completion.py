"""The terms on which J may add edges to those that the chain chose."""

import math
from typing import NamedTuple

from ..._types import Integers

# The fall of J, without the ridge, from a pair whose variance under the model is twice its sample
# variance. With many samples a smaller misfit is significant too, but it more often means that the
# data do not follow a Laplacian model than that an edge is missing.
_LEAST_PRICE = math.log(2) - 1 / 2


class Completion(NamedTuple):
    """J adds an absent pair if that lowers J by at least `price`.

    Attributes:
        allowed: The pairs that may be added, or None for all pairs.
        likely: Pairs that the data favour. The sketch examines these in place of all pairs.
        budget: The number of pairs to add. The first likely pairs take any places that are left.
    """

    price: float
    allowed: Integers | None
    likely: Integers
    budget: int | None


def price_of_addition(n_nodes: int, n_samples: float) -> float:
    """log(N)/K, where K counts independent samples.

    J is −2/K times a penalised log-likelihood, so an added edge must raise that by log(N)/2. The
    price grows with N because each node has N partners that could seem good by chance.
    """
    return max(math.log(n_nodes) / n_samples, _LEAST_PRICE)

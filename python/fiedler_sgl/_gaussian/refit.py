"""An unrestricted Gaussian on the edges of a graph. Pickles name this module."""

from typing import NamedTuple

import numpy as np

from .._types import Floats


class Refit(NamedTuple):
    """The maximum-likelihood Gaussian whose precision is zero outside a graph's edges.

    Attributes:
        partial_correlations: One for each edge, in the order of `edges_of`. NaN marks a value that
            the samples do not determine.
        share: The weight of this model's values in their average with the values of J's model.
    """

    partial_correlations: Floats
    predictability: Floats
    share: float

    def blend(self, restricted: Floats, own: Floats) -> Floats:
        return np.where(np.isnan(own), restricted, restricted + self.share * (own - restricted))

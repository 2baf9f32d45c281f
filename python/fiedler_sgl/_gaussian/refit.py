"""An unrestricted Gaussian on the edges of a graph. Pickles name this module."""

from typing import NamedTuple

import numpy as np

from .._types import Floats


class Refit(NamedTuple):
    """The Gaussian of maximum likelihood on a graph's edges.

    Attributes:
        partial_correlations: In the order of `edges_of`. NaN marks a value that the samples do not
            determine.
        share: The weight of these values in the average with J's.
    """

    partial_correlations: Floats
    predictability: Floats
    share: float

    def blend(self, restricted: Floats, own: Floats) -> Floats:
        return np.where(np.isnan(own), restricted, restricted + self.share * (own - restricted))

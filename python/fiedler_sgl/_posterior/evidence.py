"""The prepared table as the sampler takes it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._moments.table import Table, root_of
from .._solving.solver import Moments
from .._types import Floats
from .inflation import Inflation

# Of each variance. Without it, the weight between two copies of a node would grow without end.
_JITTER = 1e-9


class Evidence(NamedTuple):
    """What the samples say.

    Attributes:
        moments: Of the standard scores.
        deviation: Of each node.
        seen: Each node's share of cells that were not filled.
        freedom: The samples that are left after preparation and the location.
    """

    moments: Moments
    deviation: Floats
    seen: Floats
    freedom: int

    def n_effective(self, inflation: Inflation) -> float:
        return self.freedom * float(self.seen.mean()) / inflation.total

    @property
    def looks_standardised(self) -> bool:
        """Whether the variances differ by less than half of what chance alone would give."""
        return bool(np.log(self.deviation**2).var() < special.polygamma(1, self.freedom / 2) / 2)


def evidence_of(table: Table, weights: Floats) -> Evidence:
    factor = root_of(table.rows - table.location(weights), weights)
    squares = np.einsum("ij,ij->i", factor, factor)
    noise = table.noise + _JITTER * squares
    deviation = np.sqrt(squares + noise)
    moments = Moments(factor / deviation[:, None], noise / deviation**2)
    seen = np.ones(len(factor)) if table.seen is None else table.seen
    return Evidence(moments, deviation, seen, table.freedom)

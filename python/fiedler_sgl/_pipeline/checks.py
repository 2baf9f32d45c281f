"""Warnings for a call that tunes nothing."""

import numpy as np
from scipy import special

from .._common.arguments import is_auto
from .._common.options import Options
from .._model.moments.table import Table
from .._types import warn

_N_ASKED = 64  # nodes are examined, so that the check costs little beside the fit
_EVIDENT = 1e-8  # the chance of so negative a correlation among independent nodes


def warn_of_untuned(table: Table, options: Options) -> None:
    """Warn of a clearly negative correlation, which positive edges cannot produce."""
    if not is_auto(options.signed):
        return
    variance = table.spread(student=True).variance
    unit = table.root(student=True) / np.sqrt(variance)[:, None]
    correlations = unit[:: -(-len(unit) // _N_ASKED)] @ unit.T
    least = max(float(correlations.min()), -1.0)

    def is_evident(freedom: float) -> bool:
        chance = special.betainc(max(freedom - 1, 1e-3) / 2, 0.5, 1 - least**2)
        return least < 0 and bool(chance * correlations.size / 2 < _EVIDENT)

    if is_evident(table.freedom) and is_evident(table.freedom / table.inflation):
        warn(
            "some nodes clearly move against each other, but a call that tunes nothing has "
            "positive edges only; give signed=True to join them, or signed=False to leave them"
        )

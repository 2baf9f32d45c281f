"""The change points of a sequence of tables."""

import numpy as np
from scipy import special

from .._common.edge_lists import edges_of
from .._pipeline.learn import Learned
from .._result.record import restricted_partial_correlation
from .evidence import Estimates, conditioning_sets, estimates_of, inflations_of
from .pool import Pool

# This is the significance level for each segment that is searched.
_FALSE_ALARMS = 0.01
# A change is reported if the p-value of the overall test is at most this.
_LEVEL = 0.05


def changes_in_shared_edges(shared: Learned, pool: Pool) -> list[int]:
    """Find change points from the shared graph's edges, before the tables have their own graphs.

    Tables on opposite sides of such a point contribute less to each other's prior.
    """
    strengths = abs(restricted_partial_correlation(shared.graph))
    sets = conditioning_sets(strengths, edges_of(strengths)[0], pool.tables)
    inflations, student = inflations_of(shared, pool), shared.shape.student
    return _segment(estimates_of(pool.tables, sets, pool.units, inflations, student=student)[0])


def changes_to_report(partial: Estimates, p_value: float) -> list[int]:
    """Return the change points if the overall test is significant, and otherwise none.

    If the test is significant but segmentation finds no point, the most likely one is returned.
    """
    if p_value > _LEVEL:
        return []
    return _segment(partial) or [1 + int(partial.steps().sum(axis=1).argmax())]


def _segment(partial: Estimates) -> list[int]:
    """Return the first table after each change, by binary segmentation (Scott and Knott 1974)."""
    n_tables, n_pairs = partial.values.shape
    changes, segments = [], [(0, n_tables)]
    for start, end in segments:
        if end - start < 2:
            continue
        steps = Estimates(*(part[start:end] for part in partial)).steps().sum(axis=1)
        if len(steps) * special.chdtrc(n_pairs, steps.max()) < _FALSE_ALARMS:
            changes.append(start + 1 + int(np.argmax(steps)))
            segments += [(start, changes[-1]), (changes[-1], end)]
    return sorted(changes)

"""Where a sequence of tables changes."""

import numpy as np
from scipy import special

from .._common.edge_lists import edges_of
from .._pipeline.learn import Learned
from .._result.record import restricted_partial_correlation
from .evidence import Estimates, conditioning_sets, estimates_of, inflations_of
from .pool import Pool

_FALSE_ALARMS = 0.01  # for each stretch of the sequence that is searched
_LEVEL = 0.05  # the p-value of the overall test up to which a change is reported


def changes_in_shared_edges(shared: Learned, pool: Pool) -> list[int]:
    """The changes across which the tables borrow less. No table has its own graph yet."""
    strengths = abs(restricted_partial_correlation(shared.graph))
    sets = conditioning_sets(strengths, edges_of(strengths)[0], pool.tables)
    inflations, student = inflations_of(shared, pool), shared.shape.student
    return _segment(estimates_of(pool.tables, sets, pool.units, inflations, student=student)[0])


def changes_to_report(partial: Estimates, p_value: float) -> list[int]:
    """The overall test decides whether the sequence changes, and the estimates decide where."""
    if p_value > _LEVEL:
        return []
    return _segment(partial) or [1 + int(partial.steps().sum(axis=1).argmax())]


def _segment(partial: Estimates) -> list[int]:
    """The first table after each step, by binary segmentation (Scott and Knott 1974)."""
    n_tables, n_pairs = partial.values.shape
    changes, stretches = [], [(0, n_tables)]
    for start, end in stretches:
        if end - start < 2:
            continue
        steps = Estimates(*(part[start:end] for part in partial)).steps().sum(axis=1)
        if len(steps) * special.chdtrc(n_pairs, steps.max()) < _FALSE_ALARMS:
            changes.append(start + 1 + int(np.argmax(steps)))
            stretches += [(start, changes[-1]), (changes[-1], end)]
    return sorted(changes)

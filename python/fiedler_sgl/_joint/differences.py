"""Which edges differ between tables, with control of the false-discovery rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from .._common.edge_lists import edges_of
from .._graph import Graph
from .._types import Floats, Integers, Mask
from .evidence import Estimates, conditioning_sets, estimates_of
from .shared import Shared

_MOST_TESTED = 20  # pairs a node, so that the time stays linear in the tables


class Differences(NamedTuple):
    """For each pair that was tested.

    Attributes:
        extremes: The tables with the highest and the lowest partial correlation.
        spread: How far those two are apart.
        change: The first table after the likeliest step, if the tables are a sequence.
        q_value: The least false-discovery rate at which the pair is listed.
    """

    pairs: Integers
    extremes: Integers
    spread: Floats
    change: Integers
    p_value: Floats
    q_value: Floats


def differences_of(shared: Shared, graphs: Sequence[Graph], *, ordered: bool) -> Differences:
    """Test the edges of all graphs.

    A partial correlation also moves with the other edges of its nodes, and a weight with their
    units. So both must differ, and the larger p-value counts (Berger 1982, Technometrics 24:295).
    """
    common = abs(shared.graph.partial_correlation)
    strengths = common + sum(abs(graph.partial_correlation) for graph in graphs) / len(graphs)
    pairs, sizes = edges_of(sparse.csr_array(strengths))
    pairs = pairs[np.argsort(-sizes, kind="stable")[: _MOST_TESTED * shared.graph.n_nodes]]
    partial, weights = _estimates(shared, strengths, pairs)

    p_value = np.maximum(*(_p_value(each, ordered) for each in (partial, weights)))
    is_shared = np.ravel(common[pairs[:, 0], pairs[:, 1]]) > 0
    return Differences(
        pairs,
        np.column_stack([partial.values.argmax(axis=0), partial.values.argmin(axis=0)]),
        np.ptp(np.tanh(partial.values), axis=0),
        partial.steps().argmax(axis=0) + 1,
        p_value,
        _q_values(p_value, is_shared, shared.graph.n_nodes),
    )


def shared_estimates(shared: Shared) -> Estimates:
    """Fisher's z of each shared edge in each table."""
    strengths = abs(shared.graph.partial_correlation)
    return _estimates(shared, strengths, edges_of(strengths)[0])[0]


def _estimates(
    shared: Shared, strengths: sparse.csr_array, pairs: Integers
) -> tuple[Estimates, Estimates]:
    pool = shared.pool
    sets = conditioning_sets(strengths, pairs, min(table.freedom for table in pool.tables))
    return estimates_of(list(pool.tables), sets, pool.units, student=shared.student)


def _p_value(estimates: Estimates, ordered: bool) -> Floats:
    """In a sequence, one step is tested for too, and Bonferroni's rule pays for the looks."""
    n_steps = len(estimates.values) - 1
    p_value: Floats = special.chdtrc(n_steps, estimates.heterogeneity())
    if ordered and n_steps > 1:
        of_step = n_steps * special.chdtrc(1, estimates.steps().max(axis=0))
        p_value = np.minimum(2 * np.minimum(p_value, of_step), 1)
    return p_value


def _q_values(p_value: Floats, is_shared: Mask, n_nodes: int) -> Floats:
    """Benjamini and Hochberg's, with weights (Genovese, Roeder and Wasserman 2006).

    A table's own edge was chosen for standing out, so it is tested as one of all pairs. Pooled rows
    do not show which table has an edge, so the shared edges may have half of the weight.
    """
    n_pairs = n_nodes * (n_nodes - 1) / 2
    n_shared = max(int(is_shared.sum()), 1)
    rivals = np.where(is_shared, min(2 * n_shared, n_pairs), max(2 * (n_pairs - n_shared), n_pairs))
    order = np.argsort(p_value * rivals, kind="stable")
    rates = (p_value * rivals)[order] / np.arange(1, len(order) + 1)
    q_value = np.empty(len(order))
    q_value[order] = np.minimum(np.minimum.accumulate(rates[::-1])[::-1], 1)
    return q_value

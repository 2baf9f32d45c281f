"""The tests of which edges differ between tables or groups of subjects, and whether any does.

Pickles name this module, so `Differences` must stay in it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from .._common.edge_lists import edges_of, entries_at
from .._graph import Graph
from .._pipeline.dataset import Dataset
from .._pipeline.learn import Learned
from .._result.record import restricted_partial_correlation
from .._types import Floats, Integers, Mask
from .changes import changes_to_report
from .evidence import Estimates, conditioning_sets, estimates_of, inflations_of
from .permutation import Units
from .pool import Pool
from .runs import runs_of
from .tables import Groups

# At most this many pairs per node are tested, so the time is linear in the number of tables.
_MOST_TESTED = 20
# The overall test uses at most this many pairs, because every permutation sums each pair again.
_MOST_PERMUTED = 4096


class Differences(NamedTuple):
    """The results of the tests, with one row for each pair that was tested.

    Attributes:
        extremes: The tables or groups with the highest and the lowest partial correlation.
        spread: The difference between those two partial correlations.
        change: The first table after the most likely change point, if the tables are a sequence.
        q_value: The smallest false-discovery rate at which the pair is listed.
        means: The mean partial correlation in each group, if the tables are subjects.
    """

    pairs: Integers
    extremes: Integers
    spread: Floats
    change: Integers
    p_value: Floats
    q_value: Floats
    means: Floats | None = None


def compare(
    shared: Learned,
    data: Sequence[Dataset],
    graphs: Sequence[Graph],
    groups: Groups | None,
    ordered: bool,
    seed: int,
) -> tuple[Differences, float, list[int]]:
    """Return the tests of single edges, the p-value of the overall test, and the change points.

    A change point is the first table after a change, and only a sequence has any.

    The graphs determine only which pairs are tested and which nodes they are conditioned on. Each
    table's estimates use its own rows, without a prior or a penalty. The information that the
    graphs share can therefore neither hide a difference nor create one.
    """
    pool = Pool([own.table for own in data])
    common, n_nodes = abs(restricted_partial_correlation(shared.graph)), shared.graph.n_nodes
    own = sum(abs(restricted_partial_correlation(graph)) for graph in graphs) / len(graphs)
    strengths = sparse.csr_array(common + own)
    pairs, sizes = edges_of(strengths)
    pairs = pairs[np.argsort(-sizes, kind="stable")[: _MOST_TESTED * n_nodes]]
    sets = conditioning_sets(strengths, pairs, pool.tables)
    inflations, student = inflations_of(shared, pool), shared.shape.student
    partial, weights = estimates_of(pool.tables, sets, pool.units, inflations, student=student)

    if groups is None:
        # A partial correlation also changes with its nodes' other edges, and a weight changes with
        # their units. Both are therefore required to differ, and the larger p-value is used. This
        # is an intersection-union test (Berger 1982, Technometrics 24:295).
        values, change = np.tanh(partial.values), partial.steps().argmax(axis=0) + 1
        p_value = np.maximum(*(_p_value(each, ordered) for each in (partial, weights)))
        n_tests = _multipliers(entries_at(common, pairs) > 0, n_nodes)
        units, labels = runs_of(shared, pool, data, inflations, _MOST_PERMUTED)
    else:
        precisions, labels = partial.subject_weights(), groups.of
        subjects = Units(partial.values, precisions)
        values, change = np.tanh(subjects.means(labels)), np.zeros(len(pairs), np.int64)
        # The pairs were chosen without the labels, so the other pairs need no correction.
        p_value, n_tests = subjects.p_values(labels), np.full(len(pairs), float(len(pairs)))
        units = Units(partial.values[:, :_MOST_PERMUTED], precisions[:, :_MOST_PERMUTED])
    differences = Differences(
        pairs,
        np.column_stack([values.argmax(axis=0), values.argmin(axis=0)]),
        np.ptp(values, axis=0),
        change,
        p_value,
        _q_values(p_value * n_tests),
        None if groups is None else values.T,
    )
    overall = units.p_value(labels, seed)
    is_sequence = ordered and len(data) > 2
    return differences, overall, changes_to_report(partial, overall) if is_sequence else []


def _p_value(estimates: Estimates, ordered: bool) -> Floats:
    """Test for heterogeneity, and in a sequence for one step too, with Bonferroni's correction."""
    n_steps = len(estimates.values) - 1
    p_value: Floats = special.chdtrc(n_steps, estimates.heterogeneity())
    if ordered and n_steps > 1:
        of_step = n_steps * special.chdtrc(1, estimates.steps().max(axis=0))
        p_value = np.minimum(2 * np.minimum(p_value, of_step), 1)
    return p_value


def _multipliers(is_shared: Mask, n_nodes: int) -> Floats:
    """Return each pair's multiplier in the weighted Benjamini-Hochberg procedure.

    The multiplier is one over the pair's share of the weight (Genovese, Roeder and Wasserman 2006).
    An edge of a single table was selected because it stood out there, so it is corrected for all
    pairs. The pooled rows do not show which table has an edge, so the shared edges can be given
    half of the total weight.
    """
    n_pairs, n_shared = n_nodes * (n_nodes - 1) / 2, int(is_shared.sum())
    return np.where(is_shared, min(2 * n_shared, n_pairs), max(2 * (n_pairs - n_shared), n_pairs))


def _q_values(expected: Floats) -> Floats:
    """Return Benjamini and Hochberg's q-values, given each p-value times the number of tests."""
    order = np.argsort(expected, kind="stable")
    rates = expected[order] / np.arange(1, len(order) + 1)
    q_value = np.empty(len(order))
    q_value[order] = np.minimum(np.minimum.accumulate(rates[::-1])[::-1], 1)
    return q_value

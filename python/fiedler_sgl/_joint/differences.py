"""Which edges differ between tables or groups of subjects, and whether any does.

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

_MOST_TESTED = 20  # pairs a node, so that the time stays linear in the tables
_MOST_PERMUTED = 4096  # pairs, since each is summed anew in every permutation


class Differences(NamedTuple):
    """For each pair that was tested.

    Attributes:
        extremes: The tables or groups with the highest and the lowest partial correlation.
        spread: How far those two are apart.
        change: The first table after the likeliest step, if the tables are a sequence.
        q_value: The least false-discovery rate at which the pair is listed.
        means: The partial correlation in each group, if the tables are subjects.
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
    """Test the edges of all graphs, and that nothing differs at all.

    The list has the first table after each change, if the tables are a sequence.

    The graphs only say which pairs to test and what to condition on. Each table's estimates are its
    own, without prior or penalty, so what the graphs borrow neither hides nor makes a difference.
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
        # A partial correlation also moves with its nodes' other edges, and a weight with their
        # units. So both must differ: the larger p-value counts (Berger 1982, Technometrics 24:295).
        values, change = np.tanh(partial.values), partial.steps().argmax(axis=0) + 1
        p_value = np.maximum(*(_p_value(each, ordered) for each in (partial, weights)))
        n_tests = _tests_charged(entries_at(common, pairs) > 0, n_nodes)
        units, labels = runs_of(shared, pool, data, inflations, _MOST_PERMUTED)
    else:
        precisions, labels = partial.subject_weights(), groups.of
        subjects = Units(partial.values, precisions)
        values, change = np.tanh(subjects.means(labels)), np.zeros(len(pairs), np.int64)
        # The pairs were chosen without the labels, so only they count as tests.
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
    """In a sequence, one step is tested for too, and Bonferroni's rule pays for the looks."""
    n_steps = len(estimates.values) - 1
    p_value: Floats = special.chdtrc(n_steps, estimates.heterogeneity())
    if ordered and n_steps > 1:
        of_step = n_steps * special.chdtrc(1, estimates.steps().max(axis=0))
        p_value = np.minimum(2 * np.minimum(p_value, of_step), 1)
    return p_value


def _tests_charged(is_shared: Mask, n_nodes: int) -> Floats:
    """One over each pair's weight among the tests (Genovese, Roeder and Wasserman 2006).

    A table's own edge was chosen for standing out, so it is tested as one of all pairs. Pooled rows
    do not show which table has an edge, so the shared edges may have half of the weight.
    """
    n_pairs, n_shared = n_nodes * (n_nodes - 1) / 2, int(is_shared.sum())
    return np.where(is_shared, min(2 * n_shared, n_pairs), max(2 * (n_pairs - n_shared), n_pairs))


def _q_values(expected: Floats) -> Floats:
    """Benjamini and Hochberg's, from each p-value times the number of tests."""
    order = np.argsort(expected, kind="stable")
    rates = expected[order] / np.arange(1, len(order) + 1)
    q_value = np.empty(len(order))
    q_value[order] = np.minimum(np.minimum.accumulate(rates[::-1])[::-1], 1)
    return q_value

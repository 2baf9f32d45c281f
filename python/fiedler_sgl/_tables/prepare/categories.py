"""Numbers that stand for unordered categories, whatever their column is called."""

import numpy as np
from scipy import special

from ..._types import Floats, Integers
from ..columns.keys import are_codes
from .margins import whole_numbers
from .parts import some_nodes, some_rows
from .scores import CLIP, standard_scores, unit_columns

_MOST_TRIED = 10  # columns of whole numbers; more are the items of a scale, or counts
_JUMPS = 0.1  # of the other nodes' variance; a curved trend seldom leaves as much beside a line
_UNORDERED = 1 / 3  # of what the values explain; a line misses half for three categories
_BY_CHANCE = 1e-4


def coded_categories(values: Floats, nodes: Integers) -> list[int]:
    """Those of `nodes` between whose values the measurements' means jump in no order.

    This is the test of a line for lack of fit, pooled over the measurements.
    """
    whole = whole_numbers(values)
    nodes = nodes[whole[nodes]]
    if not 0 < len(nodes) <= _MOST_TRIED or np.sum(~whole) < max(len(nodes), 2):
        return []
    rows, found = some_rows(values), []
    others = unit_columns(standard_scores(some_nodes(rows[:, ~whole])).clip(-CLIP, CLIP))
    for node in nodes:
        if not are_codes(rows[:, node], least=3):
            continue
        labels, sizes = np.unique(rows[:, node], return_inverse=True, return_counts=True)[1:]
        means = (labels == np.arange(len(sizes))[:, None]) @ others / sizes[:, None]
        between = np.mean(sizes @ means**2)
        # A line in the ranks, so that any steady trend comes near it.
        line = unit_columns(np.cumsum(sizes)[labels, None] - sizes[labels, None] / 2)
        jumps = between - np.mean((line.T @ others) ** 2)
        # As if the measurements were one, since they may all move together.
        chance = special.betainc((len(rows) - len(sizes)) / 2, len(sizes) / 2 - 1, 1 - jumps)
        least = max(_JUMPS + len(sizes) / len(rows), _UNORDERED * between)
        if chance < _BY_CHANCE and jumps > least:
            found.append(int(node))
    return found

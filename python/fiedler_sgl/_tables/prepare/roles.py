"""Which columns take part in the graph, and which are keys, categories or totals."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._common.kinds import IDLE, advice
from ..._common.messages import listing
from ..._common.samples import GROSS_OUTLIER, varying_nodes
from ..._types import Floats, Integers, Name
from ..columns.keys import are_codes, counters
from ..columns.samples import Known
from ..notes import KEEP_CELLS, Note
from . import report
from .codes import Codes, find_codes, without_codes
from .covariates import within_subjects
from .parts import columns_of, some_nodes, some_rows
from .recipe import Recipe, Words
from .scores import CLIP, row_weights, standard_scores, unit_columns
from .shapes import whole_numbers
from .sums import find_sums

_ROUNDING = 1e-12  # of a column's size; centring a constant may leave this much

_MOST_TRIED = 10  # columns of whole numbers; more are the items of a scale, or counts
_JUMPS = 0.1  # of the other nodes' variance; a smooth trend seldom departs so far from a line
_UNORDERED = 1 / 3  # the least share of the group effect that a line must fail to explain
_BY_CHANCE = 1e-4


class Roles(NamedTuple):
    """The `active` nodes, whose `values` have NaN in place of the `codes`.

    Attributes:
        kinds, blocks: What the caller gave for each active node, or "" and 0.
        closed: The sets of active nodes whose sum is the same in every row.
    """

    active: Integers
    values: Floats
    kinds: Words
    blocks: Integers
    closed: list[Integers]
    gross_rows: tuple[int, ...]
    idle: tuple[int, ...]
    idle_kinds: tuple[str, ...]
    codes: Codes
    notes: list[Note]


def _check_codes(codes: Codes, given: Floats, values: Floats, names: list[Name]) -> list[Note]:
    """Return the note on the missing-value codes, unless they leave a node without values."""
    written = list(dict.fromkeys(f"{code:.10g}" for code, _ in codes))
    if not (varying := varying_nodes(values)).all():
        raise ValueError(
            f"{' and '.join(written)} looks like a missing-value code, but without it nothing that "
            f"varies is left of {listing(names[i] for i in np.flatnonzero(~varying))}; leave such "
            f"nodes out, or use {KEEP_CELLS} to keep every cell"
        )
    erased = np.isnan(values) & ~np.isnan(given)
    return report.of_erased("codes", erased, names, codes=" and ".join(written), count=len(written))


def roles_of(
    values: Floats,
    names: list[Name],
    known: Known,
    like: Recipe | None,
    *,
    judge: bool,
    codes: bool,
) -> Roles:
    kinds, blocks = np.zeros(len(names), "U10"), np.zeros(len(names), np.int64)
    if known.kinds:
        kinds[:] = [known.kinds.get(name, "") for name in names]
    if known.blocks:
        blocks[:] = [known.blocks.get(name, -1) + 1 for name in names]
        kinds[(kinds == "") & (blocks > 0) & (np.bincount(blocks)[blocks] > 1)] = "count"

    # Keys, categories and censored columns are not searched for codes.
    coded = np.flatnonzero(~np.isin(kinds, (*IDLE, "censored")))
    found = find_codes(columns_of(values, coded)) if codes and len(coded) else ()
    found = tuple((code, coded[nodes]) for code, nodes in found)
    given, values = values, without_codes(values, found)
    said = _check_codes(found, given, values, names) if found else []

    if known.subjects is not None:
        # A column that is constant within subjects, such as age, has no variation left to fit.
        rest = np.fmax.reduce(np.abs(within_subjects(values, known.subjects)))
        constant = rest <= _ROUNDING * np.fmax.reduce(np.abs(values))
        kinds[constant & ~np.isin(kinds, IDLE)] = "key"

    closed, gross = [], row_weights(values) < 1 / GROSS_OUTLIER
    if judge:
        seen = kinds.copy()
        seen[[node for node in counters(values) if not kinds[node]]] = "key"
        seen[coded_categories(values, np.flatnonzero(seen == ""))] = "category"
        open_ = np.flatnonzero(~np.isin(seen, IDLE))
        sums = find_sums(columns_of(values[~gross] if gross.any() else values, open_))
        seen[[node for node in open_[sums.totals] if not known.kinds.get(names[node])]] = "derived"
        closed = [open_[parts] for parts in sums.closed]
        kinds = seen if np.sum(~np.isin(seen, IDLE)) > 1 else kinds
    if like:
        kinds[np.isin(kinds, IDLE)] = ""
        kinds[list(like.idle)] = like.idle_kinds
    is_idle = np.isin(kinds, IDLE)
    active, idle = np.flatnonzero(~is_idle), np.flatnonzero(is_idle)
    if len(active) < 2:
        unused = [names[i] for i in idle]
        raise ValueError(
            f"a graph needs at least 2 nodes beside the keys and categories {listing(unused)}; "
            f"use {advice(unused, 'continuous')} to make those columns nodes"
        )
    return Roles(
        active,
        columns_of(values, active),
        kinds[active],
        blocks[active],
        [np.searchsorted(active, parts) for parts in closed if not is_idle[parts].any()],
        tuple(np.flatnonzero(gross).tolist()),
        tuple(idle.tolist()),
        tuple(kinds[idle].tolist()),
        found,
        said + report.of_idle({names[i]: str(kinds[i]) for i in idle}, known),
    )


def coded_categories(values: Floats, nodes: Integers) -> list[int]:
    """Find the nodes whose values split the rows into groups with unordered means.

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
        # The line is fitted to the ranks, so that it approximates any monotone trend.
        line = unit_columns(np.cumsum(sizes)[labels, None] - sizes[labels, None] / 2)
        jumps = between - np.mean((line.T @ others) ** 2)
        # The degrees of freedom are those of one measurement, because all may move together.
        chance = special.betainc((len(rows) - len(sizes)) / 2, len(sizes) / 2 - 1, 1 - jumps)
        least = max(_JUMPS + len(sizes) / len(rows), _UNORDERED * between)
        if chance < _BY_CHANCE and jumps > least:
            found.append(int(node))
    return found

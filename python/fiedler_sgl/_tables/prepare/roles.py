"""Which columns take part in the graph, which of their cells are values, and what was given."""

from typing import NamedTuple

import numpy as np

from ..._common.kinds import IDLE
from ..._common.samples import GROSS_OUTLIER, varying_nodes
from ..._types import Floats, Integers, Name
from ..columns.samples import Known
from . import notes
from .categories import coded_categories
from .codes import Codes, find_codes, without_codes
from .covariates import within_subjects
from .parts import columns_of
from .plan import Words
from .recipe import Recipe
from .scores import row_weights
from .sums import counters, find_sums

_ROUNDING = 1e-12  # of a column's size, which taking a mean from a constant may leave


class Roles(NamedTuple):
    """The `active` nodes, with their `values` less the `codes`.

    Attributes:
        kinds, blocks: What was given of each active node; "" and 0 where nothing was.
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
    notes: list[str]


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

    # The text of a scale or of a limit has said what each cell means.
    coded = np.flatnonzero(~np.isin(kinds, (*IDLE, "censored")))
    found = find_codes(columns_of(values, coded)) if codes and len(coded) else ()
    found = tuple((code, coded[nodes]) for code, nodes in found)
    given, values = values, without_codes(values, found)
    said = [notes.of_codes(found, np.isnan(values) & ~np.isnan(given), names)] if found else []
    if found and not (varying := varying_nodes(values)).all():
        raise ValueError(notes.codes_leave(found, [names[i] for i in np.flatnonzero(~varying)]))

    if known.subjects is not None:
        # Such as an age: it describes the subject, and has no part in what varies within one.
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
        raise ValueError(notes.too_few([names[i] for i in idle]))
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
        said + notes.of_idle({names[i]: str(kinds[i]) for i in idle}, known),
    )

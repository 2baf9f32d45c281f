"""The nodes that `only` and `most_variable` choose, and the depth of the table they came from."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._types import Floats, Integers, Name, warn
from ..columns.cell_text import read_cells
from .apart import Table
from .entries import Entries
from .repeats import numbered
from .request import Request, advice
from .variability import depths_of, dispersions, variances


class Depth(dict[Any, float]):
    """Each sample's total over all nodes of the file. pandas copies `attrs` at every step."""

    def __deepcopy__(self, _: object) -> "Depth":
        return self


def chosen_nodes(
    table: Entries, offered: Integers, names: Sequence[Sequence[Name]], request: Request
) -> tuple[Integers, Floats | None]:
    """The choice among the `offered` nodes, and the depths if it leaves out some counts.

    `names` has one or more lists that name all nodes, such as genes' symbols and their ids.
    """
    chosen = offered if request.only is None else _listed(offered, names, request)
    wanted = request.most_variable or len(chosen)
    if min(wanted, len(chosen)) == table.shape[1]:
        return chosen, None
    depths = depths_of(table)
    if wanted >= len(chosen):
        return chosen, depths
    if request.rows_hold:
        warn(
            f"the most variable columns were chosen, but the rows hold the {request.rows_hold}; "
            f"to choose among those, pass {advice('nodes', 'rows')}"
        )
    scores = variances(table) if depths is None else dispersions(table, depths)
    measure = "variance" if depths is None else "dispersion, given their mean and the depths"
    request.notes.append(f"the {wanted} most variable of {len(chosen)} nodes, by {measure}")
    return np.sort(chosen[np.argsort(-scores[chosen], kind="stable")[:wanted]]), depths


def _listed(offered: Integers, names: Sequence[Sequence[Name]], request: Request) -> Integers:
    wanted = dict.fromkeys(request.only or [])
    known = [{str(alias[node]) for alias in names} for node in offered.tolist()]
    chosen = offered[np.array([not aliases.isdisjoint(wanted) for aliases in known], dtype=bool)]
    if not len(chosen):
        other = "rows" if request.nodes == "columns" else "columns"
        if len(wanted) == 1 and re.search(r"\.(?:txt|csv|tsv)$", name := next(iter(wanted))):
            raise ValueError(f"{name!r} is neither a node nor a file")
        raise ValueError(
            f"none of {listing(wanted)} is among the nodes, which are {listing(names[0])}; "
            f"if they name the file's {other}, pass {advice('nodes', other)}"
        )
    present = set().union(*known)
    if absent := [name for name in wanted if name not in present]:
        warn(f"the file has no node {listing(absent)}, so the choice lacks them")
    request.notes.append(f"{len(chosen)} of {len(offered)} nodes chosen by name")
    return np.asarray(chosen)


def with_depths(table: Table, depths: Floats | None) -> Table:
    """The depths go by the samples' labels, so that they still fit a subset of the rows."""
    if depths is not None:
        frame, kept = table
        if not frame.index.is_unique:
            frame.index = kept.index = numbered(frame.index)
        frame.attrs["depth"] = Depth(zip(frame.index.tolist(), depths.tolist(), strict=True))
    return table


def narrowed(table: Table, request: Request) -> Table:
    """A frame with the chosen nodes. Keys and categories are no nodes to be ranked, and stay."""
    if request.only is None and request.most_variable is None:
        return table
    frame = table.frame
    keys = frame.columns.isin(frame.attrs.get("keys", []))
    worded = np.array([isinstance(dtype, pd.CategoricalDtype) for dtype in frame.dtypes])
    others = keys | (worded & (request.only is None))
    if others.all():
        choices = {"only": request.only, "most_variable": request.most_variable}
        given = [advice(name, value) for name, value in choices.items() if value is not None]
        raise ValueError(
            "no column holds numbers to choose among, as all are keys or words; "
            f"leave out {' and '.join(given)}"
        )
    nodes = frame.loc[:, ~others]
    if set(nodes.dtypes) != {np.dtype(float)}:
        nodes = nodes.apply(lambda column: read_cells(column).values).astype(float)
    offered = np.arange(nodes.shape[1])
    chosen, depths = chosen_nodes(Entries.of(nodes.to_numpy()), offered, [[*nodes]], request)
    others[np.flatnonzero(~others)[chosen]] = True
    return with_depths(Table(frame.loc[:, others], table.kept), depths)

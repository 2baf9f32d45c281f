"""The nodes that `only` and `most_variable` choose, and the nodes that share a name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._types import Floats, Integers, Name, warn
from ..columns.cell_text import read_cells
from .apart import Table
from .entries import Entries
from .request import Request, advice

_N_BINS = 20  # Scanpy's default


class Depth(dict[Any, float]):
    """Each sample's total count. It is never copied, although pandas copies `attrs` often."""

    def __deepcopy__(self, _: object) -> "Depth":
        return self


def chosen_nodes(
    table: Entries, offered: Integers, names: Sequence[Sequence[Name]], request: Request
) -> tuple[Integers, Floats | None]:
    """Choose among the `offered` nodes, and return the depths too if counts are left out.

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
        warn(f"the file has no node {listing(absent)}, so those names were ignored")
    request.notes.append(f"{len(chosen)} of {len(offered)} nodes chosen by name")
    return np.asarray(chosen)


def with_depths(table: Table, depths: Floats | None) -> Table:
    """Store the depths by sample label, so that they also fit a subset of the rows."""
    if depths is not None:
        frame, kept = table
        if not frame.index.is_unique:
            frame.index = kept.index = numbered(frame.index)
        frame.attrs["depth"] = Depth(zip(frame.index.tolist(), depths.tolist(), strict=True))
    return table


def narrowed(table: Table, request: Request) -> Table:
    """Keep the chosen nodes of a frame. Keys and categories are not ranked, and always stay."""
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


def depths_of(table: Entries) -> Floats | None:
    """Return each sample's total, or None if the table does not hold counts."""
    depths = np.zeros(table.shape[0])
    for samples, _, values in table.blocks():
        if not are_counts(values):
            return None
        depths += np.bincount(samples, values, len(depths))
    return depths


def variances(table: Entries) -> Floats:
    return _moments(table, np.ones(table.shape[0]))[1]


def dispersions(counts: Entries, depths: Floats) -> Floats:
    """Return log(variance / mean) at a common depth, as a z-score among nodes of similar mean.

    This is the flavour "seurat" of Scanpy's `highly_variable_genes` (Satija et al., 2015).
    """
    usual = np.median(depths[depths > 0]) if depths.any() else 1.0
    means, spreads = _moments(counts, usual / np.maximum(depths, 1))
    levels = np.log1p(means)
    edges = np.linspace(levels.min(), levels.max(), _N_BINS + 1)[1:-1]
    bins, scores = np.searchsorted(edges, levels), np.full(len(means), np.nan)
    for level in range(_N_BINS):
        nodes = np.flatnonzero((bins == level) & (spreads > 0))
        logs = np.log(spreads[nodes] / means[nodes])
        if len(nodes) > 1 and np.ptp(logs) > 0:
            scores[nodes] = (logs - logs.mean()) / logs.std(ddof=1)
        else:
            # A node that has its bin to itself gets 1, as in Scanpy.
            scores[nodes] = float(len(nodes) == 1)
    return scores


def _moments(table: Entries, scales: Floats) -> tuple[Floats, Floats]:
    """Return each node's mean and variance after scaling each sample, ignoring missing values."""
    n_samples, n_nodes = table.shape
    n_gaps, n_listed, means, squares = np.zeros((4, n_nodes))
    # Blocks are merged by their own means, since sums of squares cancel far from zero.
    for samples, nodes, values in table.blocks():
        values = values * scales[samples]
        if not (known := np.isfinite(values)).all():
            n_gaps += np.bincount(nodes[~known], minlength=n_nodes)
            nodes, values = nodes[known], values[known]
        nodes = nodes.astype(np.intp)
        n_new = np.bincount(nodes, minlength=n_nodes)
        new_means = np.bincount(nodes, values, n_nodes) / np.maximum(n_new, 1)
        share = n_new / np.maximum(n_listed + n_new, 1)
        squares += np.bincount(nodes, (values - new_means[nodes]) ** 2, n_nodes)
        squares += (new_means - means) ** 2 * n_listed * share
        means += (new_means - means) * share
        n_listed += n_new
    n_known = np.maximum(n_samples - n_gaps, 1)
    squares += means**2 * n_listed * (1 - n_listed / n_known)
    return means * n_listed / n_known, squares / np.maximum(n_known - 1, 1)


def with_distinct_names(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Merge rows that share a name, as a gene's probes do, and number columns that share one."""
    if frame.columns.is_unique:
        return frame
    repeated = listing(frame.columns[frame.columns.duplicated()].unique().tolist())
    if request.nodes == "columns" or set(frame.dtypes) != {np.dtype(float)}:
        request.notes.append(f"numbered, since they share a name: {repeated}")
        return frame.set_axis(numbered(frame.columns), axis=1)
    rows, summed = frame.T.groupby(level=0, sort=False), are_counts(frame.to_numpy())
    request.notes.append(
        f"rows that share a name are merged into their {'sum' if summed else 'mean'}: {repeated}"
    )
    merged = (rows.sum() if summed else rows.mean()).T
    merged.attrs = frame.attrs
    return merged


def are_counts(values: Floats) -> bool:
    return bool(np.all(values >= 0) and np.all(values == np.floor(values)))


def numbered(names: Iterable[Name]) -> list[str]:
    """Make names unique as R and pandas do: the second a becomes a.1."""
    texts = [str(name) for name in names]
    taken, numbers, distinct = set(texts), Counter[str](), []
    for text in texts:
        name = text
        while text in numbers and name in taken:
            name = f"{text}.{numbers[text]}"
            numbers[text] += 1
        numbers.setdefault(text, 1)
        taken.add(name)
        distinct.append(name)
    return distinct

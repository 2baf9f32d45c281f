"""The `allowed` argument, as pairs of node positions."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._common.edge_lists import adjacency_of, edges_of
from .._common.messages import listing
from .._tables.columns.arrays import as_array, axis_labels
from .._tables.columns.frames import as_frame
from .._tables.columns.samples import as_names
from .._types import Integers, Mask, Name

_FORMS = "allowed must be a symmetric N × N mask or a list of pairs of nodes"


def allowed_pairs(allowed: Any, names: list[Name], kept: Mask) -> Integers | None:
    """The pairs i < j, numbered among the `kept` nodes, which they must be able to connect."""
    if allowed is None:
        return None
    pairs = _mask_pairs(allowed, names) if _is_mask(allowed, names) else _listed(allowed, names)
    pairs = np.sort(pairs[(pairs[:, 0] != pairs[:, 1]) & kept[pairs].all(axis=1)], axis=1)
    pairs = (np.cumsum(kept) - 1)[pairs]

    n_kept = int(kept.sum())
    links = adjacency_of(n_kept, pairs, np.ones(len(pairs)))
    n_groups, groups = connected_components(links, directed=False)
    if n_groups > 1:
        apart = np.flatnonzero(kept)[groups != np.bincount(groups).argmax()]
        raise ValueError(
            f"allowed cannot connect the nodes: it leaves {n_groups} groups, and no allowed path "
            f"joins {listing(names[i] for i in apart)} to the largest"
        )
    return edges_of(links)[0]


def _is_mask(allowed: Any, names: list[Name]) -> bool:
    if sparse.issparse(allowed):
        return True
    if isinstance(allowed, list | tuple):
        first = allowed[0] if allowed else ()
        square = len(allowed) == len(names) and np.shape(first) == (len(names),)
        return square and (len(names) > 2 or np.asarray(allowed).dtype == bool)
    shape: tuple[int, ...] = getattr(allowed, "shape", ())
    return len(shape) == 2 and (shape[1] != 2 or shape == (len(names), len(names)))


def _mask_pairs(mask: Any, names: list[Name]) -> Integers:
    if np.shape(mask) != (len(names), len(names)):
        raise ValueError(f"{_FORMS}, but its shape is {np.shape(mask)} and N is {len(names)}")
    order, frame = np.arange(len(names)), as_frame(mask)
    index, columns = (
        (frame.index, frame.columns) if frame else (axis_labels(mask, a) for a in (0, 1))
    )
    if columns is not None:
        labels = as_names(columns)
        if index is not None and as_names(index) not in (labels, list(order)):
            raise ValueError("allowed must have the same labels on its rows and its columns")
        order = _positions(labels, names)
    cells = frame.numbers(range(len(names)), "allowed") if frame else mask
    cells = cells if sparse.issparse(cells) else as_array(cells)
    if np.ma.is_masked(cells):
        raise ValueError(f"{_FORMS}, but some entries are masked; fill them with True or False")
    if cells.dtype.kind not in "biuf" or not np.isfinite(cells.sum()):
        raise ValueError(f"{_FORMS}, but it holds something other than finite numbers")
    present = sparse.csr_array(cells != 0)
    one_way = np.transpose((present > present.T).nonzero())
    if len(one_way):
        first, second = (names[order[end]] for end in one_way[0])
        raise ValueError(f"{_FORMS}, but it has ({first!r}, {second!r}) and not the reverse")
    return order[edges_of(present)[0]]


def _listed(pairs: Any, names: list[Name]) -> Integers:
    frame = as_frame(pairs)
    rows = pairs if frame is None else frame.rows()
    try:
        ends = [(first, second) for first, second in rows]
    except (TypeError, ValueError):
        raise ValueError(f"{_FORMS}, not {pairs!r:.60}") from None
    return _positions((node for pair in ends for node in pair), names).reshape(-1, 2)


def _positions(nodes: Iterable[Any], names: list[Name]) -> Integers:
    """Nodes are given by name, or by position where the names are text."""
    position: dict[Any, int] = {name: i for i, name in enumerate(names)}
    if isinstance(names[0], str):
        position.update((i, i) for i in range(len(names)))
    try:
        return np.array([position[node] for node in nodes], dtype=np.int64)
    except (KeyError, TypeError) as error:
        raise ValueError(f"allowed names a node that the data does not have: {error}") from None

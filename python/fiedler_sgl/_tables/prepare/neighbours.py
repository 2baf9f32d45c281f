"""Each node's most correlated other nodes: a pilot graph that costs one matrix product."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers
from .parts import columns_of, node_sample

_BLOCK = 1024  # partners that are compared at a time


class Neighbours(NamedTuple):
    """Pairs of nodes, each once, with the strongest correlation first.

    Attributes:
        ends: A row of nodes, and a row of their partners.
        closest: Each sampled node's strongest correlation.
    """

    ends: Integers
    correlations: Floats
    closest: Floats


def nearest_neighbours(
    values: Floats, as_units: Callable[[Floats], Floats], count: int = 1
) -> Neighbours:
    """Of a sample of nodes, among all. `as_units` brings any columns to a length of 1."""
    n_nodes, count = values.shape[1], min(count, values.shape[1] - 1)
    sample = node_sample(n_nodes)
    own, rows, found = as_units(columns_of(values, sample)), np.arange(len(sample)), []
    for first in range(0, n_nodes, _BLOCK):
        others = own if len(sample) == n_nodes else as_units(values[:, first : first + _BLOCK])
        products = own.T @ others
        strengths = np.abs(products)
        within = (first <= sample) & (sample < first + _BLOCK)
        strengths[within, sample[within] - first] = -1
        for _ in range(count):
            best = strengths.argmax(axis=1)
            found.append((first + best, products[rows, best], strengths[rows, best]))
            strengths[rows, best] = -1
    partners, correlations, strengths = map(np.array, zip(*found, strict=True))
    nearest = np.argsort(-strengths, axis=0, kind="stable")[:count], rows
    ends = np.stack([np.tile(sample, count), partners[nearest].ravel()])
    correlations = correlations[nearest].ravel()
    kept = np.unique(ends.min(axis=0) * n_nodes + ends.max(axis=0), return_index=True)[1]
    kept = kept[np.argsort(-np.abs(correlations[kept]))]
    return Neighbours(ends[:, kept], correlations[kept], strengths.max(axis=0))

"""Each node's most correlated other nodes: a pilot graph that costs one matrix product."""

from typing import NamedTuple

import numpy as np

from .._types import Floats, Integers

_MOST_NODES = 256  # a sample of this many speaks for a larger table
_BLOCK = 4_000_000  # correlations held at a time


class Neighbours(NamedTuple):
    """Pairs of nodes, each once, with the strongest correlation first."""

    nodes: Integers
    partners: Integers
    correlations: Floats

    def strongest(self, count: int) -> "Neighbours":
        return Neighbours(self.nodes[:count], self.partners[:count], self.correlations[:count])


def nearest_neighbours(units: Floats, count: int = 1) -> tuple[Neighbours, Floats]:
    """The pairs, of either sign, among columns of length 1; and each node's closest correlation."""
    n_samples, n_nodes = units.shape
    # The sample goes by the values, so that neither the order nor the signs of columns move it.
    order = np.argsort(np.abs(np.cos(np.arange(n_samples) ** 2) @ units))
    sample = order[np.linspace(0, n_nodes - 1, min(n_nodes, _MOST_NODES)).astype(np.int64)]
    found, closest = [], []
    for block in np.array_split(sample, min(len(sample) * n_nodes // _BLOCK + 1, len(sample))):
        products, rows = units[:, block].T @ units, np.arange(len(block))
        strengths = np.abs(products)
        strengths[rows, block] = -1
        for place in range(min(count, n_nodes - 1)):
            partners = strengths.argmax(axis=1)
            found.append((block, partners, products[rows, partners]))
            closest += [] if place else [strengths[rows, partners]]
            strengths[rows, partners] = -1
    nodes, partners, correlations = map(np.concatenate, zip(*found, strict=True))
    keys = np.minimum(nodes, partners) * n_nodes + np.maximum(nodes, partners)
    kept = np.unique(keys, return_index=True)[1]
    kept = kept[np.argsort(-np.abs(correlations[kept]))]
    return Neighbours(nodes[kept], partners[kept], correlations[kept]), np.concatenate(closest)

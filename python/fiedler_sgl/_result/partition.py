"""Partitions of a weighted graph by modularity. A partition is a label for each node."""

import heapq
from collections import deque
from itertools import count

import numpy as np
from scipy import sparse

from .._types import Integers

# Two partitions count as the same if their adjusted Rand index is at least this.
_STEADY = 0.9
# A partition with smaller parts consists of single edges and nodes, and is trivially stable.
_LEAST_MEAN_SIZE = 3
# Each pass of the Leiden algorithm starts from the previous one. Further passes move few nodes.
_PASSES = 2
STEP = 2**0.5


def leiden(weights: sparse.csr_array, resolution: float) -> Integers:
    """Find a partition of high modularity (Traag, Waltman and van Eck 2019, Sci. Rep. 9:5233)."""
    from graspologic_native import leiden_csr

    n_nodes = weights.shape[0]
    if not weights.nnz:
        return np.arange(n_nodes)
    arrays = weights.indptr.astype(np.int64), weights.indices.astype(np.int32), weights.data
    found = leiden_csr(*arrays, n_nodes, resolution=resolution, iterations=_PASSES, seed=0)[1]
    return by_size(np.array([found[node] for node in range(n_nodes)]))


def steadiest(weights: sparse.csr_array) -> tuple[Integers, float]:
    """Return the partition that is most stable under a change of resolution, and its resolution.

    The stability at the resolution r is the adjusted Rand index of the partitions at r/√2 and r√2.
    The usual resolution, 1, merges the small groups of a large graph. A higher resolution always
    gives more groups, whether or not they exist, so another resolution is used only if it is
    stable. The search ends after the first range of stable resolutions.
    """
    linked = np.diff(weights.indptr) > 0
    octave = deque((leiden(weights, STEP**step) for step in (-2, -1, 0)), maxlen=3)
    best, chosen = 0.0, (octave[2], 1.0)
    for step in count(-1):
        steadiness = agreement(octave[0], octave[2])
        if steadiness > best and steadiness >= _STEADY:
            best, chosen = steadiness, (octave[1], STEP**step)
        dissolved = _LEAST_MEAN_SIZE * len(np.unique(octave[2][linked])) >= linked.sum()
        if best == 1 or steadiness < _STEADY <= best or dissolved:
            break
        octave.append(leiden(weights, STEP ** (step + 2)))
    return chosen


def agreement(first: Integers, second: Integers) -> float:
    """Return the adjusted Rand index. scikit-learn has it too, but takes a second to import."""

    def n_pairs(labels: Integers) -> float:
        sizes = np.unique(labels, return_counts=True)[1]
        return float(sizes @ (sizes - 1))

    one, other, both = n_pairs(first), n_pairs(second), n_pairs(first * len(first) + second)
    if one == other == both:
        return 1.0
    by_chance = one * other / (len(first) * (len(first) - 1))
    return (both - by_chance) / ((one + other) / 2 - by_chance)


def merged(weights: sparse.csr_array, labels: Integers, n_parts: int) -> Integers:
    """Merge parts in the order that a decreasing resolution would, until `n_parts` are left.

    This is the linkage of Bonald et al. 2018, arXiv:1806.01664.
    """
    between = contracted(weights, labels)
    volumes, n_left = between.sum(axis=1).tolist(), between.shape[0]
    links: list[dict[int, float]] = [{} for _ in volumes]
    entries = between.tocoo()
    for a, b, weight in zip(entries.row.tolist(), entries.col.tolist(), entries.data, strict=True):
        if a != b:
            links[a][b] = weight

    def entry(a: int, b: int) -> tuple[float, int, int]:
        return volumes[a] * volumes[b] / links[a][b], a, b

    queue = sorted(entry(a, b) for a, ends in enumerate(links) for b in ends if a < b)
    parents = np.arange(n_left)
    while queue and n_left > n_parts:
        distance, a, b = heapq.heappop(queue)
        if b not in links[a]:
            continue
        # One of the two parts has grown since this entry was queued.
        if entry(a, b)[0] > distance:
            heapq.heappush(queue, entry(a, b))
            continue
        a, b = sorted((a, b), key=lambda part: -len(links[part]))
        volumes[a] += volumes[b]
        for other, weight in links[b].items():
            del links[other][b]
            if other != a:
                links[a][other] = links[other][a] = links[a].get(other, 0) + weight
                heapq.heappush(queue, entry(a, other))
        links[b], parents[b], n_left = {}, a, n_left - 1
    while (parents != parents[parents]).any():
        parents = parents[parents]
    # The paper's algorithm can return more than `n_parts` components. The smallest then form one
    # part.
    return by_size(np.minimum(by_size(parents[labels]), n_parts - 1))


def contracted(weights: sparse.csr_array, labels: Integers) -> sparse.csr_array:
    """Return the total weight between each two parts, and on the diagonal that within each part."""
    members = sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
    return sparse.csr_array(members.T @ weights @ members)


def by_size(labels: Integers) -> Integers:
    """Number the parts from 0 in order of decreasing size, breaking ties by their first node."""
    _, firsts, parts, sizes = np.unique(labels, True, True, True)
    numbers: Integers = np.argsort(np.lexsort((firsts, -sizes)))[parts]
    return numbers

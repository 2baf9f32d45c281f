"""Sets of pairs as sorted codes, i·N + j with i < j, which sort and search far faster than rows."""

import numpy as np

from ..._types import Integers, Mask


def codes_of(pairs: Integers, n_nodes: int) -> Integers:
    """In the order of the pairs, whose ends may come either way round."""
    first, second = pairs.T
    codes: Integers = np.minimum(first, second) * np.int64(n_nodes) + np.maximum(first, second)
    return codes


def pairs_of(codes: Integers, n_nodes: int) -> Integers:
    pairs = np.empty((len(codes), 2), np.int64)
    np.divmod(codes, n_nodes, out=(pairs[:, 0], pairs[:, 1]))
    return pairs


def union(*parts: Integers) -> Integers:
    codes = np.concatenate(parts)
    codes.sort()
    return codes[np.diff(codes, prepend=-1) > 0]


def find(codes: Integers, among: Integers) -> tuple[Mask, Integers]:
    """Which codes are among the sorted ones, and where those stand."""
    if not len(among):
        return np.zeros(len(codes), bool), among
    places = np.searchsorted(among, codes).clip(max=len(among) - 1)
    found = among[places] == codes
    return found, places[found]

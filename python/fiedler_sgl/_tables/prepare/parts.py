"""Parts of a table: samples that speak for the whole, and blocks that stay in the cache."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec

import numpy as np

from ..._types import Floats, Integers

ENOUGH_ROWS = 400  # give a node's scale to 5%, and show any trait that matters
LONG = 420  # rows; a table of fewer is taken whole
ENOUGH_NODES = 256  # give a row's size to 6%
_CACHED = 2**16  # cells
_LEAST_WIDTH = 16  # columns, or a block would not fill the cache's lines

_Others = ParamSpec("_Others")


def columnwise(
    function: Callable[Concatenate[Floats, _Others], Floats],
) -> Callable[Concatenate[Floats, _Others], Floats]:
    """For a function whose last axis is the columns. Its temporaries are then of one block."""

    @wraps(function)
    def by_blocks(values: Floats, /, *args: _Others.args, **kwargs: _Others.kwargs) -> Floats:
        width = max(_CACHED // max(len(values), 1), _LEAST_WIDTH)
        part = function(values[:, :width], *args, **kwargs)
        if values.shape[1] <= width:
            return part
        whole = np.empty((*part.shape[:-1], values.shape[1]))
        whole[..., :width] = part
        for first in range(width, values.shape[1], width):
            block = slice(first, first + width)
            whole[..., block] = function(values[:, block], *args, **kwargs)
        return whole

    return by_blocks


def columns_of(values: Floats, nodes: Integers) -> Floats:
    """Given in rising order. Of all of them, it is no copy."""
    return values if len(nodes) == values.shape[1] else values.take(nodes, axis=1)


def node_sample(n_nodes: int, most: int = ENOUGH_NODES) -> Integers:
    return np.arange(n_nodes) if n_nodes <= most else np.sort(_drawn(n_nodes, most))


def some_nodes(values: Floats, most: int = ENOUGH_NODES) -> Floats:
    return columns_of(values, node_sample(values.shape[1], most))


def row_sample(values: Floats, most: int = ENOUGH_ROWS) -> Integers:
    """Drawn by the rows' values, so that their order does not matter."""
    weights = np.cos(np.arange(values.shape[1]) ** 2)
    keys = values @ weights
    gappy = np.isnan(keys)
    keys[gappy] = np.nan_to_num(values[gappy], copy=False) @ weights
    return np.argsort(keys)[_drawn(len(keys), most)]


def some_rows(values: Floats) -> Floats:
    return values if len(values) <= LONG else values[row_sample(values)]


@lru_cache(maxsize=16)
def _drawn(size: int, count: int) -> Integers:
    return np.random.default_rng(0).choice(size, count, replace=False)

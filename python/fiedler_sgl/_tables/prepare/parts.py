"""Samples of a table's rows and columns, and blocks of columns that fit in the cache."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec

import numpy as np

from ..._types import Floats, Integers

ENOUGH_ROWS = 400  # rows estimate a node's scale to 5%
LONG = 420  # rows; a shorter table is used whole
ENOUGH_NODES = 256  # nodes estimate a row's size to 6%
_CACHED = 2**16  # cells
_LEAST_WIDTH = 16  # columns; a narrower block would waste cache lines

_Others = ParamSpec("_Others")


def columnwise(
    function: Callable[Concatenate[Floats, _Others], Floats],
) -> Callable[Concatenate[Floats, _Others], Floats]:
    """Run a function on blocks of columns. The last axis of its result must be the columns."""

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
    """Select columns, given in rising order. Selecting all of them makes no copy."""
    return values if len(nodes) == values.shape[1] else values.take(nodes, axis=1)


def node_sample(n_nodes: int, most: int = ENOUGH_NODES) -> Integers:
    return np.arange(n_nodes) if n_nodes <= most else np.sort(_drawn(n_nodes, most))


def some_nodes(values: Floats, most: int = ENOUGH_NODES) -> Floats:
    return columns_of(values, node_sample(values.shape[1], most))


def row_sample(values: Floats, most: int = ENOUGH_ROWS) -> Integers:
    """Draw rows in a way that depends on their values, and not on their order."""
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

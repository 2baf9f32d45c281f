"""Columns that obey a sum: totals beside their items, and parts of a constant whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..._types import Floats, Integers, Mask
from .parts import columns_of, columnwise, some_rows
from .scores import quantile, unit_columns

_WINDOW = 200  # neighbouring columns that are searched together, so that the cost is linear
_MOST_SEARCHED = 2000  # columns; wider tables are not questionnaires with subscales
_SPARE_ROWS = 8  # more rows than columns are needed, or any column would be a sum
_BOUND = 0.1  # the largest residual deviation of a total, relative to its own
_ALIKE = 0.15  # how far the items' weights may differ through rounding
_DIGITS = 1e-3  # of a total's deviation, which a file with few significant digits loses
_CLOSED = 0.05  # the deviation of a constant sum, over that of independent parts
_MOST_DECIMALS = 6
_LEAST_PARTS = 3  # two dependent columns are copies, which the graph may join
_SIGNIFICANT = 8.0  # standard errors of a weight, which correlated columns widen
_COPY = 2.0  # times the rounding error, at most, separates two copies of one quantity
_EXACT = 1e-4  # what single precision or a text file leaves of an exact relation


class Sums(NamedTuple):
    """The totals, and the sets of columns whose sum is the same in every row."""

    totals: list[int]
    closed: list[Integers]


def find_sums(values: Floats) -> Sums:
    """Find the sums. Remove gross outliers first, or any column will look like a sum."""
    found, left = Sums([], []), np.ones(values.shape[1], bool)
    values = some_rows(values)
    for window in _windows(values):
        while bound := _next_sum(values, window[left[window]]):
            total, items = bound
            if total is None:
                found.closed.append(items)
            else:
                found.totals.append(total)
            left[items if total is None else total] = False

    # A sum over all columns can be detected even with fewer rows than columns.
    nodes = np.flatnonzero(left)
    table = _complete(columns_of(values, nodes))
    if len(table) >= _SPARE_ROWS and len(nodes) >= _LEAST_PARTS:
        sums = table.sum(axis=1)
        spreads = _deviations(table)
        total = int(np.argmax((sums - sums.mean()) @ table / spreads))
        if sums.std() < _CLOSED * np.linalg.norm(spreads):
            found.closed.append(nodes)
        elif _is_sum(table[:, total], table, 1.0 * (np.arange(len(nodes)) != total)):
            found.totals.append(int(nodes[total]))
    return found


def _windows(values: Floats) -> Iterator[Integers]:
    n_nodes, width = values.shape[1], min(len(values) - _SPARE_ROWS, _WINDOW)
    if width >= _LEAST_PARTS and n_nodes <= _MOST_SEARCHED:
        for first in range(0, max(n_nodes - width, 0) + width // 2, width // 2):
            yield np.arange(first, min(first + width, n_nodes))


def _complete(values: Floats) -> Floats:
    whole = ~np.isnan(values).any(axis=1)
    return values if whole.all() else values[whole]


@columnwise
def _deviations(table: Floats) -> Floats:
    return np.asarray(np.maximum(table.std(axis=0), np.finfo(float).tiny))


def _next_sum(values: Floats, nodes: Integers) -> tuple[int | None, Integers] | None:
    """Find one sum. A small Cholesky pivot marks a column that the earlier columns explain."""
    table = _complete(columns_of(values, nodes))
    if len(nodes) < _LEAST_PARTS or len(table) < len(nodes) + _SPARE_ROWS:
        return None
    units = unit_columns(table)
    gram = units.T @ units + 1e-12 * np.eye(len(nodes))
    # Both orders are tried, because a rounded mean explains its last item only poorly.
    for side in (slice(None), slice(None, None, -1)):
        root = np.linalg.cholesky(gram[side, side])
        if not len(bound := np.flatnonzero(root.diagonal() < _BOUND)):
            continue
        # A row of the factor's inverse has the weights of that column's regression.
        pivots = root.diagonal()[bound]
        weights = (linalg.lapack.dtrtri(root, lower=True)[0][bound].T * pivots)[side]
        used = np.abs(weights) > np.maximum(
            _SIGNIFICANT * pivots / np.sqrt(len(table) - bound), _EXACT
        )
        weights = np.where(used, weights / _deviations(table)[:, None], np.nan)
        alike = np.abs(np.abs(weights) / quantile(np.abs(weights), 0.5) - 1) < _ALIKE
        n_used = used.sum(axis=0)
        for tried in np.flatnonzero((n_used >= _LEAST_PARTS) & (2 * alike.sum(axis=0) > n_used)):
            own = used[:, tried]
            if found := _as_sum(table[:, own], weights[own, tried], alike[own, tried]):
                total, items = found
                return None if total is None else int(nodes[own][total]), nodes[own][items]
    return None


def _as_sum(table: Floats, weights: Floats, alike: Mask) -> tuple[int | None, Integers] | None:
    """Return the total and its items, if all columns but one have weights of equal size."""
    sizes, signs = np.abs(weights), np.sign(weights)
    lone = np.abs(signs.sum() - signs) == len(signs) - 1
    # The total has another weight, or else the other sign, or else the largest variance.
    total = int(np.lexsort((sizes * table.std(axis=0), lone if alike.all() else ~alike))[-1])
    items = np.flatnonzero(alike & (np.arange(len(sizes)) != total))
    if len(items) < 2 or not _is_sum(table[:, total], table[:, items], signs[items]):
        return None
    parts = np.sort(np.append(items, total))
    return (None, parts) if alike[total] and np.ptp(signs[parts]) == 0 else (total, items)


def _is_sum(total: Floats, items: Floats, signs: Floats) -> bool:
    """Test whether the total is the items' sum, up to a scale, an offset and rounding."""
    # Columns of rare events can add up by chance.
    if np.sum(total > total.min()) < _SPARE_ROWS:
        return False
    own, sums = total - total.mean(), items @ signs
    sums -= sums.mean()
    slope = own @ sums / max(sums @ sums, np.finfo(float).tiny)
    left = np.std(own - slope * sums)
    if not left < _BOUND * own.std():
        return False
    # The rounding error has a deviation of 0.29 times the step.
    rounding = np.linalg.norm(_last_digits(items) * signs)
    error = np.hypot(_last_digits(total[:, None])[0], slope * rounding)
    tolerance = error / 2 + _DIGITS * own.std()
    # One quantity in several units is bound as tightly, but then a single item explains the total.
    likeness = np.max((own @ unit_columns(items))[signs != 0] ** 2) / (own @ own)
    return bool(left < tolerance and (1 - likeness) * own.var() > (_COPY * tolerance) ** 2)


def _last_digits(values: Floats) -> Floats:
    """Return the step to which each column is rounded, or 0 for whole numbers, which are exact."""
    scaled = values[:_SPARE_ROWS, :, None] * 10.0 ** np.arange(_MOST_DECIMALS + 1)
    whole = ~(np.abs(scaled - np.round(scaled)) > _EXACT).any(axis=0)
    return np.where(whole.argmax(axis=1) > 0, 10.0 ** -whole.argmax(axis=1), 0.0)

"""Missing values, filled by expectation-maximisation under a pilot graph.

Dempster, Laird and Rubin 1977, JRSS B 39:1.
"""

from dataclasses import replace

import numpy as np

from ... import _core
from ..._common.edge_lists import adjacency_of, laplacian_of
from ..._common.samples import rare_events
from ..._gaussian.conditional import conditional_mean
from ..._types import Floats, Integers, Mask
from ..weights.default_penalty import DEGREE, RIDGE, units_of
from ..weights.solver import ROUGH, Penalty, choose_method, solve, start_of
from .sample_weights import sample_distances
from .table import Shape, Table, default_power, summarise

_PILOT_RIDGE = RIDGE / 4  # suits smooth data, where imputation matters most
_ROUNDS = {"newton": 8, "sketch": 2}  # at most; each costs a whole fit
_SETTLED = 0.003  # the mean squared move of a cell, in conditional variances
_NEGLIGIBLE = 0.015  # the variance that filling leaves out, over the cost of a typical edge
_LEAST_KEPT = 0.25  # the share of its variance that a node of rare events keeps under any weights
_UNEVEN = 20  # times that bound holds at the worst node, which may have many more gaps


def rough_table(
    values: Floats,
    *,
    center: bool,
    robust: bool,
    signed: bool,
    lost_freedom: int = 0,
    events: Mask | None = None,
) -> Table:
    """Make the table of `values`, with a first estimate in each gap.

    Each node must vary, and each row must have a value. `events` marks the nodes that record rare
    events; by default `rare_events` finds them.
    """
    gaps = np.isnan(values)
    rows, noise, seen = values, np.zeros(values.shape[1]), None
    if gaps.any():
        rows, noise = _first_fill(values, gaps, signed)
        seen = 1 - gaps.mean(axis=0)
    filled = None if seen is None else gaps
    if not robust:
        return Table(rows, noise, None, center, None, lost_freedom, seen, filled)

    events = rare_events(values) if events is None else events
    # A filled cell lies nearer the centre than a seen one, so distances are per seen cell.
    present = 1 - gaps.mean(axis=1)
    distances = _distances(rows, events, center) * np.median(present) / present
    table = Table(rows, noise, distances, center, None, lost_freedom, seen, filled)
    if not events.any():
        return table
    # Events may coincide with outliers of other nodes, and would then be weighted out of existence.
    weighted = table.on(np.flatnonzero(events))
    least = _LEAST_KEPT * replace(weighted, distances=None).variance()
    weights = table.weights(student=True)
    kept = weights @ (weighted.rows - weighted.location(weights)) ** 2 / len(weights)
    noise[events] += np.maximum(least - kept, 0)
    return table


def _distances(rows: Floats, events: Mask, center: bool) -> Floats:
    """A rare event is far from its node's mean, but does not make its row an outlier."""
    if not events.any():
        return sample_distances(rows, center=center)
    if events.all():
        return np.ones(len(rows))
    share = float(events.mean())
    return (1 - share) * sample_distances(rows[:, ~events], center=center) + share


def impute(
    table: Table,
    values: Floats,
    *,
    signed: bool,
    allowed: Integers | None,
    run: _core.Run,
    rough: bool = False,
) -> Table:
    """Improve the first estimates of the missing values in the `table` of `values`.

    If `rough` is set or the sketch solver is used, the first estimates stay when they hardly
    matter.
    """
    if table.seen is None:
        return table
    gaps = np.isnan(values)
    method = choose_method("auto", values.shape[1])
    shape = Shape(default_power(table.variance(), table.freedom), student=True)
    start = None
    for _ in range(_ROUNDS[method]):
        location, scale, _, moments = summarise(table, shape)
        units = units_of(moments, table.freedom, run, signed=signed)
        if (rough or method == "sketch") and _negligible(moments.noise / units.gamma):
            break
        beta = _PILOT_RIDGE * units.beta
        penalty = Penalty(alpha=None, beta=beta, gamma=0.0, degree=2 * DEGREE, signed=signed)
        pilot = start_of(
            solve(
                moments,
                penalty,
                method=method,
                run=run,
                allowed=allowed,
                start=start,
                tolerance=ROUGH,
            )
        )
        if method == "sketch":
            allowed = pilot.edges.pairs  # spares the next round its search of all pairs
        elif rough:
            start = pilot
        precision = laplacian_of(adjacency_of(len(scale), *pilot.edges), pilot.alpha)
        means = conditional_mean(precision, (values - location) / scale)
        rows = np.where(gaps, location + scale * means, values)
        variances = scale**2 / precision.diagonal()
        moved = np.mean((rows - table.rows) ** 2 / variances)
        noise = np.where(gaps.any(axis=0), gaps.mean(axis=0) * variances, table.noise)
        table = replace(table, rows=rows, noise=noise)
        if moved < _SETTLED:
            break
    return table


def _first_fill(values: Floats, gaps: Mask, signed: bool) -> tuple[Floats, Floats]:
    """Fill each gap from the mean score of its row, which explains most of smooth data."""
    location, deviation = _median(values, gaps), np.std(values, axis=0, where=~gaps)
    scores = np.where(gaps, 0.0, (values - location) / deviation)
    if signed:
        signs = _leading_signs(scores)
        scores, deviation = scores * signs, deviation * signs
    level = scores.sum(axis=1, keepdims=True) / (~gaps).sum(axis=1, keepdims=True)
    noise = gaps.mean(axis=0) * np.var(scores - level, axis=0, where=~gaps) * deviation**2
    return np.where(gaps, location + deviation * level, values), noise


def _leading_signs(scores: Floats) -> Floats:
    """Estimate the signs of the first principal component by a few power iterations."""
    direction = scores[np.einsum("ij,ij->i", scores, scores).argmax()]
    for _ in range(3):
        direction = (scores @ direction) @ scores / scores.size
    return np.where(direction < 0, -1.0, 1.0)


def _median(values: Floats, gaps: Mask) -> Floats:
    """Return each column's median. NumPy's nanmedian is slow on many columns."""
    ordered, count = np.sort(values, axis=0), (~gaps).sum(axis=0)
    middle = np.take_along_axis(ordered, np.array([(count - 1) // 2, count // 2]), axis=0)
    median: Floats = middle.mean(axis=0)
    return median


def _negligible(shares: Floats) -> bool:
    """Test whether the imputation variance is negligible on average, and small at every node."""
    return bool(shares.mean() < _NEGLIGIBLE and shares.max() < _UNEVEN * _NEGLIGIBLE)

"""Missing values, filled by expectation-maximisation under a pilot graph.

Dempster, Laird and Rubin 1977, JRSS B 39:1.
"""

from dataclasses import replace

import numpy as np

from .. import _core
from .._common.edge_lists import adjacency_of, laplacian_of
from .._gaussian.conditional import conditional_mean
from .._solving.default_penalty import DEGREE, RIDGE, units_of
from .._solving.solver import Penalty, choose_method, solve
from .._types import Floats, Integers, Mask
from .sample_weights import sample_distances
from .table import Shape, Table, default_power, summarise

ROUGH = 1e-3  # the tolerance of a fit that is only a means to another
_PILOT_RIDGE = RIDGE / 4  # errs on the side of smooth data, where filling matters most
_ROUNDS = {"newton": 8, "sketch": 2}  # at most; each costs a whole fit
_SETTLED = 0.003  # the mean squared move of a cell, in conditional variances


def complete_table(
    values: Floats,
    *,
    center: bool,
    robust: bool,
    allowed: Integers | None,
    run: _core.Run,
    lost_freedom: int = 0,
) -> Table:
    """The table of `values`, in which each node varies and each row has a value."""
    gaps = np.isnan(values)
    rows, noise = _first_fill(values, gaps) if gaps.any() else (values, np.zeros(values.shape[1]))
    table = Table(
        rows, noise, _distances(rows, gaps, center) if robust else None, center, None, lost_freedom
    )
    if not gaps.any():
        return table

    method = choose_method("auto", values.shape[1])
    shape = Shape(default_power(table.variance(), table.freedom), student=True)
    for _ in range(_ROUNDS[method]):
        location, scale, _, moments = summarise(table, shape)
        beta = _PILOT_RIDGE * units_of(moments, table.freedom, run).beta
        penalty = Penalty(alpha=None, beta=beta, gamma=0.0, degree=2 * DEGREE)
        pilot = solve(moments, penalty, method=method, run=run, allowed=allowed, tolerance=ROUGH)
        if method == "sketch":
            allowed = pilot.pairs  # spares the next round its search of all pairs
        precision = laplacian_of(adjacency_of(len(scale), pilot.pairs, pilot.weights), pilot.alpha)
        means = conditional_mean(precision, (values - location) / scale)
        rows = np.where(gaps, location + scale * means, values)
        variances = scale**2 / precision.diagonal()
        moved = np.mean((rows - table.rows) ** 2 / variances)
        table = replace(table, rows=rows, noise=gaps.mean(axis=0) * variances)
        if moved < _SETTLED:
            break
    return table


def _first_fill(values: Floats, gaps: Mask) -> tuple[Floats, Floats]:
    """Each gap follows the level of its row, which is most of what smooth data vary by."""
    location, deviation = np.nanmedian(values, axis=0), np.nanstd(values, axis=0)
    scores = (values - location) / deviation
    level = np.nanmean(scores, axis=1, keepdims=True)
    noise = gaps.mean(axis=0) * np.nanvar(scores - level, axis=0) * deviation**2
    return np.where(gaps, location + deviation * level, values), noise


def _distances(rows: Floats, gaps: Mask, center: bool) -> Floats:
    """A filled cell lies nearer the centre than a seen one, so distances are per seen cell."""
    seen = 1 - gaps.mean(axis=1)
    distances: Floats = sample_distances(rows, center=center) * np.median(seen) / seen
    return distances

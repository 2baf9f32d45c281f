"""Logarithms, centred log-ratios and normal scores, each in the data's overall unit."""

import numpy as np
from scipy import special

from ..._common.inverse import positive_inverse
from ..._types import Floats
from .algebra import coefficients, leading_components
from .parts import columnwise, some_nodes
from .scores import Rows, filled, mean, unit_columns

_ROUNDS = 5  # of either search below, which then errs by a few percent
_CONSTANT = 0.01  # the relative amount by which the sums of rounded proportions may differ
_RIDGE = 0.3  # times N/K, which makes the correlation matrix of few rows invertible


def transformed(values: Floats, step: str, usual: Rows, totals: Floats | None = None) -> Floats:
    """Apply a transform that is fitted to the `usual` rows. `totals` are known row depths."""
    if not step:
        return values
    if step == "level":
        return _with_common_level(values, usual)
    if step == "log":
        # Multiplying by the geometric mean keeps the unit (Box and Cox 1964, JRSS B 26:211).
        logs = np.log(values)
        level = mean(logs[usual]).mean()
        logs -= level
        return np.asarray(np.multiply(logs, np.exp(level), out=logs))
    found = _log_ratios(values, usual, totals) if step == "clr" else normal_scores(values)
    found *= overall_spread(values[usual]) / overall_spread(found[usual])
    return found


@columnwise
def normal_scores(values: Floats) -> Floats:
    """Replace each value by the mean of a standard normal over the value's range of quantiles."""
    columns, n_rows = np.ascontiguousarray(values.T), len(values)
    order = (np.argsort(columns) + n_rows * np.arange(len(columns))[:, None]).ravel()
    ordered, seen = columns.ravel()[order], np.sum(~np.isnan(columns), axis=1)
    starts = np.append(True, ordered[1:] != ordered[:-1])
    starts[::n_rows] = True
    firsts = np.flatnonzero(starts)
    sizes = np.diff(firsts, append=len(starts))

    # The normal mean between two quantiles is the fall in density divided by their probability.
    counts, which = np.unique(seen, return_inverse=True)
    cuts = special.ndtri(np.arange(n_rows + 1) / np.maximum(counts, 1)[:, None])
    falls = np.diff(np.exp(-(cuts**2) / 2)) * (-counts[:, None] / np.sqrt(2 * np.pi))
    found = falls[which].ravel()
    if len(firsts) < len(found):
        found = np.repeat(np.add.reduceat(found, firsts) / sizes, sizes)
    scores = np.empty(columns.size)
    scores[order] = found
    return np.ascontiguousarray(scores.reshape(columns.shape).T)


def _log_ratios(values: Floats, usual: Rows, totals: Floats | None) -> Floats:
    """Take logarithms and subtract each row's mean, or depth (Aitchison 1982, JRSS B 44:139)."""
    known = values[usual]
    has_zeros = (values == 0).any()
    least = np.min(known, where=known > 0, initial=np.nanmax(values))
    logs: Floats = values + has_zeros * least
    np.log(logs, out=logs)
    logs -= mean(logs[usual])
    if totals is not None:
        depth = np.log1p(totals / least)[:, None]
        depth -= depth[usual].mean()
        return np.asarray(logs - depth * coefficients(depth[usual], logs[usual]))
    depth = mean(logs.T)[:, None]
    # A rare node is zero at any depth, so with zeros each node gets its own slope on the depth.
    slopes = coefficients(depth[usual], logs[usual]) if has_zeros else np.ones((1, logs.shape[1]))
    sums = filled(values[usual]).sum(axis=1)
    if np.median(np.abs(sums - np.median(sums))) < _CONSTANT * np.median(sums):
        # The depth of proportions is a function of their ratios, so it cannot serve as a free
        # level.
        return _with_common_level(logs - depth * slopes, usual)
    if trace := _level_for(some_nodes(logs) - depth * some_nodes(slopes), depth, usual):
        logs -= depth * (slopes - min(trace, 1.0))
    return logs


def _with_common_level(values: Floats, usual: Rows) -> Floats:
    """Add a random common level to columns with a constant sum, whose true level is lost."""
    rest = values = values - mean(values[usual])
    table, doubt = filled(values), 0.0
    # The plain row mean is dominated by the widest columns, so a weighted mean is subtracted.
    for _ in range(_ROUNDS):
        precisions = 1 / (mean(rest[usual] ** 2) + doubt)
        doubt = 1 / precisions.sum()
        rest = values - doubt * (table @ precisions)[:, None]
    # The random draws are assigned by the rows' values, so that the row order does not matter.
    level = np.empty((len(values), 1))
    level[np.argsort(table[:, 0] + table[:, 1] / np.pi), 0] = np.random.default_rng(0).normal(
        size=len(values)
    )
    patterns = leading_components(table, min(values.shape[1] - 1, len(values) // 2)).patterns
    level -= level.mean() + patterns @ (patterns.T @ level)
    return np.asarray(rest + level * _level_for(rest, level, usual))


def _level_for(ratios: Floats, level: Floats, usual: Rows) -> float:
    """Find the multiple of `level` at which the median partial correlation is zero.

    Without a common level the nodes sum to a constant, which gives negative edges. Too strong a
    level gives positive edges. The bisection starts from the strength of the first component.
    """
    ratios, level = filled(some_nodes(ratios[usual])), level[usual]
    n_rows, n_nodes = ratios.shape
    strongest = leading_components(ratios, 1).strengths[0]
    if not strongest > 0 < (length := np.linalg.norm(level) * np.sqrt(n_nodes)):
        return 0.0
    multiple, pairs = strongest / length / 2, np.triu_indices(n_nodes, 1)
    for halving in range(_ROUNDS):
        units = unit_columns(ratios + multiple * level)
        precision = positive_inverse(units.T @ units + _RIDGE * n_nodes / n_rows * np.eye(n_nodes))
        multiple *= 2.0 ** (np.sign(np.median(precision[pairs])) / 2**halving)
    return float(multiple)


def overall_spread(values: Floats) -> float:
    """Return the geometric mean of the nodes' mean absolute deviations."""
    spreads = _spreads(values)
    return float(np.exp(np.log(spreads[spreads > 0]).mean())) if spreads.any() else 1.0


@columnwise
def _spreads(values: Floats) -> Floats:
    values = values - np.fmin.reduce(values)  # so that a constant becomes exactly zero
    values -= mean(values)
    return mean(np.abs(values, out=values))

"""Logarithms, centred log-ratios and normal scores, each in the data's overall unit."""

from typing import Literal

import numpy as np
from scipy import special

from .._common.messages import listing
from .._types import Floats, Mask, Name
from .components import leading_components
from .regression import coefficients
from .scores import Rows, filled, mean, some_rows

Kind = Literal[False, "log", "clr", "ranks"]

_RANKED_AT_ONCE = 40_000  # cells; their dozen passes then stay in the cache


def unfit_values(kind: Kind, values: Floats) -> Mask:
    """Those that the logarithms of "log" or "clr" cannot take."""
    return values <= 0 if kind == "log" else values < 0


def check_transform(kind: Kind, values: Floats, names: list[Name]) -> None:
    if kind not in ("log", "clr") or not (unfit := unfit_values(kind, values)).any():
        return
    nodes = listing(names[node] for node in np.flatnonzero(unfit.any(axis=0)))
    negative = (values < 0).any()
    raise ValueError(
        f'transform="{kind}" takes logarithms, but some values of {nodes} are '
        f"{'zero or less' if kind == 'log' else 'negative'}; "
        'transform="ranks" takes any values'
        + ("" if negative else ', and transform="clr" takes counts with zeros')
    )


def transformed(values: Floats, kind: Kind, train: Rows = slice(None)) -> Floats:
    if not kind:
        return values
    if kind == "log":
        # Times the geometric mean, as Box and Cox (1964, JRSS B 26:211) keep the unit.
        logs = np.log(values)
        level = mean(some_rows(logs, train)).mean()
        return np.asarray(np.exp(level) * (logs - level))
    found = (_log_ratios if kind == "clr" else _normal_scores)(values, train)
    found *= _overall_spread(some_rows(values, train)) / _overall_spread(some_rows(found, train))
    return found


def _normal_scores(values: Floats, train: Rows) -> Floats:
    """Van der Waerden's, from mid-ranks among the training rows, between which the others fall."""
    scores, width = np.empty(values.shape), max(_RANKED_AT_ONCE // len(values), 1)
    for first in range(0, values.shape[1], width):
        block = slice(first, first + width)
        scores[:, block] = _normal_scores_of_block(values[:, block], train)
    return scores


def _normal_scores_of_block(values: Floats, train: Rows) -> Floats:
    columns = np.ascontiguousarray(values.T)
    counted = np.zeros(len(values), dtype=bool)
    counted[train] = True
    order = np.argsort(columns)
    counts = counted[order]
    order += np.arange(0, order.size, len(values))[:, None]
    ordered = columns.ravel()[order]
    gaps = np.isnan(ordered)
    counts &= ~gaps
    through = counts.cumsum(axis=1, dtype=np.int32)
    total = through[:, -1:]

    # Twice the mid-rank is the count before a run of ties, plus the count through it, plus 1.
    below, tied = through - counts, ordered[:, 1:] == ordered[:, :-1]
    up_to = through.copy()
    if tied.any():
        below[:, 1:] *= ~tied
        np.maximum.accumulate(below, axis=1, out=below)
        np.copyto(up_to[:, :-1], total, where=tied)
        np.minimum.accumulate(up_to[:, ::-1], axis=1, out=up_to[:, ::-1])
    if (total == total[0]).all():
        most = 2 * int(total[0, 0]) + 2
        found = special.ndtri(np.arange(1, most) / most)[below + up_to]
    else:
        found = special.ndtri((below + up_to + 1) / (2 * total + 2))
    found[gaps] = np.nan
    scores = np.empty(columns.size)
    scores[order] = found
    return scores.reshape(columns.shape).T


def _log_ratios(values: Floats, train: Rows) -> Floats:
    """Logarithms less their row's mean (Aitchison 1982, JRSS B 44:139), which is its depth."""
    known = values[train]
    has_zeros = (values == 0).any()
    least = np.min(known, where=known > 0, initial=np.nanmax(values))
    logs = np.log(values + has_zeros * least)
    logs -= mean(logs[train])
    depth = mean(logs.T)[:, None]
    ratios: Floats = logs - depth
    if has_zeros:
        # A rare node is zero at any depth, so its ratio would show the depth upside down.
        ratios -= depth * coefficients(depth[train], ratios[train])

    # Rows that sum to zero would let each node be told from all the others, by negative edges.
    # So a trace of the depth stays, as strong as the strongest pattern among the ratios.
    strongest = leading_components(filled(some_rows(ratios, train)), 1).strengths[0]
    length = np.linalg.norm(some_rows(depth, train)) * np.sqrt(values.shape[1])
    if not strongest > 0 < length:
        return np.asarray(logs)
    return np.asarray(ratios + depth * min(strongest / length, 1.0))


def _overall_spread(values: Floats) -> float:
    """The geometric mean of the nodes' mean absolute deviations."""
    spreads = mean(np.abs(values - mean(values)))
    varying = np.fmax.reduce(values) > np.fmin.reduce(values)
    return float(np.exp(np.log(spreads[varying]).mean())) if varying.any() else 1.0

"""Logarithms, centred log-ratios and normal scores, each in the data's overall unit."""

from typing import Literal

import numpy as np
from scipy import special

from .._common.messages import listing
from .._types import Floats, Name
from .components import leading_components
from .regression import coefficients
from .scores import Rows, filled, mean

Kind = Literal[False, "log", "clr", "ranks"]


def check_transform(kind: Kind, values: Floats, names: list[Name]) -> None:
    if kind == "log":
        faulty, fault, remedy = values <= 0, "zero or less", 'transform="ranks" takes any values'
        if not (values < 0).any():
            remedy += ', and transform="clr" takes counts with zeros'
    elif kind == "clr":
        faulty, fault, remedy = values < 0, "negative", 'transform="ranks" takes any values'
    else:
        return
    if faulty.any():
        nodes = listing(names[node] for node in np.flatnonzero(faulty.any(axis=0)))
        raise ValueError(
            f'transform="{kind}" takes logarithms, but some values of {nodes} are {fault}; {remedy}'
        )


def transformed(values: Floats, kind: Kind, train: Rows = slice(None)) -> Floats:
    if not kind:
        return values
    if kind == "log":
        # Times the geometric mean, as Box and Cox (1964, JRSS B 26:211) keep the unit.
        level = np.exp(np.nanmean(np.log(values[train])))
        logs: Floats = level * np.log(values / level)
        return logs
    found = (_log_ratios if kind == "clr" else _normal_scores)(values, train)
    return found * (_overall_spread(values[train]) / _overall_spread(found[train]))


def _normal_scores(values: Floats, train: Rows) -> Floats:
    """Van der Waerden's, from mid-ranks among the training rows, between which the others fall."""
    columns = np.ascontiguousarray(values.T)
    counted = np.zeros(len(values), dtype=bool)
    counted[train] = True
    order = np.argsort(columns)
    ordered = np.take_along_axis(columns, order, axis=1)
    counts = counted[order] & ~np.isnan(ordered)
    through = counts.cumsum(axis=1, dtype=np.int32)
    total = through[:, -1:]

    first, last = np.ones((2, *ordered.shape), dtype=bool)
    first[:, 1:] = last[:, :-1] = ordered[:, 1:] != ordered[:, :-1]
    below = np.maximum.accumulate(np.where(first, through - counts, 0), axis=1)
    up_to = np.minimum.accumulate(np.where(last, through, total)[:, ::-1], axis=1)[:, ::-1]
    scores = np.empty_like(columns)
    np.put_along_axis(scores, order, special.ndtri((below + up_to + 1) / (2 * total + 2)), axis=1)
    return np.where(np.isnan(values), np.nan, scores.T)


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
    strongest = leading_components(filled(ratios[train]), 1).strengths[0]
    length = np.linalg.norm(depth[train]) * np.sqrt(values.shape[1])
    return ratios + depth * min(strongest / length, 1.0) if strongest > 0 < length else logs


def _overall_spread(values: Floats) -> float:
    """The geometric mean of the nodes' mean absolute deviations."""
    spreads = mean(np.abs(values - mean(values)))
    varying = np.fmax.reduce(values) > np.fmin.reduce(values)
    return float(np.exp(np.log(spreads[varying]).mean())) if varying.any() else 1.0

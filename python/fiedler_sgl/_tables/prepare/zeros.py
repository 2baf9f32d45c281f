"""Isolated zeros, which may be values too small to measure, or values that were not measured."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers, Mask
from .parts import columns_of, node_sample
from .scores import filled, mean, rows_with_values, unit_columns
from .shapes import STEPS_APART, Margins
from .transforms import normal_scores

_LEAST_ZEROS = 3
_MOST_MISSING = 0.5  # of the cells; a table with more zeros is sparse, and not incomplete
_CERTAIN = 1.5  # standard errors from halfway between the two readings
_MOST_PARTNERS = 2000


class Verdict(NamedTuple):
    missing: bool
    certain: bool


def zeros_apart(values: Floats, margins: Margins, whole: Mask, among: Mask) -> Integers:
    """Find the columns with isolated zeros. Columns of whole numbers are judged together."""
    nodes = np.flatnonzero(among & ~margins.few)
    nodes = nodes[np.fmin.reduce(columns_of(values, nodes)) == 0]
    own, whole = columns_of(values, nodes), whole[nodes]
    steps = own.min(axis=0, where=own > 0, initial=np.inf) / margins.step[nodes]
    if whole.any():
        steps[whole] = np.median(steps[whole])
    apart = steps > STEPS_APART
    return np.asarray(nodes[apart & ((own == 0).sum(axis=0)[apart] >= _LEAST_ZEROS).any()])


def judge_zeros(values: Floats, nodes: Integers) -> Verdict:
    """Decide whether zeros are missing, from each column's most correlated partner.

    If the zeros are low values, the partner is as extreme in those rows as a regression predicts.
    If they are missing, it is not. The ratio of observed to predicted is pooled over the columns.
    """
    values = values[rows_with_values(values)]
    if np.mean(values[:, nodes] == 0) > _MOST_MISSING:
        return Verdict(missing=False, certain=True)
    nodes = nodes[node_sample(len(nodes))]
    others = np.union1d(nodes, np.arange(0, values.shape[1], values.shape[1] // _MOST_PARTNERS + 1))
    scores, zero = normal_scores(values[:, others]), values[:, nodes] == 0
    places = np.searchsorted(others, nodes)
    above = np.where(zero, np.nan, scores[:, places])
    seen = ~np.isnan(above)
    likeness = np.abs(unit_columns(above).T @ unit_columns(scores))
    likeness[np.arange(len(nodes)), places] = 0
    real = likeness.max(axis=1) ** 2 * len(values) > 2 * np.log(len(others)) + 4
    if not real.any():
        return Verdict(missing=False, certain=False)

    partner = filled(scores[:, likeness.argmax(axis=1)])
    partner -= mean(np.where(seen, partner, np.nan))
    own = above - mean(above)
    slopes = mean(own * partner) / np.maximum(mean(own**2), np.finfo(float).tiny)
    expected = (real * slopes * filled(scores[:, places] - mean(above)))[zero]
    ratio, error = expected @ partner[zero] / (expected @ expected), 1 / np.linalg.norm(expected)
    certain = bool(abs(abs(ratio) - 0.5) > _CERTAIN * error)
    return Verdict(missing=certain and bool(abs(ratio) < 0.5), certain=certain)

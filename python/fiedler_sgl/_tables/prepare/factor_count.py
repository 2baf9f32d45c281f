"""How many hidden common causes there are: spikes that harm a graph and are no part of it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Floats
from .contrasts import Pilot, completed, pilot_of, trimming
from .scores import row_sizes, rows_with_values
from .spikes import MOST_FACTORS, Spikes, first_spikes, refined, room_for_factors

_LEAST_SAMPLES, _LEAST_NODES = 15, 12  # with fewer, a cause cannot be told from a graph
_FEW_SAMPLES, _FEW_NODES = 10, 5  # either would double the spikes that clean signals show
_GAP = 1.4  # the ratio of successive variances that sets spikes apart
_ROUNDS = 3  # of refining the pilot, until the number of spikes stays
_SIGNIFICANT = 2.5  # standard errors by which nearest neighbours must be nearer than by chance
_EVIDENT = 9.0  # the same with only the spikes cut; what is left of groups reaches 7
_STRONG = 3.0  # times the least harm; a group that is cut while others stay does less
_WEAKEST = 0.15  # the neighbours' mean correlation, below which there is no graph to speak of
_LEAST_CHANCE = np.exp(-8)  # of one pair, so that a few do not speak for all
_CLEAR = 0.1  # the greatest chance of an edge on which loadings are compared
_LEAST_EDGES = 12  # are compared in any case
# Correlations across edges are near 0 for a cause, and from 0.7 for a graph's own frequencies.
_ALIKE, _ALIKE_IN_SIZE = 0.55, 0.3
_BY_SIZE = 0.25  # of the least harm; normal loadings do 0.36 of theirs by their sizes alone


class _Loadings(NamedTuple):
    """For each spike: how its loadings and their sizes correlate across edges, and the harm that
    is left if each edge takes the sign that suits it."""

    alike: Floats
    alike_in_size: Floats
    harm_by_size: Floats


def count_factors(values: Floats, scores: Floats, least_harm: float, lost_freedom: int = 0) -> int:
    """`scores` are the standard scores of some nodes."""
    if not (used := rows_with_values(values)).all():
        values, scores = values[used], scores[used]
    n_samples, n_nodes = len(values) - lost_freedom, values.shape[1]
    if n_samples < _LEAST_SAMPLES or n_nodes < _LEAST_NODES:
        return 0
    least_harm *= (1 + _FEW_NODES / n_nodes + _FEW_SAMPLES / n_samples) * len(values) / n_samples
    most = room_for_factors(n_samples, n_nodes)
    table = completed(values, row_sizes(scores) ** -2.0, most)
    spikes = first_spikes(table, most)
    count = _outstanding(spikes, least_harm)
    if not count:
        return 0
    # Where no graph lies behind them, as with groups of like nodes, they are the structure.
    if _excess_closeness(spikes.pilot, n_samples) < _SIGNIFICANT:
        # A small, smooth graph lies mostly in the components that the pilot was cut by.
        if spikes.harms[0] < _STRONG * least_harm:
            return 0
        if _excess_closeness(pilot_of(table, trimming(table, count)), n_samples) < _EVIDENT:
            return 0
    for _ in range(_ROUNDS):
        spikes = refined(table, spikes, count)
        count, before = _outstanding(spikes, least_harm), count
        if count in (0, before):
            break

    loadings = _compare_loadings(table, spikes)
    while count:
        alike, alike_in_size, harm_by_size = (measure[:count].mean() for measure in loadings)
        unrelated = alike < _ALIKE and harm_by_size > _BY_SIZE * least_harm
        # A market moves all nodes one way, and harms by its unequal loadings.
        if unrelated or (alike_in_size < _ALIKE_IN_SIZE and harm_by_size > least_harm):
            break
        count = _outstanding(spikes, least_harm, count - 1)
    return count


def _outstanding(spikes: Spikes, least_harm: float, most: int = MOST_FACTORS) -> int:
    """How many harmful spikes come before a gap. Without one, the pilot is at fault."""
    variances = spikes.variances
    clear = (spikes.harms[:-1] > least_harm) & (variances[:-1] > _GAP * variances[1:])
    return int(np.flatnonzero(clear[:most]).max(initial=-1)) + 1


def _excess_closeness(pilot: Pilot, n_samples: int) -> float:
    """The standard errors by which nearest neighbours are nearer than independent nodes' are."""
    if pilot.edges.closest.mean() < _WEAKEST:
        return 0.0
    # Fisher's combination. Pairs are often found from both ends, which halves the evidence.
    surprises = -np.log(np.maximum(_chances(pilot.edges.closest, pilot, n_samples), _LEAST_CHANCE))
    return float((surprises.mean() - 1) * np.sqrt(len(surprises) / 2))


def _chances(correlations: Floats, pilot: Pilot, n_samples: int) -> Floats:
    """That any partner of an independent node would correlate as well."""
    freedom = max((n_samples - 2) * (1 - pilot.memory**2) / (1 + pilot.memory**2), 1.0)
    single = special.betainc(freedom / 2, 0.5, np.maximum(1 - correlations**2, 0.0))
    return np.asarray(1 - (1 - single) ** (pilot.n_nodes - 1))


def _compare_loadings(table: Floats, spikes: Spikes) -> _Loadings:
    """Alike may mean in the data's unit or in each node's own, so the kinder of the two counts."""
    pilot, correlations = spikes.pilot, spikes.pilot.edges.correlations
    loadings = (table.T[pilot.edges.ends] @ spikes.patterns).transpose(0, 2, 1)
    loadings[1] *= np.sign(correlations)
    n_clear = max(int(np.sum(_chances(correlations, pilot, len(table)) < _CLEAR)), _LEAST_EDGES)
    alike, alike_in_size, by_size = [], [], []
    for scaled in (loadings, loadings / pilot.noise[:, None]):
        sizes = np.abs(scaled)
        by_size.append(_ratio(np.diff(sizes, axis=0) ** 2, np.diff(scaled, axis=0) ** 2))
        ends, sizes = scaled[..., :n_clear], sizes[..., :n_clear]
        alike.append(_ratio(ends * ends[::-1], ends**2))
        sizes -= sizes.mean(axis=(0, 2), keepdims=True)
        alike_in_size.append(_ratio(sizes * sizes[::-1], sizes**2))
    return _Loadings(
        np.maximum(*alike), np.maximum(*alike_in_size), spikes.harms * np.minimum(*by_size)
    )


def _ratio(above: Floats, below: Floats) -> Floats:
    """Of sums over ends and edges, for each spike."""
    total = below.sum(axis=(0, 2))
    found: Floats = above.sum(axis=(0, 2)) / np.where(total > 0, total, 1.0)
    return found

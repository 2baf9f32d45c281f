"""The number of hidden factors, which are spikes that harm the graph and are no part of it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Floats
from . import factors
from .factors import Pilot, Spikes, first_spikes, pilot_of, refined, trimming
from .memory import independent_share
from .parts import node_sample, some_nodes
from .scores import lengths, row_sizes, rows_with_values, unit_columns

_LEAST_SAMPLES, _LEAST_NODES = 15, 12  # with fewer, a factor cannot be told from a graph
_FEW_SAMPLES, _FEW_NODES = 10, 5  # either size doubles the spikes of clean signals
_GAP = 1.4  # the ratio of successive variances that sets spikes apart
_ROUNDS = 3  # of refining the pilot graph, at most
_SIGNIFICANT = 2.5  # standard errors by which nearest neighbours must be nearer than by chance
_EVIDENT = 9.0  # the same with only the spikes trimmed; groups of nodes stay below this
_STRONG = 3.0  # times the least harm; one of several groups of nodes does less
_WEAKEST = 0.15  # the neighbours' mean correlation below which there is no graph
_LEAST_CHANCE = np.exp(-8)  # a floor on p-values, so that a few pairs cannot dominate
_CLEAR = 0.1  # the largest p-value of an edge on which loadings are compared
_LEAST_EDGES = 12  # edges are compared in any case
# Loadings correlate across edges near 0 for a factor, and above 0.7 for a smooth graph signal.
_ALIKE = 0.55
_MARGIN = 2.5  # standard errors by which such a correlation must lie below `_ALIKE`
_GAPS = (3.0, 7.0, 50.0)  # gaps at which that margin is whole, zero and reversed
_EVEN = 0.6  # the participation ratio of a market's loadings; normal loadings have a third
_LEAST_PARTIAL = 0.008  # a squared partial correlation; a weaker factor hides no edge
_MARKET_PARTIAL = 0.03  # the same for a market; a strongly connected cluster stays below this
_TIGHT = 0.75  # partners that correlate so well without the components are true neighbours
_LEAST_UNIQUENESS = 1e-3  # of a node's variance, so that no node gets an infinite weight
_BY_SIZE = 0.25  # of the least harm; for normal loadings, their sizes cause 0.36 of the harm


class _Loadings(NamedTuple):
    """For each spike, the correlations of its loadings and of their sizes across the edges, and the
    harm that remains if each edge takes the sign that suits it best.

    """

    alike: Floats
    alike_in_size: Floats
    harm_by_size: Floats


def count_factors(values: Floats, scores: Floats, least_harm: float, lost_freedom: int = 0) -> int:
    """Count the hidden factors. `scores` holds the standard scores of a sample of nodes."""
    if not (used := rows_with_values(values)).all():
        values, scores = values[used], scores[used]
    n_samples, n_nodes = len(values) - lost_freedom, values.shape[1]
    if n_samples < _LEAST_SAMPLES or n_nodes < _LEAST_NODES:
        return 0
    least_harm *= (1 + _FEW_NODES / n_nodes + _FEW_SAMPLES / n_samples) * len(values) / n_samples
    most = factors.room_for_factors(n_samples, n_nodes)
    table = factors.completed(values, row_sizes(scores) ** -2.0, most)
    spikes = first_spikes(table, most)
    count = _outstanding(spikes, least_harm)
    # Band-limited series span few directions, and each of those would look like a factor.
    if not count or n_samples * independent_share(scores) < max(
        _LEAST_SAMPLES, factors.ROOM * count
    ):
        return 0
    # If no graph remains without the spikes, as with groups of similar nodes, they are the graph.
    if _excess_closeness(spikes.pilot, n_samples) < _SIGNIFICANT:
        # A small, smooth graph lies mostly in the components that were trimmed from the pilot.
        if spikes.harms[0] < _STRONG * least_harm:
            return 0
        if _excess_closeness(pilot_of(table, trimming(table, count)), n_samples) < _EVIDENT:
            return 0
    for _ in range(_ROUNDS):
        spikes = refined(table, spikes, count)
        count, before = _outstanding(spikes, least_harm), count
        if count in (0, before):
            break

    while count and not _are_hidden(table, spikes, count, least_harm):
        if count := _outstanding(spikes, least_harm, count - 1):
            spikes = refined(table, spikes, count)
    return count


def _are_hidden(table: Floats, spikes: Spikes, count: int, least_harm: float) -> bool:
    """Test the leading `count` spikes against the explanations that need no hidden factor.

    A hub is a node, so conditioning on it removes its spike. A smooth signal on the graph has
    similar loadings at the two ends of an edge, and its spectrum falls without a wide gap.
    """
    partial, evenness, tightness = _reach(
        some_nodes(table, factors.ENOUGH_PARTNERS), spikes.patterns[:, :count]
    )
    if partial < _LEAST_PARTIAL:
        return False
    loadings = _compare_loadings(table, spikes)
    alike, alike_in_size, harm_by_size = (measure[:count].mean() for measure in loadings)
    margin = _MARGIN / np.sqrt(len(spikes.pilot.edges.correlations))
    # The wider the gap after the spikes, the less is asked of their loadings.
    gap = spikes.variances[count - 1] / spikes.variances[count]
    unrelated = alike + margin * np.interp(np.log(gap), np.log(_GAPS), (1, 0, -1)) < _ALIKE
    # A market moves all nodes together, and does harm only through its unequal loadings.
    is_market = count == 1 and evenness > _EVEN and partial > _MARKET_PARTIAL
    return bool(
        (unrelated and tightness < _TIGHT and harm_by_size > _BY_SIZE * least_harm)
        or (is_market and alike_in_size + margin < _ALIKE and harm_by_size > least_harm)
    )


def _reach(table: Floats, patterns: Floats) -> tuple[float, float, float]:
    """Measure how widely the components act on the nodes.

    The first result is the median node's squared partial correlation with a component, given the
    node's most correlated partner, less its value by chance. The second is the participation
    ratio of the first component's loadings, which is 1 if all have the same size. The third is
    the median node's partial correlation with that partner, given the components.
    """
    units, nodes = table / lengths(table), node_sample(table.shape[1])
    own = units[:, nodes]
    likeness = np.abs(units.T @ own)
    likeness[nodes, np.arange(len(nodes))] = -1
    partners = units[:, likeness.argmax(axis=0)]

    def given_partner(columns: Floats) -> Floats:
        rest = columns - partners * np.sum(partners * columns, axis=0)
        return np.asarray(rest / lengths(rest))

    loadings, residuals = patterns.T @ units, given_partner(own)
    weights = loadings / np.maximum(1 - np.sum(loadings**2, axis=0), _LEAST_UNIQUENESS)
    # Each node is left out of the component's score with which it is compared.
    scores = (given_partner((units @ row)[:, None] - own * row[nodes]) for row in weights)
    squares = np.mean([np.sum(score * residuals, axis=0) ** 2 for score in scores], axis=0)
    chance = special.chdtri(len(weights), 0.5) / len(weights) / len(table)
    evenness = np.mean(loadings[0] ** 2) ** 2 / np.mean(loadings[0] ** 4)
    first, second = (
        unit_columns(ends - patterns @ (patterns.T @ ends)) for ends in (own, partners)
    )
    tightness = np.median(np.abs(np.sum(first * second, axis=0)))
    return float(np.median(squares) - chance), float(evenness), float(tightness)


def _outstanding(spikes: Spikes, least_harm: float, most: int = factors.MOST_FACTORS) -> int:
    """Count the harmful spikes before the last gap in the spectrum, or 0 if there is no gap."""
    variances = spikes.variances
    clear = (spikes.harms[:-1] > least_harm) & (variances[:-1] > _GAP * variances[1:])
    return int(np.flatnonzero(clear[:most]).max(initial=-1)) + 1


def _excess_closeness(pilot: Pilot, n_samples: int) -> float:
    """Return the z-score of the nearest neighbours' correlations against independent nodes."""
    if pilot.edges.closest.mean() < _WEAKEST:
        return 0.0
    # This is Fisher's method. Pairs are often found from both ends, which halves the evidence.
    surprises = -np.log(np.maximum(_chances(pilot.edges.closest, pilot, n_samples), _LEAST_CHANCE))
    return float((surprises.mean() - 1) * np.sqrt(len(surprises) / 2))


def _chances(correlations: Floats, pilot: Pilot, n_samples: int) -> Floats:
    """Return the probability that an independent node has any partner this well correlated."""
    freedom = max((n_samples - 2) * (1 - pilot.memory**2) / (1 + pilot.memory**2), 1.0)
    single = special.betainc(freedom / 2, 0.5, np.maximum(1 - correlations**2, 0.0))
    return np.asarray(1 - (1 - single) ** (pilot.n_nodes - 1))


def _compare_loadings(table: Floats, spikes: Spikes) -> _Loadings:
    """Compare loadings in the data's unit and in each node's, and take the more similar."""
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
    """Divide the sums over ends and edges, for each spike."""
    total = below.sum(axis=(0, 2))
    found: Floats = above.sum(axis=(0, 2)) / np.where(total > 0, total, 1.0)
    return found

"""The pairs that the chain visits: all of a small graph's, and the likely of a large one's."""

from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._common.edge_lists import adjacency_of, edges_of
from ..._types import Floats, Integers, Mask
from .pairs import codes_of, find, pairs_of, union

# Counts of pairs, for each node:
_ALL_PAIRS_UP_TO = 128  # rare visits to so many cost no more than those to the likely ones
PARTNERS = 16  # by correlation; several times the edges that few samples can show
_RESIDUAL_PARTNERS = 4  # a node seldom lacks more edges than this after the warm-up
_RARE_BELOW = 0.02  # a probability at which a pair is seldom present when it is passed over
_LIKELY = 0.3  # the triangles of edges that are this probable are worth a look
_HOPELESS = 1e-3  # of the probability of the best pair at either of its nodes


class WorkingSet(NamedTuple):
    """Sorted codes of pairs, and which of them are visited only in every few sweeps."""

    codes: Integers
    rare: Mask


class Search(NamedTuple):
    """Where pairs come from. `allowed` has sorted codes, or is None for all pairs."""

    n_nodes: int
    allowed: Integers | None
    signed: bool
    seed: int

    @property
    def n_pairs(self) -> int:
        return self.n_nodes * (self.n_nodes - 1) // 2 if self.allowed is None else len(self.allowed)

    @property
    def visits_all(self) -> bool:
        return self.n_pairs <= _ALL_PAIRS_UP_TO * self.n_nodes

    def permits(self, codes: Integers) -> Mask:
        return np.ones(len(codes), bool) if self.allowed is None else find(codes, self.allowed)[0]

    def likely(self, factor: Floats, run: _core.Run) -> tuple[Integers, Integers]:
        """Each node's most correlated partners, numbered in a new order of the nodes, and that."""
        if self.n_pairs <= PARTNERS * self.n_nodes:
            return self._all(), np.arange(self.n_nodes)
        pairs, order = _core.nearest_pairs(factor, count=PARTNERS, run=run, **self._rules())
        return codes_of(np.argsort(order)[pairs], self.n_nodes), order.astype(np.int64)

    def first(self, *likely: Integers) -> WorkingSet:
        frequent = union(*likely)
        if not self.visits_all:
            return WorkingSet(frequent, np.zeros(len(frequent), bool))
        codes = self._all()
        return WorkingSet(codes, ~find(codes, frequent)[0])

    def renewed(
        self, codes: Integers, probability: Floats, residuals: Floats, run: _core.Run
    ) -> WorkingSet:
        """The hopeless pairs give way to those whose residuals correlate, or that close triangles.

        `residuals` is a factor of their covariance, and is overwritten.
        """
        pairs = pairs_of(codes, self.n_nodes)
        best = np.zeros(self.n_nodes)
        for ends in pairs.T:
            np.maximum.at(best, ends, probability)
        kept = probability >= _HOPELESS * np.minimum(best[pairs[:, 0]], best[pairs[:, 1]])
        kept |= _core.spanning_pairs(self.n_nodes, pairs, probability, run=run)
        edges = pairs[probability >= _LIKELY]
        del pairs

        residuals /= np.sqrt(np.einsum("ij,ij->i", residuals, residuals) + 1e-300)[:, None]
        correlated = _core.further_pairs(
            residuals, edges, count=_RESIDUAL_PARTNERS, run=run, **self._rules()
        )
        renewed = union(codes[kept], self._closing(edges), codes_of(correlated, self.n_nodes))
        found, places = find(renewed, codes)
        rare = ~found
        rare[found] = is_rare(probability[places])
        return WorkingSet(renewed, rare)

    def _all(self) -> Integers:
        if self.allowed is not None:
            return self.allowed
        return codes_of(np.column_stack(np.triu_indices(self.n_nodes, 1)), self.n_nodes)

    def _rules(self) -> dict[str, Any]:
        allowed = None if self.allowed is None else pairs_of(self.allowed, self.n_nodes)
        return {"allowed": allowed, "signed": self.signed, "seed": self.seed}

    def _closing(self, edges: Integers) -> Integers:
        """The pairs with a common neighbour. Those around a hub would be too many."""
        graph = adjacency_of(self.n_nodes, edges, np.ones(len(edges)))
        middles = graph[np.diff(graph.indptr) <= PARTNERS]
        codes = codes_of(edges_of(middles.T @ middles)[0], self.n_nodes)
        return codes[self.permits(codes)]


def is_rare(probability: Floats) -> Mask:
    return probability < _RARE_BELOW

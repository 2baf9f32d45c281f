"""The pairs that may be edges, and the construction of the core's sampler over them."""

from typing import NamedTuple

import numpy as np

from ... import _core
from ..._types import Integers, Mask
from ..moments.table import Shape, Table
from . import settings
from .hints import Hints, levels_of
from .model import Scaling

NO_PAIRS = np.empty((0, 2), np.int64)


class Candidates(NamedTuple):
    """The pairs between the `nodes` of a table: all of them, or only the `allowed` ones."""

    nodes: Integers
    allowed: Integers | None
    signed: bool

    @property
    def n_pairs(self) -> int:
        n_nodes = len(self.nodes)
        return n_nodes * (n_nodes - 1) // 2 if self.allowed is None else len(self.allowed)

    @property
    def are_few(self) -> bool:
        """Whether the chains can visit all of them."""
        return self.n_pairs <= settings.ALL_PAIRS_UP_TO * len(self.nodes)

    def every_pair(self) -> Integers:
        if self.allowed is not None:
            return self.allowed
        return self.nodes[np.column_stack(np.triu_indices(len(self.nodes), 1))]

    def include(self, pairs: Integers) -> Mask:
        if self.allowed is None or not len(pairs):
            return np.asarray(np.isin(pairs, self.nodes).all(axis=1))
        return np.isin(_codes_of(pairs), _codes_of(self.allowed))


def candidates_of(nodes: Integers, allowed: Integers | None, *, signed: bool) -> Candidates:
    if allowed is not None:
        allowed = allowed[np.isin(allowed, nodes).all(axis=1)]
    return Candidates(nodes, allowed, signed)


def sampler_of(
    table: Table,
    shape: Shape,
    scaling: Scaling,
    candidates: Candidates,
    *,
    hints: Hints | None,
    first_edges: Integers,
    seed: int,
    run: _core.Run,
) -> _core.Sampler:
    """Find the first working set and the blocks. The sampler has no chains yet.

    The working set holds each node's most correlated partners, the pairs with the strongest hints
    and the `first_edges`. If the candidates are few, it also holds all others.
    """
    n_nodes, root = len(candidates.nodes), table.root(student=shape.student)
    pairs, scores = hints or Hints(NO_PAIRS, np.empty(0))
    included = candidates.include(pairs)
    levels = levels_of(Hints(pairs[included], scores[included]), candidates.n_pairs)
    strongest = np.argsort(-levels.of_pairs, kind="stable")[: settings.PARTNERS * n_nodes]
    return _core.Sampler(
        root,
        deviation=scaling.deviation,
        columns=candidates.nodes,
        seen=np.ones(len(root)) if table.seen is None else table.seen,
        scale_centres=scaling.centres,
        levels=levels,
        allowed=candidates.allowed,
        frequent=np.vstack([levels.pairs[strongest], first_edges[candidates.include(first_edges)]]),
        rare=candidates.every_pair() if candidates.are_few else NO_PAIRS,
        signed=candidates.signed,
        dense=n_nodes <= max(settings.DENSE_NODES_A_SAMPLE * root.shape[1], settings.DENSE_NODES),
        n_partners=settings.PARTNERS,
        block_size=max(settings.SMALLEST_BLOCK_LIMIT, -(-n_nodes // settings.BLOCKS)),
        n_samples=table.freedom,
        seed=seed,
        run=run,
    )


def _codes_of(pairs: Integers) -> Integers:
    """One integer for each pair, whichever way round its two nodes are given."""
    first, second = pairs.astype(np.int64).T
    codes: Integers = np.minimum(first, second) << 32 | np.maximum(first, second)
    return codes

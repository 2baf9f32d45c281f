"""The choice of the edges, or of their number and signs, from the sampler's estimate."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .. import _core
from .._common.arguments import is_auto
from .._common.edge_lists import adjacency_of, entries_at
from .._common.options import Options
from .._model.chain import Estimate, Selection, select_edges
from .._model.weights.solver import Edges, edge_budget
from .._types import Floats
from .dataset import Dataset


class Choice(NamedTuple):
    """`edges`, `probability` and `selection` are None where no chain ran.

    Attributes:
        edges: The selected edges, with their mean weights in the data's units.
        prior: The weights towards which the ridge pulls. If J chooses the edges, these are the
            chain's weights at the pairs of the prior network.
        scales: The chain's scales, if J should use them where they differ from its own.
    """

    signed: bool
    edges: Edges | None = None
    probability: sparse.csr_array | None = None
    selection: Selection | None = None
    prior: Edges | None = None
    scales: Floats | None = None


def choose_edges(estimate: Estimate, data: Dataset, options: Options, run: _core.Run) -> Choice:
    n_nodes = len(estimate.diagonal)
    n_active = n_nodes - len(data.recipe.idle)
    selection = select_edges(
        estimate.pairs, estimate.probability, n_nodes, run, n_possible=estimate.n_possible
    )
    count = selection.best
    if options.by_probability and options.degree is not None:
        count = min(edge_budget(options.degree, n_active), len(selection.order))
    chosen = selection.order[:count]
    edges = Edges(np.sort(estimate.pairs[chosen], axis=1), estimate.weights[chosen])

    prior = None
    if data.prior and estimate.uses_hints and not options.by_probability:
        weights = entries_at(
            adjacency_of(n_nodes, estimate.pairs, estimate.weights), data.prior.pairs
        )
        prior = Edges(data.prior.pairs, weights)
    by_chain = options.by_probability or is_auto(options.signed)
    return Choice(
        signed=bool((edges.weights < 0).any()) if by_chain else data.signed,
        edges=edges,
        probability=adjacency_of(n_nodes, estimate.pairs, estimate.probability),
        selection=selection,
        prior=prior,
        scales=estimate.scales if options.by_probability and is_auto(options.standardize) else None,
    )

"""A candidate covariance: the minimiser of J with μ = 0, plus a few principal components."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ... import _core
from ..._common.edge_lists import adjacency_of, precision_of
from ..._gaussian.factor_model import FactorModel
from ..._types import Floats, Integers
from ..chain import Chains
from ..moments.table import Shape, Table, summarise, table_of_root
from ..weights.default_penalty import DEGREE, units_of
from ..weights.solver import ROUGH, Edges, Moments, Penalty, Start, choose_method, solve, start_of

# A remainder below this fraction of the first component's variance is only rounding error.
_LEAST_REST = 1e-6


class Candidate(NamedTuple):
    """The settings of one estimator. They apply equally to a subset of the rows or nodes.

    Attributes:
        power, student: The standardisation and the row weights that define S, as in `Shape`.
        ridge: The coefficient β divided by its unit.
        n_components: The number of principal components that are modelled apart from the graph.
        borrowed: The weight of the related tables' covariance in S.
        averaged: Whether J's precision is averaged with the sampler's posterior mean precision.
    """

    power: float
    student: bool
    signed: bool
    ridge: float
    n_components: int = 0
    borrowed: float = 0.0
    averaged: bool = False


class Related(NamedTuple):
    """The covariance of related tables, and the ratio of each node's own scale to its scale there.

    Related tables also share weak dependences, which a sparse graph cannot hold but S can. The
    covariances are averaged as in regularised discriminant analysis (Friedman 1989, JASA 84:165).
    """

    table: Table
    ratios: Floats

    def on(self, nodes: Integers) -> "Related":
        return Related(self.table.on(nodes), self.ratios[nodes])


class Fitter:
    """Fits candidates to one table, starting each fit from the previous solution.

    `n_nodes` is the number of nodes in the whole graph, of which the table may hold only a subset.
    """

    def __init__(
        self, table: Table, related: Related | None, allowed: Integers | None, n_nodes: int
    ) -> None:
        self.table, self._related, self._allowed, self._n_nodes = table, related, allowed, n_nodes
        # The previous solution is kept in the units of the table.
        self._last: Start | None = None

    def fit(
        self, candidate: Candidate, location: Floats, run: _core.Run
    ) -> tuple[FactorModel, Floats]:
        """Return a model of the second moments about `location`, and a root of the sample's."""
        table, signed = self._with_related(candidate), candidate.signed
        _, scale, _, moments = summarise(table, Shape(candidate.power, candidate.student))
        units = units_of(moments, table.freedom, run, signed=signed, n_nodes=self._n_nodes)
        rest, components = _split_components(moments, candidate.n_components)
        penalty = Penalty(alpha=None, beta=candidate.ridge * units.beta, gamma=0.0, signed=signed)
        method = choose_method("auto", len(scale))
        if method == "sketch" and self._allowed is None:
            # The cap on the degree keeps the memory linear in N.
            penalty = replace(penalty, degree=2 * DEGREE)
        start = self._last and _rescaled(self._last, scale)
        found = start_of(
            solve(
                rest,
                penalty,
                method=method,
                run=run,
                allowed=self._allowed,
                start=start,
                tolerance=ROUGH,
            )
        )
        self._last = _rescaled(found, 1 / scale)
        precision = precision_of(adjacency_of(len(scale), *found.edges), found.alpha, scale)
        if candidate.averaged:
            own = table_of_root(rest.factor * scale[:, None], table.noise, table.freedom)
            precision = (precision + self._of_chain(own, candidate, run)) / 2

        offset = self.table.spread(student=candidate.student).location - location
        offsets = offset[:, None][:, : int(offset.any())]
        model = FactorModel(precision, np.hstack([components * scale[:, None], offsets]))
        return model, np.hstack([table.root(student=candidate.student), offsets])

    def _of_chain(self, table: Table, candidate: Candidate, run: _core.Run) -> sparse.csr_array:
        chains = Chains(
            table,
            Shape(candidate.power, candidate.student),
            np.arange(len(table.noise)),
            signed=candidate.signed,
            allowed=self._allowed,
            hints=None,
            seed=0,
            n_threads=run.n_threads,
        )
        return chains.short_run(None, rough=True).precision()

    def _with_related(self, candidate: Candidate) -> Table:
        if self._related is None or not (part := candidate.borrowed):
            return self.table
        own, (others, ratios) = self.table, self._related
        roots = [
            own.root(student=candidate.student) * np.sqrt(1 - part),
            others.root(student=False) * ratios[:, None] * np.sqrt(part),
        ]
        noise = (1 - part) * own.noise + part * others.noise * ratios**2
        error = (1 - part) ** 2 / own.freedom + part**2 / others.freedom
        return table_of_root(np.hstack(roots), noise, 1 / error)


def blended(model: FactorModel, root: Floats, part: float) -> FactorModel:
    """Return (1 − part) · model + part · root · rootᵀ, as in Ledoit and Wolf (2004)."""
    if not part:
        return model
    loadings = np.hstack([model.loadings * np.sqrt(1 - part), root * np.sqrt(part)])
    return FactorModel(model.precision / (1 - part), loadings)


def _rescaled(start: Start, scale: Floats) -> Start:
    pairs, weights = start.edges
    return Start(Edges(pairs, weights * scale[pairs].prod(axis=1)), start.alpha)


def _split_components(moments: Moments, count: int) -> tuple[Moments, Floats]:
    """Write S as a remainder plus CCᵀ, where C has `count` columns.

    C holds the variance by which the leading principal components exceed the next one, so the
    remainder has the same rank as S. This follows POET (Fan, Liao and Mincheva 2013, JRSS B
    75:603).
    """
    factor = moments.factor
    width = factor.shape[1]
    count = min(count, width - 3)
    if count <= 0:
        return moments, factor[:, :0]
    values, vectors = linalg.eigh(factor.T @ factor, subset_by_index=(width - count - 1, width - 1))
    if values[0] < _LEAST_REST * values[-1]:
        return moments, factor[:, :0]
    kept = np.minimum(values[0] / values[1:], 1)
    directions = factor @ vectors[:, 1:]
    rest = factor - (directions * (1 - np.sqrt(kept))) @ vectors[:, 1:].T
    return Moments(rest, moments.noise), directions * np.sqrt(1 - kept)

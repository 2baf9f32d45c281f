"""One way to estimate a covariance: J with no price for an edge, beside a few components."""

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

_LEAST_REST = 1e-6  # of the first component; less is rounding, with no graph in it


class Candidate(NamedTuple):
    """It means the same on some of the rows and nodes as on all.

    Attributes:
        power, student: The shape of S.
        ridge: β over its unit.
        n_components: The principal components that are kept apart from the graph.
        borrowed: The part of S that is the related tables'.
        averaged: Whether J's precision is averaged with the chain's mean one.
    """

    power: float
    student: bool
    signed: bool
    ridge: float
    n_components: int = 0
    borrowed: float = 0.0
    averaged: bool = False


class Related(NamedTuple):
    """The covariance of related tables, and each node's own scale over the one that it has there.

    The weak links that no sparse graph has are shared too, and only S can carry them. The blend is
    that of regularised discriminant analysis (Friedman 1989, JASA 84:165).
    """

    table: Table
    ratios: Floats

    def on(self, nodes: Integers) -> "Related":
        return Related(self.table.on(nodes), self.ratios[nodes])


class Fitter:
    """Fits candidates to one table, each from the last. `n_nodes` is N, if the table has fewer."""

    def __init__(
        self, table: Table, related: Related | None, allowed: Integers | None, n_nodes: int
    ) -> None:
        self.table, self._related, self._allowed, self._n_nodes = table, related, allowed, n_nodes
        self._last: Start | None = None  # in the table's units

    def fit(
        self, candidate: Candidate, location: Floats, run: _core.Run
    ) -> tuple[FactorModel, Floats]:
        """The model of the second moments about `location`, and a root of those of the samples."""
        table, signed = self._with_related(candidate), candidate.signed
        _, scale, _, moments = summarise(table, Shape(candidate.power, candidate.student))
        units = units_of(moments, table.freedom, run, signed=signed, n_nodes=self._n_nodes)
        rest, components = _split_components(moments, candidate.n_components)
        penalty = Penalty(alpha=None, beta=candidate.ridge * units.beta, gamma=0.0, signed=signed)
        method = choose_method("auto", len(scale))
        if method == "sketch" and self._allowed is None:
            penalty = replace(penalty, degree=2 * DEGREE)  # so that memory stays linear in N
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
        return chains.short_run(None).precision()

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
    """With that part of root · rootᵀ, as Ledoit and Wolf (2004) shrink S towards the identity."""
    if not part:
        return model
    loadings = np.hstack([model.loadings * np.sqrt(1 - part), root * np.sqrt(part)])
    return FactorModel(model.precision / (1 - part), loadings)


def _rescaled(start: Start, scale: Floats) -> Start:
    pairs, weights = start.edges
    return Start(Edges(pairs, weights * scale[pairs].prod(axis=1)), start.alpha)


def _split_components(moments: Moments, count: int) -> tuple[Moments, Floats]:
    """S as the rest plus CCᵀ, where C is what the first components have beyond the next.

    The rest keeps its rank. After POET (Fan, Liao and Mincheva 2013, JRSS B 75:603).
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

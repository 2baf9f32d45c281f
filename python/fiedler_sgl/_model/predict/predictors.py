"""The predictive models of a graph, each of which is fitted when it is first used."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ..._common.edge_lists import adjacency_of, edges_of
from ..._common.runtime import core_run
from ..._gaussian.factor_model import FactorModel
from ..._gaussian.refit import Refit
from ..._types import Floats, Integers
from ..moments.table import Table, default_power
from ..weights.default_penalty import RIDGE
from .candidate import Candidate, Fitter, Related, blended
from .held_out import folds_of, scores_of
from .refit import refit

# Cross-validation chooses among these values. The score changes little between adjacent values.
_RIDGES = tuple(RIDGE * 3.0**step for step in range(-6, 6))
_POWERS = (0.0, 0.5, 1.0)
_COMPONENTS = (0, 2, 8)
_BORROWED = (0.0, 0.4, 0.7, 0.9)
# These are the weights of the sample covariance S in the final covariance.
_PARTS = (0.0, 0.08, 0.18, 0.35, 0.6, 0.9)
# The candidates of a larger graph are scored on a connected subset of this many nodes.
_PATCH = 256
# A step must raise the total held-out score by this many nats, because chance gives smaller gains.
_LEAST_GAIN = 2.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Predictors:
    """The inputs of the models. The tables are copies, so the caller may change the original.

    Attributes:
        table: The table before any preparation.
        prepared: The table from which the graph was learned.
        edges: The adjacency matrix of the graph.
        searches: Whether cross-validation may choose among candidates.
    """

    table: Table
    prepared: Table
    edges: sparse.csr_array
    searches: bool
    student: bool
    signed: bool
    allowed: Integers | None
    related: Related | None
    n_threads: int | None

    @cached_property
    def precision(self) -> sparse.csr_array:
        """The precision matrix refitted on the edges of the graph."""
        return self._best(edges_of(self.edges)[0], whole=False).precision

    @cached_property
    def covariance(self) -> FactorModel | None:
        """The model of the covariance, or None if that is the inverse of `precision`."""
        return self._best(self.allowed, whole=True) if self.searches else None

    @cached_property
    def refit(self) -> Refit | None:
        """The unrestricted Gaussian, or None if the call tuned nothing and so asked only for J."""
        if not self.searches:
            return None
        with core_run(self.n_threads) as run:
            return refit(self.prepared, self.edges, student=self.student, run=run)

    def _best(self, allowed: Integers | None, *, whole: bool) -> FactorModel:
        """Fit the best candidate. A `whole` one may include principal components and S itself."""
        table, n_nodes, parts = self.table, self.edges.shape[0], _PARTS if whole else (0.0,)
        power = default_power(table.variance(), table.freedom, wary=self.searches)
        best, part = Candidate(power, self.student, self.signed, RIDGE), 0.0
        with core_run(self.n_threads) as run:
            nodes, inside = self._patch(allowed)
            related = self.related and self.related.on(nodes)
            folds = self.searches and folds_of(
                table.on(nodes), related, inside, n_nodes, student=self.student
            )
            if folds:
                scores = cache(partial(scores_of, folds=folds, parts=parts, run=run))
                best = _climb(best, self._choices(whole=whole), scores)
                if whole:
                    best = _climb(best._replace(averaged=True), {"averaged": (False, True)}, scores)
                part = parts[int(scores(best).argmax())]
            location = table.spread(student=self.student).location
            model, root = Fitter(table, self.related, allowed, n_nodes).fit(best, location, run)
        return blended(model, root, part)

    def _choices(self, *, whole: bool) -> dict[str, Sequence[Any]]:
        foreign = default_power(self.table.variance(), self.table.freedom)
        choices: dict[str, Sequence[Any]] = {
            "borrowed": _BORROWED if self.related else _BORROWED[:1],
            "ridge": _RIDGES,
            "power": _POWERS[-1:] if foreign else _POWERS,
        }
        if whole:
            choices |= {"student": sorted({False, self.student}), "n_components": _COMPONENTS}
        return choices | {"signed": sorted({False, self.signed})}

    def _patch(self, allowed: Integers | None) -> tuple[Integers, Integers | None]:
        """Return a subset of nodes that are close in the graph, and their allowed pairs."""
        n_nodes = self.edges.shape[0]
        if n_nodes <= _PATCH:
            return np.arange(n_nodes), allowed
        typical = int(np.argsort(self.edges.sum(axis=1))[n_nodes // 2])
        nodes = np.sort(
            breadth_first_order(self.edges, typical, return_predecessors=False)[:_PATCH]
        )
        if allowed is None:
            return nodes, None
        marks = adjacency_of(n_nodes, allowed, np.ones(len(allowed)))
        return nodes, edges_of(marks[nodes][:, nodes])[0]


def _climb(
    best: Candidate, choices: Mapping[str, Sequence[Any]], scores: Callable[[Candidate], Floats]
) -> Candidate:
    """Move one setting at a time to an adjacent value, until no such move improves the score."""
    start = None
    while best != start:
        start = best
        for name, values in choices.items():
            for step in (1, -1):
                while 0 <= (place := values.index(getattr(best, name)) + step) < len(values):
                    trial = best._replace(**{name: values[place]})
                    if not scores(trial).max() > scores(best).max() + _LEAST_GAIN:
                        break
                    best = trial
    return best

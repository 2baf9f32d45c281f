"""What a fit returns, as data. `Graph` adds the methods that need files and pictures."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from .._common.edge_lists import adjacency_of, edges_of, laplacian_of, precision_of
from .._gaussian.factor_model import FactorModel
from .._gaussian.refit import Refit
from .._types import Floats, Name
from .edge_table import edge_table, partial_correlation_of, strongest_first

if TYPE_CHECKING:
    import pandas as pd

    from .._model.predict import Predictors


class Edge(NamedTuple):
    """One undirected edge.

    Attributes
    ----------
    source : str or int
        The name of one node.
    target : str or int
        The name of the other.
    weight : float
        Positive, whatever the edge's sign.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit
    >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
    >>> source, target, weight = graph.edges()[0]
    >>> target - source in (1, 7)
    True
    """

    source: Name
    target: Name
    weight: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GraphRecord:
    """The fields of a `Graph`, which documents them, and what follows from them alone."""

    adjacency: sparse.csr_array
    names: list[Name]
    params: dict[str, Any]
    n_samples: int
    location: Floats
    scale: Floats
    sample_weights: Floats
    fiedler_value: float
    fiedler_vector: Floats
    objective: float
    gap: float | None
    converged: bool
    n_iter: int
    tuning: dict[str, Floats] = field(default_factory=dict)
    dropped: list[Name] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    probability: sparse.csr_array | None = None
    # Ones at the edges whose sign is −1; None if there are none.
    _negative: sparse.csr_array | None = None
    # Ones at the edges that J added to the chain's; None if there are none.
    _added: sparse.csr_array | None = None
    # The graph's edges refitted to the data as given; None if that is the graph's own precision.
    _precision: sparse.csr_array | None = None
    # The best estimate of the covariance; None if that is the inverse of `precision`.
    _covariance: FactorModel | None = None
    # The unrestricted Gaussian on the edges; None if there is none.
    _refit: Refit | None = None
    # What makes those three when one is first used.
    _predictors: "Predictors | None" = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the predictors, and not the samples that they are made from."""
        made = {"_precision": refitted_precision(self), "_covariance": covariance_model(self)}
        return vars(self) | made | {"_refit": refit_of(self), "_predictors": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the fields that came later."""
        vars(self).update({"notes": []} | state)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def n_edges(self) -> int:
        """The number of edges, each counted once."""
        return int(self.adjacency.nnz) // 2

    @property
    def laplacian(self) -> sparse.csr_array:
        """L = diag(W1) − W."""
        return laplacian_of(self.adjacency)

    @property
    def signed_adjacency(self) -> sparse.csr_array:
        """The weights, negative where two nodes move against each other."""
        if self._negative is None:
            return self.adjacency.copy()
        return sparse.csr_array(self.adjacency - 2 * self.adjacency.multiply(self._negative))

    @property
    def partial_correlation(self) -> sparse.csr_array:
        """The correlation of each edge's two nodes given all other nodes.

        With many samples it approaches that of the Gaussian of maximum likelihood on these edges.
        """
        restricted = restricted_partial_correlation(self)
        if (refit := refit_of(self)) is None:
            return restricted
        pairs, values = edges_of(restricted)
        return adjacency_of(self.n_nodes, pairs, refit.blend(values, refit.partial_correlations))

    @property
    def precision(self) -> sparse.csr_array:
        """A sparse inverse covariance of the data as given, on the graph's edges."""
        if (refitted := refitted_precision(self)) is not None:
            return refitted.copy()
        return precision_of(self.signed_adjacency, self.params["alpha"], self.scale)

    def covariance(self) -> Floats:
        """The best estimate of the covariance, in the data's units.

        It holds the weak links and the common causes that the graph leaves out, so it is not the
        inverse of `precision`.

        Returns
        -------
        numpy.ndarray
            N × N and positive definite. One that would not fit in memory is a ValueError.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
        >>> graph.covariance().shape
        (8, 8)
        """
        return model_of(self).toarray()

    def edges(self) -> list[Edge]:
        """Every edge once, strongest first.

        Returns
        -------
        list of Edge
            The weights are positive; `table` has the signs.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
        >>> len(graph.edges()) == graph.n_edges
        True
        """
        pairs, weights = strongest_first(self.adjacency)
        rows = zip(*pairs.T.tolist(), weights.tolist(), strict=True)
        return [Edge(self.names[i], self.names[j], weight) for i, j, weight in rows]

    def table(self, fdr: float | None = None) -> "pd.DataFrame":
        """The edges as a frame, strongest first.

        Parameters
        ----------
        fdr : float, optional
            List only the edges to believe, most probable first: the longest list whose expected
            fraction of false edges is at most this. The list never has an edge that was added for
            connectivity.

        Returns
        -------
        pandas.DataFrame
            source, target, weight, sign, partial_correlation and probability, which is NaN if no
            chain ran.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
        >>> graph.table(fdr=0.01)["sign"].tolist()
        [1, 1, 1, 1, 1, 1, 1, 1]
        """
        partial = self.partial_correlation
        return edge_table(
            self.names, self.signed_adjacency, partial, self.probability, fdr, self._added
        )


def refitted_precision(graph: GraphRecord) -> sparse.csr_array | None:
    return graph._predictors.precision if graph._predictors else graph._precision


def restricted_partial_correlation(graph: GraphRecord) -> sparse.csr_array:
    """The partial correlations of J's own model, L + αI."""
    return partial_correlation_of(graph.signed_adjacency, graph.params["alpha"])


def refit_of(graph: GraphRecord) -> Refit | None:
    return graph._predictors.refit if graph._predictors else graph._refit


def covariance_model(graph: GraphRecord) -> FactorModel | None:
    return graph._predictors.covariance if graph._predictors else graph._covariance


def model_of(graph: GraphRecord) -> FactorModel:
    """`graph.covariance()`, without anything N × N."""
    return covariance_model(graph) or FactorModel(graph.precision, np.zeros((graph.n_nodes, 0)))

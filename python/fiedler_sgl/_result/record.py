"""The data of a fit's result. `Graph` adds the methods that need files and pictures."""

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
        The name of the other node.
    weight : float
        The absolute weight, which is positive even for a negative edge.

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
    """The fields that `Graph` documents, and the quantities that are computed from them alone."""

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
    # This has ones at the negative edges, and is None if there are none.
    _negative: sparse.csr_array | None = None
    # This has ones at the edges that J added to the sampler's, and is None if there are none.
    _added: sparse.csr_array | None = None
    # This is the precision refitted to the unprepared data, or None if L + αI is used.
    _precision: sparse.csr_array | None = None
    # This is the model of `covariance()`, or None if that is the inverse of `precision`.
    _covariance: FactorModel | None = None
    # This is the unrestricted Gaussian on the edges, or None if none was fitted.
    _refit: Refit | None = None
    # If this is present, it computes each of the three models above when it is first used.
    _predictors: "Predictors | None" = None

    def __getstate__(self) -> dict[str, Any]:
        """Fit the three models now, so that a pickle does not have to hold the samples."""
        made = {"_precision": refitted_precision(self), "_covariance": covariance_model(self)}
        return vars(self) | made | {"_refit": refit_of(self), "_predictors": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give defaults to the fields that a pickle of an earlier release lacks."""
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
        """The Laplacian L = diag(W1) − W of W = `adjacency`, which has no signs.

        A negative edge enters L as a positive edge of the same weight. The signed Laplacian is
        ``graph.laplacian + graph.adjacency - graph.signed_adjacency``.
        """
        return laplacian_of(self.adjacency)

    @property
    def signed_adjacency(self) -> sparse.csr_array:
        """The matrix of weights, in which the negative edges have negative entries."""
        if self._negative is None:
            return self.adjacency.copy()
        return sparse.csr_array(self.adjacency - 2 * self.adjacency.multiply(self._negative))

    @property
    def partial_correlation(self) -> sparse.csr_array:
        """The correlation of each edge's two nodes, given all other nodes.

        It is a weighted average of two estimates on the graph's edges: that of the model L + αI,
        and that of the maximum-likelihood Gaussian, whose weight grows with the number of samples.
        If the sampler did not run, only the first is used.
        """
        restricted = restricted_partial_correlation(self)
        if (refit := refit_of(self)) is None:
            return restricted
        pairs, values = edges_of(restricted)
        return adjacency_of(self.n_nodes, pairs, refit.blend(values, refit.partial_correlations))

    @property
    def precision(self) -> sparse.csr_array:
        """A sparse inverse covariance on the graph's edges, for the data before preparation."""
        if (refitted := refitted_precision(self)) is not None:
            return refitted.copy()
        return precision_of(self.signed_adjacency, self.params["alpha"], self.scale)

    def covariance(self) -> Floats:
        """Return the dense estimate of the covariance, in the units of the data.

        The estimate includes the weak dependences and the latent factors that the graph leaves out.
        It therefore usually predicts better than `precision`, and is not its inverse.

        Returns
        -------
        numpy.ndarray
            A positive definite N × N matrix.

        Raises
        ------
        ValueError
            If the matrix would not fit in memory.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
        >>> graph.covariance().shape
        (8, 8)
        """
        return model_of(self).toarray()

    def edges(self) -> list[Edge]:
        """Return every edge once, in order of decreasing weight.

        Returns
        -------
        list of Edge
            The edges. All their weights are positive, and `table` gives the signs.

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
        """Return the edges as a frame, in order of decreasing weight.

        Parameters
        ----------
        fdr : float, optional
            A false-discovery rate. If it is given, the edges are sorted by decreasing probability,
            and the table is the longest list whose expected fraction of false edges is at most
            `fdr`. That list never has an edge that was added for connectivity.

        Returns
        -------
        pandas.DataFrame
            A frame with the columns source, target, weight, sign, partial_correlation and
            probability. The probability is NaN if the sampler did not run.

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
    """Return the partial correlations of the model that J fits, whose precision is L + αI."""
    return partial_correlation_of(graph.signed_adjacency, graph.params["alpha"])


def refit_of(graph: GraphRecord) -> Refit | None:
    return graph._predictors.refit if graph._predictors else graph._refit


def covariance_model(graph: GraphRecord) -> FactorModel | None:
    return graph._predictors.covariance if graph._predictors else graph._covariance


def model_of(graph: GraphRecord) -> FactorModel:
    """Return the model of `graph.covariance()` without forming an N × N matrix."""
    return covariance_model(graph) or FactorModel(graph.precision, np.zeros((graph.n_nodes, 0)))

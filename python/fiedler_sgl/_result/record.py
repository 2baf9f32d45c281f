"""What a fit returns, as data. `Graph` adds the methods that need files and pictures."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._common.edge_lists import laplacian_of
from .._types import Floats, Name


class Edge(NamedTuple):
    """One undirected edge, by node names."""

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
    def precision(self) -> sparse.csr_array:
        """The model's inverse covariance in the data's units: L + αI, with `scale` undone."""
        unscale = sparse.diags_array(1 / self.scale)
        shifted = laplacian_of(self.adjacency, self.params["alpha"])
        return sparse.csr_array(unscale @ shifted @ unscale)

    def edges(self) -> list[Edge]:
        """Every edge once, strongest first. `pandas.DataFrame(graph.edges())` is a table."""
        upper = sparse.triu(self.adjacency, format="coo")
        order = np.lexsort((upper.col, upper.row, -upper.data))
        columns = (part[order].tolist() for part in (upper.row, upper.col, upper.data))
        return [Edge(self.names[i], self.names[j], w) for i, j, w in zip(*columns, strict=True)]

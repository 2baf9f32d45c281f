"""The result of a fit."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from ._matrices import laplacian_of
from ._types import Floats, Name

if TYPE_CHECKING:
    from ._files import FilePath
    from ._input import Layout


class Edge(NamedTuple):
    """One undirected edge, by node names."""

    source: Name
    target: Name
    weight: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Graph:
    """A learned graph, and the Gaussian model that it stands for.

    Attributes:
        adjacency: The symmetric N × N weights, between the nodes divided by `scale`.
        names: The node names: the input's labels, or the positions 0 to N − 1.
        params: The options of the fit, with the values that "auto" became.
        n_samples: The number of samples that the fit saw.
        location: What was subtracted from each node.
        scale: What each node was then divided by; all ones unless standardised.
        sample_weights: The weight of each sample; all ones unless robust.
        fiedler_value: λ₂ of the Laplacian.
        fiedler_vector: A unit eigenvector of it.
        objective: J of this graph.
        gap: A proven bound on h − min h: over all graphs if μ = 0, else over those on these
            edges. None if the method proves none.
        converged: Whether the solver reached its tolerance.
        n_iter: The steps that the solver took.
        tuning: The candidates that were scored, as columns of equal length; empty if none were.
        dropped: The names of the nodes that `drop_constant` left out.
    """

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

    def interpolate(self, Y: Any, *, nodes: Layout = "columns") -> Any:
        """Fill the NaNs of new samples with the model's conditional mean.

        Y is one sample or a table, and comes back as a copy of the same kind. A frame is matched
        by name. Values that were seen, and columns that are not nodes, stay as they are.
        """
        from ._inference import posterior_mean

        return posterior_mean(self, Y, nodes, noise=0.0)

    def denoise(
        self, Y: Any, *, noise: float | Literal["auto"] = "auto", nodes: Layout = "columns"
    ) -> Any:
        """The model's mean for new samples that carry white noise, with any NaNs filled.

        Y is as for `interpolate`. `noise` is the noise's variance, in the data's units squared;
        "auto" is the variance under which Y is most likely.
        """
        from ._inference import posterior_mean

        return posterior_mean(self, Y, nodes, noise=noise)

    def to_networkx(self) -> Any:
        """A `networkx.Graph`, with "weight" on its edges and "fiedler" on its nodes."""
        from ._export import to_networkx

        return to_networkx(self)

    def save(self, path: FilePath) -> None:
        """Write a file, whole or not at all, in the format that its extension names.

        .npz holds everything, for `fiedler_sgl.load`. .csv and .tsv are the edge table, .graphml
        is for Gephi and Cytoscape, and .mtx is the adjacency in Matrix Market form.
        """
        from ._export import save

        save(self, path)

    def plot(
        self,
        coords: Any = None,
        *,
        kind: Literal["graph", "adjacency", "tuning"] = "graph",
        labels: bool | Literal["auto"] = "auto",
        ax: Any = None,
    ) -> Any:
        """Draw with matplotlib, and return the axes.

        Args:
            coords: The (x, y) of each node: N × 2, or a dict or pandas frame by name. For a map,
                that is longitude, then latitude. By default the nodes are laid out.
            kind: The graph, its adjacency matrix in Fiedler order, or the tuning curve.
            labels: Whether to write the node names; "auto" does where they have room.
            ax: The axes to draw on; by default those of a new figure.
        """
        from ._plot import plot

        return plot(self, coords, kind=kind, labels=labels, ax=ax)

    def __repr__(self) -> str:
        status = "" if self.converged else ", NOT converged"
        return (
            f"<Graph of {self.n_nodes} nodes from {self.n_samples} samples: {self.n_edges} edges, "
            f"mean degree {2 * self.n_edges / self.n_nodes:.1f}, "
            f"Fiedler value {self.fiedler_value:.3g}, method {self.params['method']}{status}>"
        )

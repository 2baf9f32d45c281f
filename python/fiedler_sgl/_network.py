"""The results of `sparsify`, `augment` and `cheeger_cut`. Pickles name this module."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import sparse

from ._common.extras import require
from ._common.streams import FilePath
from ._networks.edge_list import EdgeList
from ._types import Floats, Integers, Mask

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A graph that `sparsify` or `augment` has made.

    Attributes
    ----------
    adjacency : scipy.sparse.csr_array
        The symmetric N × N weights. The weights of parallel edges are added together.
    names : list
        The nodes' names in the input, or their positions if the input had no names.
    fiedler_value : float
        λ₂ of the Laplacian.
    upper_bound : float
        A proven bound: no permitted choice of that many edges has a larger λ₂.
    notes : list of str
        Sentences on the parts of the input that were ignored.
    """

    _edges: EdgeList
    fiedler_value: float
    upper_bound: float
    _removed: Integers  # the pairs of the input's edges that were not kept
    _n_added: int = 0  # the new edges are the last ones

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        return self._edges.adjacency()

    @property
    def names(self) -> list[Any]:
        return self._edges.names

    @property
    def notes(self) -> list[str]:
        return list(self._edges.notes)

    def table(self) -> "pd.DataFrame":
        """List the edges in the order of the input, followed by any new ones.

        Returns
        -------
        pandas.DataFrame
            The columns source, target and weight, with a row for each of any parallel edges.
        """
        from ._files.network_files import edge_frame

        return edge_frame(self._edges)

    def to_networkx(self) -> Any:
        """Convert the graph for NetworkX.

        Returns
        -------
        networkx.Graph
            Each edge has the attribute "weight". With parallel edges, it is a `MultiGraph`.
        """
        networkx, edges = require("networkx", "networkx"), self._edges
        is_simple = len(np.unique(edges.keys())) == edges.n_edges
        network = networkx.Graph() if is_simple else networkx.MultiGraph()
        network.add_nodes_from(edges.names)
        network.add_weighted_edges_from(
            (*edges.ends(edge), weight) for edge, weight in enumerate(edges.weights.tolist())
        )
        return network

    def save(self, path: FilePath, *, coords: Any = None) -> None:
        """Write a file in the format that its extension names.

        Parameters
        ----------
        path : str or path
            .npz holds everything, for `fiedler_sgl.load`. .csv and .tsv hold the rows of `table`,
            .graphml is for Gephi and Cytoscape, .mtx is the adjacency in Matrix Market form, and
            .html is an interactive page.
        coords : array, dict or frame, optional
            The coordinates for a page, as for `plot`.
        """
        from ._files.archive import Extras
        from ._files.network_files import save_network

        fields = {"fiedler_value": self.fiedler_value, "upper_bound": self.upper_bound}
        fields["n_added"] = self._n_added
        extras = Extras("network", fields=fields, arrays={"removed": self._removed.ravel()})
        save_network(self._edges, path, extras, title=self._headline(), coords=coords)

    def plot(
        self, coords: Any = None, *, labels: bool | Literal["auto"] = "auto", ax: Any = None
    ) -> Any:
        """Draw the graph with matplotlib. New edges are orange, and removed edges are light grey.

        Parameters
        ----------
        coords : array, dict or frame, optional
            The (x, y) of each node, as an N × 2 array or by name. By default they are computed.
        labels : bool or "auto"
            Whether to write the nodes' names. "auto" writes them on a small graph.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from ._files.network_picture import draw_edges

        is_new = np.arange(self._edges.n_edges) >= self._edges.n_edges - self._n_added
        title = f"{self._edges.n_edges:,} edges, Fiedler value {self.fiedler_value:.3g}"
        return draw_edges(self._edges, coords, labels, ax, title, is_new, removed=self._removed)

    def _headline(self) -> str:
        change = f" ({self._n_added} added)" if self._n_added else ""
        change += f" ({len(self._removed)} removed)" if len(self._removed) else ""
        return (
            f"Graph of {self._edges.n_nodes} nodes and {self._edges.n_edges} edges{change}: "
            f"Fiedler value {self.fiedler_value:.4g}, upper bound {self.upper_bound:.4g}"
        )

    def __repr__(self) -> str:
        return "\n".join([f"<{self._headline()}>", *(f"- {note}" for note in self.notes)])


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A division of a graph's nodes into two sides, as `cheeger_cut` returns it.

    Attributes
    ----------
    fiedler_value : float
        λ₂ of the Laplacian. It is 0 for a disconnected graph.
    fiedler_vector : numpy.ndarray
        A unit eigenvector of λ₂ whose entries sum to zero.
    side : numpy.ndarray of bool
        True for the nodes of the smaller side.
    ratio : float
        The total weight of the edges between the sides, divided by the size of the smaller side.
    names : list
        The nodes' names in the input, or their positions if the input had no names.
    notes : list of str
        Sentences on the parts of the input that were ignored.
    """

    fiedler_value: float
    fiedler_vector: Floats
    side: Mask
    ratio: float
    names: list[Any]
    notes: list[str]

    def _headline(self) -> str:
        n_marked = int(self.side.sum())
        return (
            f"Cut of {len(self.side)} nodes into {n_marked} and {len(self.side) - n_marked}: "
            f"ratio {self.ratio:.4g}, Fiedler value {self.fiedler_value:.4g}"
        )

    def __repr__(self) -> str:
        return "\n".join([f"<{self._headline()}>", *(f"- {note}" for note in self.notes)])

"""The result of a fit. Pickles name this module, so `Graph` and `Edge` must stay in it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ._common.streams import FilePath
from ._result.record import Edge, GraphRecord
from ._result.summary import findings, headline
from ._tables.columns.samples import Layout

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Edge", "Graph"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Graph(GraphRecord):
    """A learned graph, and the Gaussian model that it stands for.

    Attributes
    ----------
    adjacency : scipy.sparse.csr_array
        The symmetric N × N weights, all positive, between the nodes divided by `scale`.
    probability : scipy.sparse.csr_array or None
        For each pair that has a chance, that of being an edge. None if no chain ran.
    names : list
        The nodes' labels in the input, or their positions if it had none.
    dropped : list
        The same for the columns that `drop_constant` left out.
    params : dict
        The options of the fit, with the values that "auto" became.
    n_samples : int
        The number of samples that the fit saw.
    location : numpy.ndarray
        Each node's mean, in the data as given.
    scale : numpy.ndarray
        What each prepared node was divided by.
    sample_weights : numpy.ndarray
        The weight of each sample; all ones unless robust.
    fiedler_value : float
        λ₂ of the Laplacian, which says how hard the graph is to cut in two.
    fiedler_vector : numpy.ndarray
        A unit eigenvector of λ₂.
    objective : float
        J of this graph, as `fit` defines it.
    gap : float or None
        A proven bound on how much other weights could lower J, without its count of edges. None
        if the method proves none.
    converged : bool
        Whether the solver of the weights reached its tolerance.
    n_iter : int
        The steps that it took.
    tuning : dict
        The expected F1 of sparser and denser graphs, as columns; empty if no chain ran.
    notes : list of str
        Sentences on what was noticed in the data, what was done, and how to undo it.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit
    >>> fit(datasets.signals(datasets.grid_graph(9), 200)).n_nodes
    9
    """

    def node_table(self, n_modules: int | None = None) -> "pd.DataFrame":
        """How central each node is, and which module it belongs to.

        Parameters
        ----------
        n_modules : int, optional
            The number of modules; by default the graph's own structure decides.

        Returns
        -------
        pandas.DataFrame
            A row for each of `names`, in that order: node; degree; strength and
            expected_influence, the sums of its absolute and signed partial correlations;
            predictability, the share of its variance that its neighbours explain; module,
            numbered from 0 by falling size; and fiedler, its entry of `fiedler_vector`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.grid_graph(9), 200))
        >>> graph.node_table(n_modules=2)["module"].nunique()
        2
        """
        from ._result.node_table import node_table

        return node_table(self, n_modules)

    def interpolate(self, Y: Any, *, nodes: Layout = "columns") -> Any:
        """Fill the NaNs of new samples with their conditional mean under `covariance()`.

        Parameters
        ----------
        Y : array or frame
            One sample or a table. A frame is matched by name.
        nodes : {"columns", "rows"}
            Where Y has its nodes.

        Returns
        -------
        array or frame
            A copy of Y. Values that were seen, and columns that are not nodes, stay as they are.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.grid_graph(4), 200))
        >>> bool(graph.interpolate([2, float("nan"), 2, 2])[1] > 1)
        True
        """
        from ._result.inference import posterior_mean

        return posterior_mean(self, Y, nodes, noise=0.0)

    def denoise(
        self, Y: Any, *, noise: float | Literal["auto"] = "auto", nodes: Layout = "columns"
    ) -> Any:
        """The model's mean for new samples that carry white noise, with any NaNs filled.

        Parameters
        ----------
        Y, nodes
            As for `interpolate`.
        noise : float or "auto"
            The noise's variance, in the data's units squared; "auto" is the variance under which
            Y is most likely.

        Returns
        -------
        array or frame
            A copy of Y, of the same kind.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> graph = fit(datasets.signals(datasets.grid_graph(4), 200))
        >>> bool(graph.denoise([0, 5, 0, 0], noise=1)[1] < 4)
        True
        """
        from ._result.inference import posterior_mean

        return posterior_mean(self, Y, nodes, noise=noise)

    def to_networkx(self) -> Any:
        """The graph for NetworkX.

        Returns
        -------
        networkx.Graph
            Edges carry the columns of `table`, and nodes those of `node_table`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> "module" in fit(datasets.signals(datasets.grid_graph(9), 200)).to_networkx().nodes[0]
        True
        """
        from ._files.networks import to_networkx

        return to_networkx(self)

    def to_igraph(self) -> Any:
        """The graph for igraph.

        Returns
        -------
        igraph.Graph
            Edges carry the columns of `table`, and nodes "name" and those of `node_table`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> fit(datasets.signals(datasets.grid_graph(4), 200)).to_igraph().vs["name"]
        ['0', '1', '2', '3']
        """
        from ._files.networks import to_igraph

        return to_igraph(self)

    def save(self, path: FilePath, *, coords: Any = None) -> None:
        """Write a file, whole or not at all, in the format that its extension names.

        Parameters
        ----------
        path : str or path
            .npz holds everything, for `fiedler_sgl.load`. .csv and .tsv are the rows of `edges`,
            .graphml is for Gephi and Cytoscape, and .mtx is the adjacency in Matrix Market form.
            .html is the page of `explore`, which works offline.
        coords : array, dict or frame, optional
            For a page, as for `plot`.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> from fiedler_sgl import datasets, fit
        >>> with TemporaryDirectory() as folder:
        ...     fit(datasets.signals(datasets.grid_graph(9), 200)).save(f"{folder}/graph.graphml")
        """
        from ._files.export import save

        save(self, path, coords=coords)

    def explore(self, coords: Any = None) -> Any:
        """A page on which to zoom, search by name, sort the nodes and see one module alone.

        Parameters
        ----------
        coords : array, dict or frame, optional
            As for `plot`.

        Returns
        -------
        object
            What a notebook shows. `save("graph.html")` writes the same page to a file.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> fit(datasets.signals(datasets.grid_graph(9), 200)).explore().html[:15]
        '<!DOCTYPE html>'
        """
        from ._pictures.page import Page

        return Page(self, coords)

    def plot(
        self,
        coords: Any = None,
        *,
        kind: Literal["graph", "nodes", "adjacency", "tuning"] = "graph",
        labels: bool | Literal["auto"] = "auto",
        ax: Any = None,
    ) -> Any:
        """Draw with matplotlib.

        Parameters
        ----------
        coords : array, dict or frame, optional
            The (x, y) of each node: N × 2, or by name. For a map, that is longitude, then
            latitude. By default the nodes are laid out, module by module.
        kind : {"graph", "nodes", "adjacency", "tuning"}
            The graph, the strength and predictability of its nodes, its adjacency matrix in
            Fiedler order, or the tuning curve.
        labels : bool or "auto"
            Whether to write the node names; "auto" does where they have room.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            Of the two that "nodes" draws, those of strength.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> fit(datasets.signals(datasets.grid_graph(9), 200)).plot(kind="nodes").get_xlabel()
        'strength'
        """
        from ._pictures.plot import plot

        return plot(self, coords, kind=kind, labels=labels, ax=ax)

    def __repr__(self) -> str:
        notes = [f"- {note}" for note in self.notes]
        return "\n".join([f"<{headline(self)}>", *notes, *findings(self)])

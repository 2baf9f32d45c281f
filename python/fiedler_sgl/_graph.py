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
    """A learned graph, together with the Gaussian model that it defines.

    N is the number of nodes, J is the objective that `fit` defines, and "the sampler" is the MCMC
    sampler that estimates the edge probabilities.

    Attributes
    ----------
    adjacency : scipy.sparse.csr_array
        The symmetric N × N matrix of weights. It has no signs: a negative edge has a positive entry
        here, and a negative one in `signed_adjacency`. The weights refer to the prepared columns
        after division by `scale`.
    probability : scipy.sparse.csr_array or None
        The posterior probability that each pair of nodes is an edge. Pairs that the sampler ruled
        out are not stored. It is None if the sampler did not run.
    names : list
        The labels that the nodes had in the input, or their positions if the input had no labels.
    dropped : list
        The labels or positions of the columns that `drop_constant` left out.
    params : dict
        The options of the fit, with each "auto" replaced by the value that was chosen.
    n_samples : int
        The number of samples in the input.
    location : numpy.ndarray
        The mean of each node, in the units of the input.
    scale : numpy.ndarray
        The number by which each prepared column was divided before the weights were fitted.
    sample_weights : numpy.ndarray
        The weight of each sample in the fit. A robust fit gives outlying samples less weight.
    fiedler_value : float
        The second smallest eigenvalue λ₂ of `laplacian`. It is zero for a disconnected graph, and
        it is larger the harder the graph is to cut in two.
    fiedler_vector : numpy.ndarray
        An eigenvector of λ₂, with unit length.
    objective : float
        The value of J at this graph.
    gap : float or None
        The duality gap, which is an upper bound on how much other weights could lower J, apart from
        J's term for the number of edges. It is None if the solver gives no bound.
    converged : bool
        Whether the solver of the weights reached its tolerance. This says nothing about the
        sampler.
    n_iter : int
        The number of iterations that the solver took.
    tuning : dict
        The columns of a table that gives the expected F1 score of the edges, for this graph and for
        sparser and denser ones. It is empty if the sampler did not run.
    notes : list of str
        Sentences that say what the fit detected in the data, what it did, and which option changes
        that.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit
    >>> fit(datasets.signals(datasets.grid_graph(9), 200)).n_nodes
    9
    """

    def node_table(self, n_modules: int | None = None) -> "pd.DataFrame":
        """Return a table of each node's centrality and module.

        A module is a group of nodes that are linked more strongly to each other than to the rest.

        Parameters
        ----------
        n_modules : int, optional
            The number of modules. By default it is chosen from the graph.

        Returns
        -------
        pandas.DataFrame
            One row for each node, in the order of `names`, with these columns:

            - node: the name of the node.
            - degree: the number of its edges.
            - strength: the sum of its absolute partial correlations.
            - expected_influence: the sum of its partial correlations, with their signs.
            - predictability: the fraction of its variance that its neighbours explain (R²).
            - module: its module. Module 0 is the largest.
            - fiedler: its entry in `fiedler_vector`.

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
        """Replace each NaN in new samples by its conditional mean under `covariance()`.

        Parameters
        ----------
        Y : array or frame
            One sample, or a table of samples. The nodes of a frame are matched by name.
        nodes : {"columns", "rows"}
            Whether the nodes are the columns or the rows of Y.

        Returns
        -------
        array or frame
            A copy of Y. Observed values, and columns that are not nodes, are unchanged.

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
        """Remove white noise from new samples, and fill in their NaNs.

        The result is the conditional mean of a signal with the covariance `covariance()`, given
        that Y is this signal plus independent Gaussian noise.

        Parameters
        ----------
        Y, nodes
            These have the same meaning as in `interpolate`.
        noise : float or "auto"
            The variance of the noise, in the squared units of the data. "auto" uses its
            maximum-likelihood estimate from Y.

        Returns
        -------
        array or frame
            The denoised samples, in a table of the same type as Y.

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
        """Convert the graph to a NetworkX graph.

        Returns
        -------
        networkx.Graph
            The edges have the columns of `table` as attributes, and the nodes have those of
            `node_table`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> "module" in fit(datasets.signals(datasets.grid_graph(9), 200)).to_networkx().nodes[0]
        True
        """
        from ._files.networks import to_networkx

        return to_networkx(self)

    def to_igraph(self) -> Any:
        """Convert the graph to an igraph graph.

        Returns
        -------
        igraph.Graph
            The edges have the columns of `table` as attributes. The nodes have the attribute "name"
            and the columns of `node_table`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit
        >>> fit(datasets.signals(datasets.grid_graph(4), 200)).to_igraph().vs["name"]
        ['0', '1', '2', '3']
        """
        from ._files.networks import to_igraph

        return to_igraph(self)

    def save(self, path: FilePath, *, coords: Any = None) -> None:
        """Write the graph to a file, in the format that the extension names.

        If writing fails, no partial file is left.

        Parameters
        ----------
        path : str or path
            A .npz file holds the whole result, and `fiedler_sgl.load` reads it. A .graphml file is
            for Gephi and Cytoscape. A .html file is the page of `explore`, and works offline. A
            .csv or .tsv file holds the rows of `edges`, and a .mtx file holds `adjacency` in Matrix
            Market format. These three have no signs; ``table().to_csv(path)`` writes a table that
            has them.
        coords : array, dict or frame, optional
            The positions of the nodes in a .html page, as in `plot`.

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
        """Make an interactive page on which to zoom, search for nodes and inspect modules.

        Parameters
        ----------
        coords : array, dict or frame, optional
            The positions of the nodes, as in `plot`.

        Returns
        -------
        object
            An object that a notebook displays as the page. `save("graph.html")` writes the same
            page to a file.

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
        """Draw the graph, or a chart about it, with matplotlib.

        Parameters
        ----------
        coords : array, dict or frame, optional
            The position (x, y) of each node, as an N × 2 array, or as a dict or frame indexed by
            name. For a map, x is the longitude. The columns of a frame may come in either order if
            they are named lat and lon. By default a layout is computed that keeps each module
            together.
        kind : {"graph", "nodes", "adjacency", "tuning"}
            "graph" draws the nodes and edges. "nodes" draws the strength and predictability of each
            node. "adjacency" draws the matrix of weights, with the nodes sorted by the Fiedler
            vector. "tuning" draws the expected F1 score against the mean degree.
        labels : bool or "auto"
            Whether to write the names of the nodes. "auto" writes them for up to 60 nodes.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on. "nodes" draws two panels, and returns that of strength.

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

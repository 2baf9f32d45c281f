"""The result of `posterior`. Pickles name this module, so `Posterior` must stay in it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import sparse

from .._common.arguments import check_choice
from .._common.edge_lists import edges_of, entries_at
from .._common.streams import FilePath
from .._files.archive import Extras, Saved
from .._graph import Graph
from .._result.edge_table import check_fdr, n_discoveries
from .._types import Floats

if TYPE_CHECKING:
    import pandas as pd

KIND = "posterior"
_LEAST_DRAWN = 0.1  # the many pairs below this probability would clutter the picture
_LEAST_ON_PAGE = 0.5  # the slider starts with the edges that are more likely than not


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior:
    """How likely each edge is.

    Attributes
    ----------
    graph : Graph
        The result of `fit`, with the same options.
    probability : scipy.sparse.csr_array
        For each pair of `graph.names`, the chance that it is an edge. Pairs below 0.1 / N are
        left out, unless they are edges of `graph`.
    mean : scipy.sparse.csr_array
        The posterior mean of each pair's weight, with its sign, in the units of
        `graph.signed_adjacency`. An absent edge counts as 0.
    notes : list of str
        Those of `graph`, then how the probabilities were found.
    converged : bool
        Whether the chains converged, as judged by R̂.

    Examples
    --------
    >>> from fiedler_sgl import datasets, posterior
    >>> found = posterior(datasets.signals(datasets.grid_graph(9), 200))
    >>> found.probability.shape
    (9, 9)
    """

    graph: Graph
    probability: sparse.csr_array
    mean: sparse.csr_array
    notes: list[str]
    converged: bool
    # The diagonal of the mean precision, in the units of `mean`.
    _diagonal: Floats
    # N × 2: the 5% and 95% quantiles of each node's strength over the draws. Old files have none.
    _strength: Floats | None = None

    def table(self, fdr: float | None = None) -> "pd.DataFrame":
        """The pairs, most probable first.

        Parameters
        ----------
        fdr : float, optional
            The list is the longest whose expected share of false edges is at most this. By
            default it has every pair of `probability`.

        Returns
        -------
        pandas.DataFrame
            The columns of `graph.table()`. Weights, signs and partial correlations are those of
            `mean`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, posterior
        >>> found = posterior(datasets.signals(datasets.grid_graph(9), 200))
        >>> bool(found.table(fdr=0.1)["probability"].mean() >= 0.9)
        True
        """
        import pandas as pd

        check_fdr(fdr)
        pairs, probability = edges_of(self.probability)
        mean = entries_at(self.mean, pairs)
        partial = mean / np.sqrt(self._diagonal)[pairs].prod(axis=1)
        order = np.lexsort((-abs(partial), -probability))
        if fdr is not None:
            order = order[: n_discoveries(probability[order], fdr)]
        sources, targets = (pd.Index(self.graph.names)[ends] for ends in pairs[order].T)
        return pd.DataFrame(
            {
                "source": sources,
                "target": targets,
                "weight": abs(mean[order]),
                "sign": np.where(mean[order] < 0, -1, 1),
                "partial_correlation": partial[order],
                "probability": probability[order],
            }
        )

    def node_table(self, n_modules: int | None = None) -> "pd.DataFrame":
        """Each node's centrality, with a credible interval of its strength.

        Parameters
        ----------
        n_modules : int, optional
            As for `Graph.node_table`.

        Returns
        -------
        pandas.DataFrame
            The columns of `graph.node_table()`, then strength_low and strength_high: a 90%
            interval of strength. That is NaN if an earlier release saved the posterior. Strength
            and expected influence sum the partial correlations of `table()`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, posterior
        >>> found = posterior(datasets.signals(datasets.grid_graph(9), 200))
        >>> list(found.node_table().columns[-2:])
        ['strength_low', 'strength_high']
        """
        low, high = (np.nan, np.nan) if self._strength is None else self._strength.T
        unscale = sparse.diags_array(self._diagonal**-0.5)
        partial = unscale @ self.mean @ unscale
        return self.graph.node_table(n_modules).assign(
            strength=abs(partial).sum(axis=1),
            expected_influence=partial.sum(axis=1),
            strength_low=low,
            strength_high=high,
        )

    def plot(
        self,
        coords: Any = None,
        *,
        fdr: float | None = None,
        kind: Literal["graph", "nodes", "adjacency"] = "graph",
        labels: bool | Literal["auto"] = "auto",
        ax: Any = None,
    ) -> Any:
        """Draw the probable pairs, or the nodes' strengths with their intervals.

        Parameters
        ----------
        coords, kind, labels, ax
            As for `Graph.plot`. The adjacency shows probabilities.
        fdr : float, optional
            Draw the list of `table(fdr)`; by default the pairs from a probability of 0.1.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from fiedler_sgl import datasets, posterior
        >>> found = posterior(datasets.signals(datasets.grid_graph(9), 200))
        >>> found.plot(kind="nodes").get_xlabel()[:8]
        'strength'
        """
        from .._pictures.plot import plot

        check_choice("kind", kind, ("graph", "nodes", "adjacency"))
        table = self.table(fdr)
        if fdr is None:
            table = table[table["probability"] >= _LEAST_DRAWN]
        tables: dict[str, Any] = {"table": table, "make_nodes": self.node_table}
        return plot(self.graph, coords, kind=kind, labels=labels, ax=ax, **tables)

    def explore(self, coords: Any = None) -> Any:
        """The page of `Graph.explore`, whose slider reaches every pair of `probability`.

        Parameters
        ----------
        coords : array, dict or frame, optional
            As for `Graph.plot`.

        Returns
        -------
        object
            What a notebook shows.

        Examples
        --------
        >>> from fiedler_sgl import datasets, posterior
        >>> found = posterior(datasets.signals(datasets.grid_graph(9), 200))
        >>> found.explore().html[:15]
        '<!DOCTYPE html>'
        """
        from .._pictures.page import Page

        return Page(self.graph, coords, self.table(), self.node_table(), _LEAST_ON_PAGE)

    def save(self, path: FilePath, *, fdr: float | None = None, coords: Any = None) -> None:
        """Write a file atomically, in the format that its extension names.

        Parameters
        ----------
        path : str or path
            .npz holds everything, for `fiedler_sgl.load`. .csv, .tsv, .graphml and the .html page
            hold `table(fdr)`, and the last two `node_table()`. .mtx holds the adjacency of `graph`.
        fdr : float, optional
            As for `table`.
        coords : array, dict or frame, optional
            For a page, as for `Graph.plot`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, posterior
        >>> found = posterior(datasets.signals(datasets.grid_graph(9), 200))
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     found.save(f"{folder}/edges.csv", fdr=0.1)
        """
        from .._files.export import save

        fields = {"notes": self.notes, "converged": self.converged}
        arrays = {"probability": self.probability, "mean": self.mean, "diagonal": self._diagonal}
        if self._strength is not None:
            arrays["strength"] = self._strength
        extras = Extras(KIND, (), fields, arrays)
        page = {"coords": coords, "least": _LEAST_ON_PAGE if fdr is None else 0.0}
        tables = {"table": self.table(fdr), "make_nodes": self.node_table}
        save(self.graph, path, extras=extras, **tables, **page)

    def __repr__(self) -> str:
        falling = np.sort(edges_of(self.probability)[1])[::-1]
        return (
            f"<Posterior of {self.graph.n_nodes} nodes from {self.graph.n_samples} samples: "
            f"{falling.sum():.0f} edges expected, {n_discoveries(falling, 0.1)} listed at a "
            f"false-discovery rate of 0.1{'' if self.converged else ', NOT converged'}>"
        )


def posterior_from_saved(saved: Saved) -> Posterior:
    graph = Graph(**saved.graphs[0])
    arrays, fields = saved.arrays, saved.fields
    probability, diagonal = arrays.get("probability"), arrays.get("diagonal")
    strength = arrays.get("strength")
    sound = {
        "probability": isinstance(probability, sparse.csr_array)
        and np.all((probability.data >= 0) & (probability.data <= 1)),
        "mean": isinstance(arrays.get("mean"), sparse.csr_array),
        "diagonal": isinstance(diagonal, np.ndarray)
        and (diagonal.shape, diagonal.dtype.kind) == ((graph.n_nodes,), "f")
        and np.all(diagonal > 0),
        "strength": strength is None
        or (
            isinstance(strength, np.ndarray)
            and (strength.shape, strength.dtype.kind) == ((graph.n_nodes, 2), "f")
        ),
        "notes": isinstance(fields.get("notes"), list)
        and all(isinstance(note, str) for note in fields["notes"]),
        "converged": isinstance(fields.get("converged"), bool),
    }
    for name, is_sound in sound.items():
        if not is_sound:
            raise ValueError(f"{saved.what} is damaged: {name} is absent or not valid")
    return Posterior(
        graph=graph,
        probability=arrays["probability"],
        mean=arrays["mean"],
        notes=fields["notes"],
        converged=fields["converged"],
        _diagonal=arrays["diagonal"],
        _strength=strength,
    )

"""The result of `fit_joint`. Pickles name this module, so `Joint` must stay in it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._common.arguments import check_choice
from .._common.streams import FilePath
from .._files.archive import Extras, Saved
from .._graph import Graph
from .._result.edge_table import check_fdr
from .._types import Name
from .differences import Differences

if TYPE_CHECKING:
    import pandas as pd

KIND = "joint"
FDR = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Joint:
    """The graphs of related tables, and the tests of their differences.

    Attributes
    ----------
    graphs : dict or list of Graph
        The graph of each table. It is a dict with the same keys if the tables were a dict.
    shared : Graph
        The graph of the pooled rows, after each table's own means and units were removed.
    ordered : bool
        Whether the tables were treated as a sequence.
    notes : list of str
        Sentences that say how the tables were prepared, and how much they have in common.
    p_value : float
        The p-value of the null hypothesis that no partial correlation differs between the groups,
        or between the tables if there are no groups. It is NaN if the result was saved by a release
        that had no such test.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit_joint
    >>> X = datasets.signals(datasets.grid_graph(9), 400)
    >>> joint = fit_joint({"early": X[:200], "late": X[200:]})
    >>> joint.graphs["early"].n_samples, joint.shared.n_samples
    (200, 400)
    """

    graphs: Any
    shared: Graph
    ordered: bool
    notes: list[str]
    _differences: Differences
    p_value: float = math.nan
    _groups: list[Name] | None = None

    def differences(self, fdr: float | None = FDR) -> "pd.DataFrame":
        """Return the edges that differ between the tables or groups, most significant first.

        Parameters
        ----------
        fdr : float or None
            The false-discovery rate, which bounds the expected fraction of listed edges that do not
            truly differ. None lists every pair that was tested.

        Returns
        -------
        pandas.DataFrame
            One row for each edge, with these columns:

            - source, target: the two nodes.
            - highest, lowest: the tables, or groups, with the extreme partial correlations.
            - difference: the highest partial correlation minus the lowest.
            - change: for a sequence, the first table after the most likely change point.
            - mean_<group>: with `groups`, the mean partial correlation of each group.
            - p_value: the p-value of the hypothesis that this edge does not differ.
            - q_value: the smallest `fdr` at which the edge is listed.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit_joint
        >>> ring = datasets.ring_graph(8, neighbours=1).toarray()
        >>> cut = ring.copy()
        >>> cut[0, 1] = cut[1, 0] = 0
        >>> before, after = datasets.signals(ring, 900), datasets.signals(cut, 900, random_state=1)
        >>> joint = fit_joint({"before": before, "after": after})
        >>> joint.differences().loc[0, ["source", "target", "lowest"]].to_dict()
        {'source': 0, 'target': 1, 'lowest': 'after'}
        """
        import pandas as pd

        check_fdr(fdr)
        found = self._differences
        order = np.lexsort((-found.spread, found.p_value, found.q_value))
        if fdr is not None:
            order = order[found.q_value[order] <= fdr]
        names, keys = pd.Index(self.shared.names), pd.Index(self._groups or list(by_key(self)))
        means = {} if found.means is None else dict(zip(keys, found.means[order].T, strict=True))
        return pd.DataFrame(
            {
                "source": names[found.pairs[order, 0]],
                "target": names[found.pairs[order, 1]],
                "highest": keys[found.extremes[order, 0]],
                "lowest": keys[found.extremes[order, 1]],
                "difference": found.spread[order],
                **({"change": keys[found.change[order]]} if self.ordered else {}),
                **{f"mean_{group}": column for group, column in means.items()},
                "p_value": found.p_value[order],
                "q_value": found.q_value[order],
            }
        )

    def table(self) -> "pd.DataFrame":
        """Return the edges of all graphs in one frame.

        Returns
        -------
        pandas.DataFrame
            The column group, which holds the key of the table, and then the columns of
            `Graph.table`.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit_joint
        >>> X = datasets.signals(datasets.grid_graph(9), 400)
        >>> joint = fit_joint({"early": X[:200], "late": X[200:]})
        >>> sorted(set(joint.table()["group"]))
        ['early', 'late']
        """
        import pandas as pd

        tables = {key: graph.table() for key, graph in by_key(self).items()}
        return pd.concat(tables, names=["group", None]).reset_index(0).reset_index(drop=True)

    def plot(
        self,
        coords: Any = None,
        *,
        kind: Literal["graph", "differences"] = "graph",
        fdr: float = FDR,
        labels: bool | Literal["auto"] = "auto",
        ax: Any = None,
    ) -> Any:
        """Draw the shared graph and each table's graph, with the nodes in the same positions.

        Parameters
        ----------
        coords, labels
            These have the same meaning as in `Graph.plot`.
        kind : {"graph", "differences"}
            "graph" draws a panel for each graph. "differences" draws one panel with the edges that
            differ.
        fdr : float
            The false-discovery rate of the edges that "differences" draws.
        ax : matplotlib.axes.Axes, optional
            Axes that the panels replace. By default a new figure is made.

        Returns
        -------
        array of matplotlib.axes.Axes
            The axes of each panel, starting with that of the shared graph.

        Examples
        --------
        >>> from fiedler_sgl import datasets, fit_joint
        >>> X = datasets.signals(datasets.grid_graph(9), 400)
        >>> joint = fit_joint({"early": X[:200], "late": X[200:]})
        >>> len(joint.plot())
        3
        """
        from .picture import draw_differences, draw_panels

        check_choice("kind", kind, ("graph", "differences"))
        if kind == "differences":
            keys = self._groups or list(by_key(self))
            return draw_differences(self.shared, self.differences(fdr), keys, coords, labels, ax)
        return draw_panels(self.shared, by_key(self), coords, labels, ax)

    def save(self, path: FilePath) -> None:
        """Write the result to a file, in the format that the extension names.

        If writing fails, no partial file is left.

        Parameters
        ----------
        path : str or path
            A .npz file holds the whole result, and `fiedler_sgl.load` reads it. A .csv or .tsv file
            holds `table`.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> from fiedler_sgl import datasets, fit_joint
        >>> X = datasets.signals(datasets.grid_graph(9), 400)
        >>> joint = fit_joint({"early": X[:200], "late": X[200:]})
        >>> with TemporaryDirectory() as folder:
        ...     joint.save(f"{folder}/joint.npz")
        """
        from .._files.export import save

        check_format(path)
        graphs = by_key(self)
        keys = list(graphs) if isinstance(self.graphs, dict) else None
        fields: dict[str, Any] = {"keys": keys, "ordered": self.ordered, "notes": self.notes}
        fields |= {"p_value": self.p_value, "groups": self._groups}
        arrays = {name: a for name, a in self._differences._asdict().items() if a is not None}
        extras = Extras(KIND, list(graphs.values()), fields, arrays)
        save(self.shared, path, table=self.table(), extras=extras)

    def __repr__(self) -> str:
        return "\n".join([f"<{headline(self)}>", *(f"- {note}" for note in self.notes)])


def by_key(joint: Joint) -> dict[Name, Graph]:
    return joint.graphs if isinstance(joint.graphs, dict) else dict(enumerate(joint.graphs))


def headline(joint: Joint) -> str:
    graphs = by_key(joint).values()
    least, most = (extreme(graph.n_edges for graph in graphs) for extreme in (min, max))
    n_different = int((joint._differences.q_value <= FDR).sum())
    status = "" if all(graph.converged for graph in graphs) else ", NOT converged"
    test = "" if math.isnan(joint.p_value) else f"; test of no difference: p = {joint.p_value:.2g}"
    return (
        f"{len(graphs)} related graphs of {joint.shared.n_nodes} nodes from "
        f"{joint.shared.n_samples} samples: {least}{f' to {most}' * (most > least)} edges each, "
        f"{joint.shared.n_edges} in the shared graph, {n_different} found to differ at a "
        f"false-discovery rate of {FDR}{test}{status}"
    )


def check_format(path: FilePath) -> None:
    if Path(path).suffix.lower() not in (".npz", ".csv", ".tsv"):
        raise ValueError(
            f"related graphs are saved as .npz, .csv or .tsv, not as {Path(path).name!r}; the "
            "other formats hold one graph, so save one of joint.graphs or joint.shared"
        )


def joint_from_saved(saved: Saved) -> Joint:
    shared, *graphs = (Graph(**fields) for fields in saved.graphs)
    keys, ordered, notes = (saved.fields.get(name) for name in ("keys", "ordered", "notes"))
    p_value, groups = saved.fields.get("p_value", math.nan), saved.fields.get("groups")
    count = np.size(saved.arrays.get("q_value", ()))

    def holds(name: str, *columns: int, below: int | None = None) -> bool:
        array = saved.arrays.get(name)
        if not isinstance(array, np.ndarray) or array.shape != (count, *columns):
            return False
        if below is None:
            return array.dtype.kind == "f" and bool(np.all(array >= 0))
        return array.dtype.kind == "i" and bool(np.all((array >= 0) & (array < below)))

    def is_list(value: object, *kinds: type) -> bool:
        return isinstance(value, list) and all(type(item) in kinds for item in value)

    valid = {
        "graphs": len(graphs) > 1 and all(graph.names == shared.names for graph in graphs),
        "keys": keys is None
        or (is_list(keys, str, int) and len({*keys}) == len(keys) == len(graphs)),
        "ordered": isinstance(ordered, bool),
        "notes": is_list(notes, str),
        "p_value of all": isinstance(p_value, float) and not (p_value < 0 or p_value > 1),
        "groups": groups is None
        or (
            is_list(groups, str, int)
            and np.shape(saved.arrays.get("means", ())) == (count, len(groups))
        ),
        "pairs": holds("pairs", 2, below=shared.n_nodes),
        "extremes": holds("extremes", 2, below=len(groups if isinstance(groups, list) else graphs)),
        "change": holds("change", below=len(graphs)),
    } | {name: holds(name) for name in ("spread", "p_value", "q_value")}
    for name, is_valid in valid.items():
        if not is_valid:
            raise ValueError(f"{saved.what} is damaged: {name} is absent or not valid")
    return Joint(
        graphs=graphs if keys is None else dict(zip(keys, graphs, strict=True)),
        shared=shared,
        ordered=saved.fields["ordered"],
        notes=saved.fields["notes"],
        p_value=p_value,
        _differences=Differences(
            *(saved.arrays[name] for name in Differences._fields[: 6 + bool(groups)])
        ),
        _groups=groups,
    )

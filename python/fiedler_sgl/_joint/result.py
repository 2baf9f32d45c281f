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
    """The graphs of related tables.

    Attributes
    ----------
    graphs : dict or list of Graph
        One for each table, under the tables' keys if they had any.
    shared : Graph
        The graph of all rows, without each table's own means and units.
    ordered : bool
        Whether the tables were taken as a sequence.
    notes : list of str
        What was done to all tables, and how much they were found to have in common.
    p_value : float
        Of the hypothesis that no partial correlation differs between the groups, or else between
        the tables. NaN if the release that saved the result had no such test.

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
        """The edges that differ between the tables, strongest evidence first.

        Parameters
        ----------
        fdr : float or None
            The expected fraction of the list that does not really differ is at most this. None
            lists every pair that was tested.

        Returns
        -------
        pandas.DataFrame
            source and target; highest and lowest, the tables with the extreme partial
            correlations; difference, how far those are apart; p_value; and q_value, the least
            `fdr` that lists the edge. A sequence adds change, the first table after the likeliest
            step. With `groups`, highest and lowest are groups, and mean_<group> is each one's mean.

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
        """The edges of all graphs.

        Returns
        -------
        pandas.DataFrame
            The column group, which names the table, then those of `Graph.table`.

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
        """Draw the shared graph and each table's, with the nodes in the same places.

        Parameters
        ----------
        coords, labels
            As for `Graph.plot`.
        kind : {"graph", "differences"}
            A panel for each graph, or one with the edges that differ.
        fdr : float
            As for `differences`.
        ax : matplotlib.axes.Axes, optional
            The axes whose place the panels take.

        Returns
        -------
        array of matplotlib.axes.Axes
            One for each panel, the shared graph's first.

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
        """Write a file, whole or not at all, in the format that its extension names.

        Parameters
        ----------
        path : str or path
            .npz holds everything, for `fiedler_sgl.load`. .csv and .tsv hold `table`.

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

    sound = {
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
    for name, is_sound in sound.items():
        if not is_sound:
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

"""`as_edge_list` converts a graph in any of the forms that users have."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, Literal

import narwhals.stable.v2 as nw
import numpy as np
from narwhals.dependencies import is_pandas_like_dataframe
from scipy import sparse

from .._common.messages import listing
from .._types import Floats
from .edge_list import EdgeList

Weights = Literal["positive", "signed", "ignored"]

_FORMS = (
    "a Graph, a symmetric adjacency matrix, a NetworkX, igraph or PyGSP graph, or a frame with "
    "the columns source, target and optionally weight"
)
_ASYMMETRY = 1e-6  # of the largest weight; a matrix that was stored in single precision has less


def as_edge_list(
    graph: Any,
    argument: str,
    *,
    weights: Weights = "positive",
    among: Sequence[Any] | None = None,
) -> EdgeList:
    """Convert and check a graph. Self-loops and edges of weight zero are left out, with a note.

    Args:
        argument: What error messages call the graph.
        weights: Whether weights must be positive, may have either sign, or only mark the edges.
        among: The nodes of another graph, if this one lists some of their pairs. A plain list of
            pairs is then accepted too.
    """
    edges = _Converter(argument, weights, among).convert(graph)
    if not (finite := np.isfinite(edges.weights)).all():
        raise ValueError(
            f"{argument} must have finite weights, but these edges have a missing or infinite "
            f"one: {edges.describe(~finite)}"
        )
    loops, zeros = edges.pairs[:, 0] == edges.pairs[:, 1], edges.weights == 0
    if weights == "positive" and (negative := (edges.weights < 0) & ~loops).any():
        raise ValueError(
            f"{argument} must not have negative weights, but these edges do: "
            f"{edges.describe(negative)}; pass an adjacency matrix and not a Laplacian, or take "
            "the absolute values of signed weights"
        )
    notes = list(edges.notes)
    if loops.any():
        nodes = listing(dict.fromkeys(edges.names[v] for v in edges.pairs[loops, 0]), 4)
        notes.append(f"The self-loops of {argument} at {nodes} were ignored.")
    if (zeros := zeros & ~loops).any():
        notes.append(f"Edges of weight 0 in {argument} were ignored: {edges.describe(zeros)}.")
    return replace(edges.take(~loops & ~zeros), notes=tuple(notes))


def from_ends(ends: Any, weights: Floats | None, argument: str) -> EdgeList:
    """The edges (ends[0], ends[1]), (ends[2], ends[3]), and so on.

    Nodes that are whole numbers are sorted, and any others come in the order of first appearance.
    """
    if isinstance(ends, np.ndarray) and ends.dtype.kind in "iu":
        numbers, positions = np.unique(ends, return_inverse=True)
        labels = numbers.tolist()
    else:
        labels = _distinct_nodes(ends, argument)
        position = {label: i for i, label in enumerate(labels)}
        positions = np.fromiter(map(position.__getitem__, ends), np.int64, len(ends))
    pairs = positions.astype(np.int64).reshape(-1, 2)
    if weights is None:
        return EdgeList(labels, pairs, np.ones(len(pairs)), weighted=False)
    return EdgeList(labels, pairs, weights)


def _distinct_nodes(ends: Any, argument: str) -> list[Any]:
    try:
        labels = list(dict.fromkeys(ends))
    except TypeError:
        raise ValueError(f"each node of {argument} must be a name or a number") from None
    if any(map(is_gap, labels)):
        raise ValueError(f"a row of {argument} lacks a source or a target")
    if all(isinstance(label, int | Real) and float(label).is_integer() for label in labels):
        return sorted(map(int, labels))
    return _plain(labels)


def is_gap(label: object) -> bool:
    pandas = sys.modules.get("pandas")
    return label is None or (pandas is not None and label is pandas.NA) or label != label


def _plain(labels: Any) -> list[Any]:
    """NumPy's scalars become Python's, which print and save as users expect."""
    return [label.item() if isinstance(label, np.generic) else label for label in labels]


def _interleaved(first: Any, second: Any) -> Any:
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.column_stack([first, second]).ravel()
    return [end for pair in zip(first, second, strict=True) for end in pair]


def _is_from(graph: Any, library: str) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(graph).__mro__)


class _Converter:
    def __init__(self, argument: str, weights: Weights, among: Sequence[Any] | None) -> None:
        self.argument, self.weights, self.among = argument, weights, among

    def convert(self, graph: Any) -> EdgeList:
        if isinstance(graph, EdgeList):
            return graph
        if isinstance(own := getattr(graph, "_edges", None), EdgeList):
            return replace(own, notes=())
        if _is_from(graph, "fiedler_sgl") and hasattr(graph, "signed_adjacency"):
            matrix = graph.signed_adjacency if self.weights == "signed" else graph.adjacency
            return self.matrix(matrix, graph.names)
        if _is_from(graph, "networkx") and hasattr(graph, "is_directed"):
            return self.networkx(graph)
        if _is_from(graph, "igraph") and hasattr(graph, "is_directed"):
            return self.igraph(graph)
        if _is_from(graph, "pygsp"):
            return self.matrix(graph.W)
        if _is_from(graph, "xarray") and len(getattr(graph, "dims", ())) == 2:
            rows, columns = (graph.indexes.get(dimension) for dimension in graph.dims)
            return self.labelled_matrix(graph.to_numpy(), rows, columns)
        if is_pandas_like_dataframe(graph):
            return self.frame(list(graph.columns), lambda k: graph.iloc[:, k], graph)
        frame = nw.from_native(graph, pass_through=True)
        if isinstance(frame, nw.DataFrame | nw.LazyFrame):
            table = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
            return self.frame(table.columns, lambda k: table[:, k], table)
        if self.among is not None and self.lists_pairs(graph):
            return self.pairs(graph)
        return self.matrix(graph)

    def refusal(self, reason: str) -> ValueError:
        pairs = "" if self.among is None else ", or a list of pairs of nodes"
        return ValueError(f"{self.argument} must be {_FORMS}{pairs}, but {reason}")

    def numbers(self, values: Any) -> Floats:
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return values.astype(np.float64)
        try:
            return np.array([np.nan if is_gap(v) else v for v in values], dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise ValueError(f"the weights of {self.argument} must be numbers: {error}") from None

    def check_undirected(self, graph: Any, remedy: str) -> None:
        if graph.is_directed():
            raise ValueError(
                f"{self.argument} is a directed graph, but edges must have no direction; "
                f"convert it with {remedy}"
            )

    def with_attributes(self, names: Any, pairs: Any, given: Sequence[Any]) -> EdgeList:
        """As in NetworkX, an edge without a weight has the weight 1."""
        weights = self.numbers([1 if weight is None else weight for weight in given])
        pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        return EdgeList(_plain(names), pairs, weights, weighted=any(w is not None for w in given))

    def networkx(self, graph: Any) -> EdgeList:
        self.check_undirected(graph, "its method to_undirected()")
        position = {node: i for i, node in enumerate(graph)}
        edges = list(graph.edges(data="weight"))
        pairs = [(position[first], position[second]) for first, second, _ in edges]
        return self.signed_by(
            self.with_attributes(position, pairs, [edge[2] for edge in edges]),
            [sign for *_, sign in graph.edges(data="sign")] if self.weights == "signed" else [],
        )

    def igraph(self, graph: Any) -> EdgeList:
        self.check_undirected(graph, "its method as_undirected(combine_edges='max')")
        has_names, titles = "name" in graph.vs.attributes(), graph.es.attributes()
        names = self.distinct(graph.vs["name"]) if has_names else range(graph.vcount())
        given = graph.es["weight"] if "weight" in titles else [None] * graph.ecount()
        edges = self.with_attributes(names, graph.get_edgelist(), given)
        return self.signed_by(edges, graph.es["sign"] if "sign" in titles else [])

    def signed_by(self, edges: EdgeList, signs: Sequence[Any]) -> EdgeList:
        """The exports of a `Graph` hold positive weights, and the signs beside them."""
        if self.weights != "signed" or all(sign is None for sign in signs):
            return edges
        signs = [1 if sign is None else sign for sign in signs]
        return replace(edges, weights=np.copysign(edges.weights, self.numbers(signs)))

    def frame(self, titles: list[Any], column_at: Any, table: Any) -> EdgeList:
        place = {str(title).strip().lower(): k for k, title in enumerate(titles)}

        def column(title: str) -> Any:
            """Whole numbers and weights stay in an array, which is much faster than a list."""
            values = column_at(place[title]).to_numpy()
            return values if values.dtype.kind in "iuf" else column_at(place[title]).to_list()

        n_rows, n_columns = table.shape
        if "source" in place and "target" in place:
            weights = self.numbers(column("weight")) if "weight" in place else None
            edges = from_ends(
                _interleaved(column("source"), column("target")), weights, self.argument
            )
            return self.signed_by(edges, column("sign") if "sign" in place else [])
        if self.among is not None and n_columns == 2 and not n_rows == 2 == len(self.among):
            return self.pairs(zip(column_at(0).to_list(), column_at(1).to_list(), strict=True))
        rows = getattr(table, "index", None)
        if rows is None and n_columns == n_rows + 1:
            rows, titles, table = column_at(0).to_list(), titles[1:], table[:, 1:]
        if n_rows != len(titles):
            raise self.refusal(f"its shape is {table.shape} and its columns are {listing(titles)}")
        return self.labelled_matrix(table.to_numpy(), rows, titles)

    def lists_pairs(self, graph: Any) -> bool:
        """Whether an array or a list is one of pairs, and not a matrix."""
        n_nodes = len(self.among or ())
        if sparse.issparse(graph) or isinstance(graph, str):
            return False
        if isinstance(graph, np.ndarray):
            is_square = graph.dtype == bool or graph.shape == (n_nodes, n_nodes)
            return graph.size == 0 or (graph.shape[1:] == (2,) and not is_square)
        if isinstance(graph, list | tuple) and len(graph) == n_nodes > 0:
            row = graph[0] if isinstance(graph[0], list | tuple | np.ndarray) else ()
            is_numeric = all(isinstance(cell, Real | np.bool_) for cell in row)
            if len(row) == n_nodes and is_numeric:
                return n_nodes == 2 and not isinstance(row[0], bool | np.bool_)
        return hasattr(graph, "__iter__")

    def pairs(self, listed: Any) -> EdgeList:
        if isinstance(listed, np.ndarray) and listed.dtype.kind in "iu":
            return from_ends(listed.ravel(), None, self.argument)
        rows = listed.tolist() if isinstance(listed, np.ndarray) else list(listed)
        try:
            ends = [end for first, second in rows for end in (first, second)]
        except (TypeError, ValueError):
            raise self.refusal(f"it is {rows!r:.60}") from None
        return from_ends(ends, None, self.argument)

    def distinct(self, labels: Any) -> list[Any]:
        names = _plain(labels)
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(
                f"the nodes of {self.argument} must have unique names, but these are "
                f"duplicates: {listing(repeated)}"
            )
        return names

    def labelled_matrix(self, values: Any, rows: Any, columns: Any) -> EdgeList:
        if columns is None or values.shape[0] != values.shape[1]:
            return self.matrix(values)
        names, positions = self.distinct(columns), list(range(len(values)))
        rows = positions if rows is None else _plain(rows)
        # A matrix that was read from a CSV file has numbers on its rows and text on its columns.
        row_of = {str(label): i for i, label in enumerate(rows)}
        if set(row_of) == set(map(str, names)):
            values = values[[row_of[str(name)] for name in names]]
        elif rows != positions:
            raise ValueError(f"{self.argument} must have the same labels on its rows and columns")
        is_unlabelled = names == positions and all(isinstance(name, Integral) for name in names)
        return self.matrix(values, None if is_unlabelled else names)

    def matrix(self, matrix: Any, names: list[Any] | None = None) -> EdgeList:
        if np.ma.is_masked(matrix):
            raise ValueError(f"{self.argument} has masked entries; fill them with weights or zeros")
        try:
            values = matrix if sparse.issparse(matrix) else np.asarray(matrix)
            if values.dtype.kind == "O" and values.ndim == 2:
                values = values.astype(np.float64)
        except (TypeError, ValueError):
            raise self.refusal("it is not a matrix of numbers") from None
        if values.ndim != 2 or values.dtype.kind not in "biuf":
            raise self.refusal(f"it is {matrix!r:.60}")
        n_nodes = values.shape[0]
        if n_nodes != values.shape[1]:
            raise self.refusal(f"its shape is {values.shape}, which is not square")
        adjacency = sparse.csr_array(values.astype(np.float64))
        adjacency.sum_duplicates()
        adjacency.eliminate_zeros()
        edges = EdgeList(
            list(range(n_nodes)) if names is None else list(names),
            np.empty((0, 2), np.int64),
            np.empty(0),
            naming="rows" if names is None else "given",
            weighted=values.dtype != bool,
        )
        entries = adjacency.tocoo()
        if np.isfinite(adjacency.data).all():
            if self.weights == "ignored":
                adjacency.data[:] = 1
            self.check_symmetric(adjacency, edges)
            entries = sparse.triu(adjacency, format="coo")
        pairs = np.column_stack([entries.row, entries.col]).astype(np.int64)
        return replace(edges, pairs=pairs, weights=entries.data)

    def check_symmetric(self, adjacency: sparse.csr_array, edges: EdgeList) -> None:
        excess = sparse.coo_array(abs(adjacency - adjacency.T))
        if excess.data.max(initial=0) <= _ASYMMETRY * abs(adjacency.data).max(initial=0):
            return
        worst = excess.data.argmax()
        i, j = excess.row[worst], excess.col[worst]
        i, j = (i, j) if abs(adjacency[i, j]) >= abs(adjacency[j, i]) else (j, i)
        borrows = edges.naming == "rows" and len(self.among or ()) == edges.n_nodes
        names = self.among if self.among is not None and borrows else edges.names
        fault = "not the reverse" if adjacency[j, i] == 0 else "the reverse with another weight"
        raise ValueError(
            f"{self.argument} must be symmetric, but it has {(names[i], names[j])} and {fault}, "
            "so it is a directed graph; A + A.T makes a matrix A symmetric"
        )

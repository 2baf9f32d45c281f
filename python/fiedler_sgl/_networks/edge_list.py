"""The one form in which the package holds a graph that the user has given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._common.edge_lists import adjacency_of
from .._common.messages import listing
from .._types import Floats, Integers


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Undirected edges, of which several may join the same two nodes.

    Attributes:
        names: The nodes' names, which may be any hashable objects.
        pairs: For each edge, the positions of its two nodes in `names`.
        naming: "given" if the input named its nodes, and "rows" if it was a matrix without labels.
        weighted: Whether the input had weights. If it had none, all weights are 1.
        notes: Sentences on the parts of the input that were ignored.
    """

    names: list[Any]
    pairs: Integers
    weights: Floats
    naming: Literal["given", "rows"] = "given"
    weighted: bool = True
    notes: tuple[str, ...] = ()

    @property
    def n_nodes(self) -> int:
        return len(self.names)

    @property
    def n_edges(self) -> int:
        return len(self.weights)

    def take(self, edges: Any) -> "EdgeList":
        """The edges that a mask or an array of positions selects."""
        return replace(self, pairs=self.pairs[edges], weights=self.weights[edges])

    def keys(self) -> Integers:
        """A number for each edge. Two edges have the same number if they join the same nodes."""
        return np.asarray(self.pairs.min(axis=1) * self.n_nodes + self.pairs.max(axis=1))

    def adjacency(self) -> sparse.csr_array:
        """The symmetric matrix of weights, in which parallel edges are added together."""
        return adjacency_of(self.n_nodes, self.pairs, self.weights)

    def components(self) -> tuple[int, Integers]:
        """The number of connected components, and the component of each node."""
        count, labels = connected_components(self.adjacency(), directed=False)
        return int(count), labels.astype(np.int64)

    def ends(self, edge: int) -> tuple[Any, Any]:
        first, second = self.pairs[edge]
        return self.names[first], self.names[second]

    def describe(self, edges: Any) -> str:
        """The first few of these edges, for a message."""
        return listing(map(self.ends, np.arange(self.n_edges)[edges]), 4)  # type: ignore[arg-type]


def positions_among(
    edges: EdgeList, names: Sequence[Any], argument: str, whole: Sequence[Any] = ()
) -> tuple[Integers, list[Any]]:
    """Match the nodes of `edges` to `names`.

    A node is matched by its name, or by the text of its name. The rows of an unlabelled matrix are
    matched by position, and so are whole numbers if `names` are text.

    Args:
        whole: The columns of the table that `names` came from, including those that are not nodes.

    Returns:
        The position of each node in `names`, or -1 if it is not there, and the nodes that are in
        neither `names` nor `whole`.
    """
    labels = edges.names
    if edges.naming == "rows":
        if edges.n_nodes not in (len(names), len(whole)):
            raise ValueError(
                f"{argument} has {edges.n_nodes} nodes and no names, so its shape must be "
                f"{len(whole) or len(names)} × {len(whole) or len(names)}"
            )
        labels = list(names if edges.n_nodes == len(names) else whole)
    if labels == names:
        return np.arange(len(names), dtype=np.int64), []
    position = dict.fromkeys(whole, -1) | {name: i for i, name in enumerate(names)}
    if any(label not in position for label in labels):
        by_text = {str(name): i for name, i in position.items()}
        position = {
            label: by_text[str(label)] for label in labels if str(label) in by_text
        } | position
        if all(isinstance(name, str) for name in names):
            counted = whole if set(labels) == set(range(len(whole))) else names
            numbers = [n for n in labels if isinstance(n, Integral) and n not in position]
            position |= {
                n: position[counted[n]] for n in map(int, numbers) if 0 <= n < len(counted)
            }
    places = np.array([position.get(label, -1) for label in labels], dtype=np.int64)
    return places, [label for label in labels if label not in position]

"""The notes that say how much the tables have in common."""

from collections.abc import Sequence

import numpy as np

from .._common.messages import listing
from .._graph import Graph
from .._types import Name
from .tables import Groups

OF_MEMBER = {  # by whether the table's chain trusts the others
    True: "The graph draws on the related tables. Use fit to learn from this table alone.",
    False: "The related tables say little of this one's edges, so it was fitted nearly alone.",
}


def of_sharing(
    shared: Graph, graphs: Sequence[Graph], trusted: Sequence[bool], *, ordered: bool, tuned: bool
) -> str:
    if 2 * sum(trusted) < len(graphs):
        return (
            "The tables say little of each other's edges, so each was fitted nearly alone, and the "
            "shared graph may describe none of them."
        )
    others = "the tables near it" if ordered and len(graphs) > 2 else "the other tables"
    extent = "its own data agree with them" if tuned else "beta specifies, since nothing is tuned"
    common = np.mean([g.adjacency.multiply(shared.adjacency).nnz / g.adjacency.nnz for g in graphs])
    return (
        f"Each graph draws on {others}, as far as {extent}; {common:.0%} of a graph's edges are "
        "in the shared graph."
    )


def of_design(changes: list[Name], groups: Groups | None) -> list[str]:
    if groups:
        sizes = zip(groups.names, np.bincount(groups.of), strict=True)
        counts = ", ".join(f"{count} in {name!r}" for name, count in sizes)
        return [f"The tests compare the groups, and their samples are the subjects: {counts}."]
    note = f"The sequence changes at {listing(changes)}, according to the test between the tables."
    return [note] * bool(changes)

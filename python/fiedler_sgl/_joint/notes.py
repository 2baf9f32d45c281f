"""What the user is told of how much the tables share."""

from collections.abc import Sequence

import numpy as np

from .._common.messages import listing
from .._graph import Graph
from .._types import Name
from .neighbourhoods import Neighbourhoods


def of_member(neighbourhoods: Neighbourhoods | None) -> str:
    if neighbourhoods is None:
        return "The related tables did not help to predict this one, so it was fitted alone."
    others = "all tables" if len(neighbourhoods.shares) == 1 else "the tables near it in order"
    return f"The graph leans towards that of {others}; fit learns from this table alone."


def of_sharing(
    keys: list[Name],
    neighbourhoods: Neighbourhoods | None,
    shared: Graph,
    graphs: Sequence[Graph],
    *,
    tuned: bool,
) -> str:
    if neighbourhoods is None:
        return (
            "The tables did not help to predict each other's held-out samples, so each was fitted "
            "alone, and the shared graph may describe none of them."
        )
    if len(neighbourhoods.shares) == 1:
        leaning = "Each graph leans towards the shared graph"
    elif neighbourhoods.decay == 1:
        starts = listing(keys[min(shares)] for shares in neighbourhoods.shares[1:])
        leaning = f"The graph changes at {starts}, so each leans on the tables between two changes"
    else:
        leaning = (
            "Each graph leans on the tables near it, whose rows weigh "
            f"{neighbourhoods.decay:g} times as much with each step"
        )
    common = np.mean([g.adjacency.multiply(shared.adjacency).nnz / g.adjacency.nnz for g in graphs])
    how = "" if tuned else ", as hard as beta says, since nothing is tuned"
    return f"{leaning}{how}; {common:.0%} of a graph's edges are in the shared graph."

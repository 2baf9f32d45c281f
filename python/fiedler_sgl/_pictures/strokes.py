"""The appearance of edges, which plots and the page share."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._result.edge_table import pairs_of
from .._result.record import GraphRecord
from .._types import Floats, Integers, Mask

if TYPE_CHECKING:
    import pandas as pd

# The width of an edge shows the first of these columns that the table has.
_MEASURES = ("partial_correlation", "difference", "weight")


class Strokes(NamedTuple):
    """Edges in drawing order, which is by increasing size times probability.

    Attributes:
        rows: The positions of the edges in the table that they came from.
        sizes: The absolute values of the column `measure`.
        full: The size that is drawn at full width.
        probability: The probabilities of the edges, or None if the table has none.
    """

    rows: Integers
    pairs: Integers
    sizes: Floats
    negative: Mask
    probability: Floats | None
    measure: str
    full: float


def strokes_of(graph: GraphRecord, table: "pd.DataFrame") -> Strokes:
    """Scale partial correlations by the graph's largest, so that panels can be compared."""
    measure = next(title for title in _MEASURES if title in table)
    values = table[measure].to_numpy(float)
    known = "probability" in table and table["probability"].notna().all()
    probability = table["probability"].to_numpy(float) if known else np.ones(len(table))
    # The order is reversed after sorting, so that ties keep the table's order when read backwards.
    rows = np.argsort(-abs(values) * probability, kind="stable")[::-1]
    scale = graph.partial_correlation.data if measure == "partial_correlation" else values
    return Strokes(
        rows=rows,
        pairs=pairs_of(table, graph.names)[rows],
        sizes=abs(values)[rows],
        negative=np.asarray(table.get("sign", values))[rows] < 0,
        probability=probability[rows] if known else None,
        measure=measure,
        full=float(abs(scale).max(initial=0)) or 1.0,
    )

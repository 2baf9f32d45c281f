"""How edges are drawn, in plots and on the page alike."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._result.edge_table import pairs_of
from .._types import Floats, Integers, Mask, Name

if TYPE_CHECKING:
    import pandas as pd

INK = "#293345"
# Blue and vermilion of Okabe and Ito's palette, which every common colour blindness tells apart.
POSITIVE, NEGATIVE = "#0072b2", "#d55e00"
# One huge weight, as between twin nodes, must not make all the others vanish.
_FULL_STRENGTH_QUANTILE = 0.98


class Strokes(NamedTuple):
    """Edges from the weakest to the strongest by `measure`, which is at full strength at `full`.

    `rows` are their positions in the table that they came from.
    """

    rows: Integers
    pairs: Integers
    values: Floats
    negative: Mask
    measure: str
    full: float

    @property
    def strengths(self) -> Floats:
        """From 0 to 1."""
        return np.minimum(self.values / self.full, 1)


def strokes_of(table: "pd.DataFrame", names: list[Name]) -> Strokes:
    """A table with probabilities is drawn by them, and any other by its weights."""
    measure = "probability" if "probability" in table else "weight"
    # Reversed, so that equal edges keep the table's order when read from the strongest.
    rows = np.argsort(-table[measure].to_numpy(float), kind="stable")[::-1]
    table = table.iloc[rows]
    values, full = table[measure].to_numpy(float), 1.0
    if measure == "weight" and values.any():
        full = float(np.quantile(values[values > 0], _FULL_STRENGTH_QUANTILE))
    return Strokes(
        rows, pairs_of(table, names), values, table["sign"].to_numpy() < 0, measure, full
    )

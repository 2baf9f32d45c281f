"""Edges as a frame, one row each: the form that files and pictures are made from."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from .._common.edge_lists import edges_of, laplacian_of
from .._types import Floats, Integers, Name

if TYPE_CHECKING:
    import pandas as pd


def edge_table(names: list[Name], signed: sparse.csr_array, alpha: float) -> "pd.DataFrame":
    import pandas as pd

    pairs, weights = strongest_first(signed)
    sources, targets = (pd.Index(names)[ends] for ends in pairs.T)
    spread = _conditional_deviations(signed, alpha)
    return pd.DataFrame(
        {
            "source": sources,
            "target": targets,
            "weight": abs(weights),
            "sign": np.where(weights < 0, -1, 1),
            "partial_correlation": weights * spread[pairs].prod(axis=1),
        }
    )


def pairs_of(table: "pd.DataFrame", names: list[Name]) -> Integers:
    """The positions of each row's two nodes."""
    import pandas as pd

    index = pd.Index(names)
    return np.column_stack([index.get_indexer(table[end]) for end in ("source", "target")])


def strongest_first(signed: sparse.csr_array) -> tuple[Integers, Floats]:
    pairs, weights = edges_of(signed)
    order = np.lexsort((pairs[:, 1], pairs[:, 0], -abs(weights)))
    return pairs[order], weights[order]


def partial_correlation_of(signed: sparse.csr_array, alpha: float) -> sparse.csr_array:
    """−Θᵢⱼ / √(Θᵢᵢ Θⱼⱼ) off the diagonal of Θ = L + αI, which no scale of a node changes."""
    spread, entries = _conditional_deviations(signed, alpha), signed.tocoo(copy=True)
    entries.data = entries.data * (spread[entries.row] * spread[entries.col])
    return sparse.csr_array(entries)


def _conditional_deviations(signed: sparse.csr_array, alpha: float) -> Floats:
    deviations: Floats = laplacian_of(signed, alpha).diagonal() ** -0.5
    return deviations

"""The table of edges, from which files and pictures are made."""

from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from .._common.edge_lists import edges_of, entries_at, laplacian_of
from .._types import Floats, Integers, Name

if TYPE_CHECKING:
    import pandas as pd


def edge_table(
    names: list[Name],
    signed: sparse.csr_array,
    partial: sparse.csr_array,
    probability: sparse.csr_array | None,
    fdr: float | None,
    added: sparse.csr_array | None = None,
) -> "pd.DataFrame":
    import pandas as pd

    check_fdr(fdr)
    pairs, weights = strongest_first(signed)
    chances = np.full(len(pairs), np.nan) if probability is None else entries_at(probability, pairs)
    if fdr is not None:
        if probability is None:
            raise ValueError(
                "fdr needs edge probabilities, but this graph has none; fit it again with "
                'select="probability", or leave beta at "auto"'
            )
        order = np.argsort(-chances, kind="stable")
        if added is not None:
            order = order[entries_at(added, pairs[order]) == 0]
        order = order[: n_discoveries(chances[order], fdr)]
        pairs, weights, chances = pairs[order], weights[order], chances[order]
    sources, targets = (pd.Index(names)[ends] for ends in pairs.T)
    return pd.DataFrame(
        {
            "source": sources,
            "target": targets,
            "weight": abs(weights),
            "sign": np.where(weights < 0, -1, 1),
            "partial_correlation": entries_at(partial, pairs),
            "probability": chances,
        }
    )


def check_fdr(fdr: object) -> None:
    if fdr is None:
        return
    if isinstance(fdr, bool) or not (isinstance(fdr, Real) and 0 <= float(fdr) <= 1):
        raise ValueError(f"fdr must be a share from 0 to 1, as 0.1 is for 10%, not {fdr!r}")


def n_discoveries(falling: Floats, fdr: float) -> int:
    """Return the length of the longest list whose mean of 1 − probability is at most `fdr`.

    The probabilities must be in decreasing order. This is the Bayesian false-discovery rate of
    Newton et al. 2004, Biostatistics 5:155.
    """
    false_rate = np.cumsum(1 - falling) / np.arange(1, len(falling) + 1)
    return int(np.count_nonzero(false_rate <= fdr))


def pairs_of(table: "pd.DataFrame", names: list[Name]) -> Integers:
    """Return the positions in `names` of the two nodes in each row."""
    import pandas as pd

    index = pd.Index(names)
    return np.column_stack([index.get_indexer(table[end]) for end in ("source", "target")])


def strongest_first(signed: sparse.csr_array) -> tuple[Integers, Floats]:
    pairs, weights = edges_of(signed)
    order = np.lexsort((pairs[:, 1], pairs[:, 0], -abs(weights)))
    return pairs[order], weights[order]


def partial_correlation_of(signed: sparse.csr_array, alpha: float) -> sparse.csr_array:
    """Return −Θᵢⱼ / √(Θᵢᵢ Θⱼⱼ) for i ≠ j, where Θ = L + αI. It does not depend on the scales."""
    spread, entries = _conditional_deviations(signed, alpha), signed.tocoo(copy=True)
    entries.data = entries.data * (spread[entries.row] * spread[entries.col])
    return sparse.csr_array(entries)


def _conditional_deviations(signed: sparse.csr_array, alpha: float) -> Floats:
    deviations: Floats = laplacian_of(signed, alpha).diagonal() ** -0.5
    return deviations

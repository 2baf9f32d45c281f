"""The data on which an objective without a ridge has no minimum."""

import numpy as np

from ..._types import Integers, Name
from .solver import Moments


def refuse_equal_nodes(
    moments: Moments, allowed: Integers | None, names: list[Name], *, signed: bool
) -> None:
    """With β = 0, an edge that costs nothing gains without end."""
    factor, noise = moments
    along = factor @ np.random.default_rng(0).standard_normal(factor.shape[1])
    if signed:
        factor, along = factor * np.sign(along)[:, None], abs(along)
    if allowed is None:
        # Equal nodes are neighbours along any direction.
        order = np.argsort(along)
        allowed = np.sort(np.column_stack([order[:-1], order[1:]]), axis=1)
    sizes = np.einsum("ij,ij->i", factor, factor)
    for batch in np.array_split(allowed, len(allowed) // len(factor) + 1):
        first, second = batch.T
        costs = ((factor[first] - factor[second]) ** 2).sum(axis=1) + noise[first] + noise[second]
        equal = batch[costs <= 1e-14 * sizes[first]]
        if len(equal):
            pairs = "; ".join(f"{names[i]!r} and {names[j]!r}" for i, j in equal[:4])
            raise ValueError(
                f"with beta=0 the objective has no minimum, since some nodes are equal"
                f"{' or opposite' * signed} ({pairs}) "
                "and an edge between them costs nothing; make beta positive or leave one out"
            )

"""Which tables each table leans on."""

from typing import NamedTuple

import numpy as np

from .differences import shared_estimates
from .evidence import Estimates
from .pool import Shares
from .shared import Shared

_DECAYS = (0.7, 0.4)  # of a table's share, with each step along the sequence
_LEAST_SHARE = 0.05  # so a table has at most 16 neighbours, however long the sequence
_CLEAR_STEP = 3.0  # in standard deviations; held-out rows still have to confirm the cuts


class Neighbourhoods(NamedTuple):
    """Table k leans on the graph of the tables in `shares[of[k]]`, which include it."""

    shares: list[Shares]
    of: list[int]
    decay: float = 1.0

    @classmethod
    def of_runs(cls, starts: list[int], n_tables: int) -> "Neighbourhoods":
        runs = [range(*ends) for ends in zip(starts, [*starts[1:], n_tables], strict=True)]
        shares: list[Shares] = [dict.fromkeys(run, 1.0) for run in runs]
        return cls(shares, [place for place, run in enumerate(runs) for _ in run])


def along_sequence(shared: Shared) -> list[Neighbourhoods]:
    """For sudden changes, the runs between them. For gradual ones, windows that fade.

    The windows are those of Zhou, Lafferty and Wasserman (2010, Machine Learning 80:295).
    """
    n_tables = len(shared.pool.tables)
    starts = _changes(shared_estimates(shared))
    found = [Neighbourhoods.of_runs([0, *starts], n_tables)] if starts else []
    for decay in _DECAYS:
        reach = int(np.log(_LEAST_SHARE) / np.log(decay))
        windows: list[Shares] = [
            {j: decay ** abs(j - k) for j in range(max(k - reach, 0), min(k + reach + 1, n_tables))}
            for k in range(n_tables)
        ]
        found.append(Neighbourhoods(windows, list(range(n_tables)), decay))
    return found


def _changes(estimates: Estimates) -> list[int]:
    """The first table after each change, by binary segmentation of the edges' summed CUSUMs."""
    n_tables, n_pairs = estimates.values.shape
    starts, runs = [], [(0, n_tables)]
    while runs:
        start, end = runs.pop()
        if end - start < 2:
            continue
        run = Estimates(*(part[start:end] for part in estimates))
        # What neighbouring tables differ by anyway is no change.
        successive = np.diff(run.values, axis=0) ** 2 / (run.variances[1:] + run.variances[:-1])
        usual = max(np.sort(successive.mean(axis=1))[:-1].mean(), 1) if end - start > 2 else 1
        excess = run.steps().mean(axis=1) / usual - 1
        if excess.max() > _CLEAR_STEP * np.sqrt(2 / n_pairs):
            starts.append(start + int(excess.argmax()) + 1)
            runs += [(start, starts[-1]), (starts[-1], end)]
    return sorted(starts)

"""The yearly cycle of dated rows, which is removed by regression on its harmonics."""

import numpy as np
from scipy import special

from ..._types import Floats
from .parts import some_nodes
from .scores import CLIP, rows_with_values, standard_scores, unit_columns

_YEAR = 365.2425  # days
_LEAST_YEARS = 1.9  # in a shorter record, a cycle cannot be told from a slow drift
_MOST_HARMONICS = 4
_SIDE = 4  # frequencies on each side of a harmonic, which give the noise level
_UNEVEN = 0.7  # the mean resultant length of phases that do not cover a cycle
_BY_CHANCE = 1e-3
_LEAST_SHARE = 0.01  # of the variance; a weaker harmonic does no harm


def yearly_cycle(values: Floats, days: Floats | None) -> Floats | None:
    """Return the cosine and sine of each significant harmonic, or None if there is no cycle.

    The power at a harmonic is compared with the mean power at the neighbouring frequencies, so
    that slow noise does not pass for a cycle. The F test has the degrees of freedom of a single
    column, because all columns may move together.
    """
    if days is None or (used := rows_with_values(values) & ~np.isnan(days)).sum() < 4 * _SIDE:
        return None
    years = (days - days[used].min()) / _YEAR
    if (span := np.ptp(years[used])) < _LEAST_YEARS:
        return None
    scores = standard_scores(some_nodes(values)[used]).clip(-CLIP, CLIP)
    rest = _without(unit_columns(years[used, None]), unit_columns(scores))
    steps = np.arange(1, min(_SIDE + 1, round(span))) / span
    offsets, found = np.concatenate([steps, -steps]), []
    for harmonic in range(1, _MOST_HARMONICS + 1):
        if abs(np.exp(4j * np.pi * harmonic * years[used]).mean()) > _UNEVEN:
            break
        basis = _basis(harmonic * years[used])
        power, rest = np.sum((basis.T @ rest) ** 2), _without(basis, rest)
        noise = [np.sum((_basis(f * years[used]).T @ rest) ** 2) for f in harmonic + offsets]
        critical = special.fdtri(2, 2 * len(noise), 1 - _BY_CHANCE)
        if power < max(critical * np.mean(noise), _LEAST_SHARE * np.sum(rest**2)):
            break
        found.append(np.nan_to_num(_waves(harmonic * years)))
    return np.hstack(found) if found else None


def _waves(turns: Floats) -> Floats:
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


def _basis(turns: Floats) -> Floats:
    return np.asarray(np.linalg.qr(unit_columns(_waves(turns)))[0])


def _without(basis: Floats, columns: Floats) -> Floats:
    return np.asarray(columns - basis @ (basis.T @ columns))

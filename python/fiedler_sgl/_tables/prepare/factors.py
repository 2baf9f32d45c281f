"""The table without its hidden common causes."""

import numpy as np

from ..._types import Floats
from .contrasts import completed
from .regression import coefficients
from .scores import Rows, row_weights, weighted_mean
from .spikes import first_spikes, refined, room_for_factors


def without_factors(values: Floats, count: int, usual: Rows, *, center: bool) -> Floats:
    """Shrink the `count` most harmful components to the strength of a usual direction."""
    weights = row_weights(values[usual])
    most = max(room_for_factors(len(weights), values.shape[1]), count)
    table = completed(values[usual], weights, most, center=center)
    spikes = refined(table, first_spikes(table, most), count)
    directions = spikes.pilot.contrasts(table).T @ spikes.patterns[:, :count]
    directions /= np.sqrt(spikes.variances[:count])
    del table

    # Any row's scores follow from its own contrasts, whatever its gaps and its weight.
    deviations = values - center * weighted_mean(values[usual], weights)
    scores = coefficients(directions, spikes.pilot.contrasts(deviations).T).T
    scores /= np.sqrt(spikes.variances[:count] / len(weights))
    design = np.column_stack([scores, np.ones((len(scores), int(center)))])
    loadings = coefficients(design[usual], deviations[usual], weights)[: scores.shape[1]]
    causes = np.matmul(scores * (1 - spikes.kept[:count]), loadings, out=deviations)
    return np.asarray(np.subtract(values, causes, out=causes))

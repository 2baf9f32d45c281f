"""The table without its hidden common causes."""

import numpy as np

from .._types import Floats
from .contrasts import completed
from .regression import coefficients
from .scores import Rows, row_weights, weighted_mean
from .spikes import first_spikes, refined, room_for_factors


def without_factors(values: Floats, count: int, train: Rows, *, center: bool) -> Floats:
    """Shrink the `count` most harmful components to the strength of a usual direction."""
    weights = row_weights(values[train])
    deviations = values - center * weighted_mean(values[train], weights)
    most = max(room_for_factors(deviations[train]), count)
    table = completed(deviations[train] * np.sqrt(weights)[:, None], most)
    spikes = refined(table, first_spikes(table, most), count)

    # Any row's scores follow from its own contrasts, so held-out rows need no refit.
    directions = spikes.pilot.contrasts(table).T @ spikes.patterns[:, :count]
    directions /= np.sqrt(spikes.variances[:count])
    scores = coefficients(directions, spikes.pilot.contrasts(deviations).T).T
    scores /= np.sqrt(spikes.variances[:count] / len(table))
    design = np.column_stack([scores, np.ones((len(scores), int(center)))])
    loadings = coefficients(design[train], deviations[train], weights)[: scores.shape[1]]
    rest: Floats = values - scores * (1 - spikes.kept[:count]) @ loadings
    return rest

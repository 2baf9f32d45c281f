"""The notes on how far the chain's probabilities can be trusted."""

import numpy as np

from .._model.chain import Estimate
from .dataset import Dataset

_NOTABLE_LOSS = 1.15  # of samples; a smaller loss hardly changes a probability

MISFIT_WARNING = (
    "the nodes do not depend on each other linearly, as the model assumes, so the probabilities "
    "only rank the pairs: far more edges may be false than they say"
)
MISFIT = f"{MISFIT_WARNING[0].upper()}{MISFIT_WARNING[1:]}."


def notes_of_chain(data: Dataset, estimate: Estimate) -> list[str]:
    table, residuals, notes = data.table, estimate.residuals, []
    losses = {
        "the rows follow each other or have heavy tails": residuals.inflation,
        "gaps were filled": 1.0 if table.seen is None else 1 / float(table.seen.mean()),
    }
    if causes := [cause for cause, factor in losses.items() if factor >= _NOTABLE_LOSS]:
        n_effective = table.freedom / np.prod([*losses.values()])
        notes.append(
            f"The probabilities count the samples as {n_effective:.0f} independent ones, because "
            f"{' and '.join(causes)}."
        )
    if residuals.are_curved:
        notes.append(MISFIT)
    return notes

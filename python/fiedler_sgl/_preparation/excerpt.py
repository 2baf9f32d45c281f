"""The part of a table on which its traits are judged, so that a large one costs little more."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Floats
from .memory import Memory, find_memory
from .recipe import Recipe, prepare
from .scores import ENOUGH_ROWS, some_nodes, standard_scores

_RUNS = 20  # of consecutive rows: long enough for memory, and enough to meet every batch
_ROWS_A_COVARIATE = 5


@dataclass(frozen=True)
class Excerpt:
    """Rows of a table, and a recipe for them. Rows of NaN part the runs."""

    values: Floats
    recipe: Recipe

    @classmethod
    def of(cls, values: Floats, recipe: Recipe) -> "Excerpt":
        design, rows = recipe.design, np.arange(len(values))
        most = max(ENOUGH_ROWS, 0 if design is None else _ROWS_A_COVARIATE * design.shape[1])
        unused = np.isin(rows, recipe.gross_rows)
        if len(rows) > most + _RUNS:
            places = np.arange(most // _RUNS + 1)
            starts = np.linspace(0, len(rows) - len(places), _RUNS).astype(np.int64)
            rows = (starts[:, None] + places).ravel()
            unused = unused[rows] | np.tile(places == 0, _RUNS)
        if unused.any():
            values = values[rows]
            values[unused] = np.nan
        design = None if design is None else design[rows]
        return cls(values, replace(recipe, design=design, gross_rows=()))

    def after(self, recipe: Recipe) -> "Excerpt":
        """Under the transform, memory and limits of another recipe."""
        steps, own = ((r.transform, r.memory, r.limits) for r in (recipe, self.recipe))
        if steps == own:
            return self
        changed = replace(self.recipe, transform=steps[0], memory=steps[1], limits=steps[2])
        return Excerpt(self.values, changed)

    @cached_property
    def rows(self) -> Floats:
        return prepare(self.values, self.recipe).values

    @cached_property
    def scores(self) -> Floats:
        """Of some of the nodes."""
        return standard_scores(some_nodes(self.rows))

    @cached_property
    def memory(self) -> Memory:
        return find_memory(self.rows, self.scores)

    @cached_property
    def innovations(self) -> "Excerpt":
        """Without its memory, if it has any."""
        return self.after(replace(self.recipe, memory=self.memory.share))

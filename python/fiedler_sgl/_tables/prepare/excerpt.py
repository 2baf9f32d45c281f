"""The sample of rows on which steps are chosen, so that a long table costs little more."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._types import Floats, Integers
from .memory import find_memory, has_memory
from .parts import ENOUGH_ROWS, LONG, columns_of, row_sample, some_nodes
from .recipe import Plan, Recipe, Treated, apply_recipe
from .scores import standard_scores
from .shapes import SLOW, roughness

_RUNS = 20  # runs of consecutive rows, which show memory and are spread over any batches
_ROWS_A_COVARIATE = 5


@dataclass(frozen=True)
class Excerpt:
    """Some rows of a table in the order of time, with a recipe. A row of NaN separates runs."""

    values: Floats
    recipe: Recipe

    @classmethod
    def of(cls, values: Floats, recipe: Recipe) -> "Excerpt":
        design, places = recipe.design, np.arange(len(values))
        order, starts = recipe.timeline or (places, places == 0)
        most = max(ENOUGH_ROWS, 0 if design is None else _ROWS_A_COVARIATE * design.shape[1])
        is_long = len(places) > max(most + _RUNS, LONG)
        if is_long:
            firsts = np.linspace(0, len(places) - most // _RUNS, _RUNS).astype(np.int64)
            places = (firsts[:, None] + np.arange(most // _RUNS)).ravel()
        breaks = np.flatnonzero(starts[places[1:]] | (np.diff(places) != 1)) + 1
        runs = cls._of_rows(values, recipe, np.insert(order[places], breaks, -1))
        if not is_long or recipe.timeline or runs._shows_order():
            return runs
        return cls._of_rows(values, recipe, row_sample(values, most))

    @classmethod
    def _of_rows(cls, values: Floats, recipe: Recipe, rows: Integers) -> "Excerpt":
        unused = np.isin(rows, (-1, *recipe.gross_rows))
        if unused.any() or not np.array_equal(rows, np.arange(len(values))):
            values = values[rows]
            values[unused] = np.nan
        of_rows = {"design": recipe.design, "subjects": recipe.subjects, "depth": recipe.depth}
        taken = {name: own[rows] for name, own in of_rows.items() if own is not None}
        return cls(values, replace(recipe, timeline=None, gross_rows=(), **taken))  # type: ignore[arg-type]

    def _shows_order(self) -> bool:
        """Test for serial correlation in all nodes together, or in any single node."""
        return bool(has_memory(self.scores) or (roughness(self.rows) < SLOW).any())

    def on(self, nodes: Integers, step: str = "", coefficient: float = 0.0) -> "Excerpt":
        """Return some of the nodes, all under one transform and one memory coefficient."""
        if len(nodes) == self.values.shape[1] and not (step or coefficient or self.recipe.plan):
            return self
        plan = Plan.uniform(len(nodes), step, coefficient) if step or coefficient else None
        return Excerpt(columns_of(self.values, nodes), replace(self.recipe, plan=plan))

    def after(self, recipe: Recipe) -> "Excerpt":
        """Return the same rows under the plan and the limits of another recipe."""
        assert recipe.plan
        own = self.recipe.plan or Plan.uniform(self.values.shape[1])
        if own.treats_like(recipe.plan) and recipe.limits == self.recipe.limits:
            return self
        return Excerpt(self.values, replace(self.recipe, plan=recipe.plan, limits=recipe.limits))

    def among(self, nodes: Integers) -> "Excerpt":
        """Return some of the nodes after this excerpt's preparation."""
        return (
            self if len(nodes) == self.values.shape[1] else Excerpt(self.rows[:, nodes], Recipe())
        )

    @cached_property
    def prepared(self) -> Treated:
        return apply_recipe(self.values, self.recipe)

    @property
    def rows(self) -> Floats:
        return self.prepared.values

    @cached_property
    def scores(self) -> Floats:
        """The standard scores of a sample of the nodes."""
        return standard_scores(some_nodes(self.rows))

    @cached_property
    def memory(self) -> float:
        return find_memory(self.rows, self.scores)

    @cached_property
    def innovations(self) -> "Excerpt":
        """The excerpt after its memory filter, if it needs one."""
        return self.on(np.arange(self.values.shape[1]), coefficient=self.memory)

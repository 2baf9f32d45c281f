"""Which steps a table gets, and their order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .. import _core
from .._input.options import Options
from .._types import Floats, Integers, Name


@dataclass(frozen=True)
class Recipe:
    """The steps for a table. The default does nothing.

    Attributes:
        cells: Whether outlying cells and codes for "no value" become missing.
        design: The covariates as numbers, one row a sample.
        notes: A sentence for each thing noticed or done.
    """

    transform: Literal[False, "log", "clr", "ranks"] = False
    memory: float = 0.0
    factors: int = 0
    cells: bool = False
    design: Floats | None = None
    notes: Sequence[str] = ()


class Prepared(NamedTuple):
    """A table after its recipe.

    Attributes:
        values: Every row in its place, in the data's overall unit. A row that is used up is NaN.
        as_given: The values before any step, but with outlying cells and codes made NaN.
        lost_freedom: The degrees of freedom that the steps took from the remaining training rows.
    """

    values: Floats
    as_given: Floats
    lost_freedom: int = 0


def choose_recipe(values: Floats, names: list[Name], options: Options, run: _core.Run) -> Recipe:
    return Recipe()


def prepare(values: Floats, recipe: Recipe, train: Integers | None = None) -> Prepared:
    """Apply the recipe to all rows, with whatever it must estimate taken from the `train` rows."""
    return Prepared(values, values)

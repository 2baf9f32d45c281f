"""The data of one fit, after preparation."""

from dataclasses import dataclass

from .._model.moments.table import Table
from .._model.weights.solver import Edges
from .._tables.prepare import Recipe
from .._types import Floats, Integers, Mask


@dataclass(frozen=True)
class Dataset:
    """What the chain and the solver work on.

    Attributes:
        raw: All rows before preparation.
        used: The rows that the tables hold.
        table: The prepared samples.
        as_given: The same rows before preparation; None if that changed no value.
    """

    raw: Floats
    recipe: Recipe
    used: Mask
    table: Table
    as_given: Table | None
    signed: bool
    allowed: Integers | None
    prior: Edges | None

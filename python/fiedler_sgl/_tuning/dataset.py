"""The data of one fit after preparation, with what it takes to prepare a part of them again."""

from dataclasses import dataclass

from .._moments.table import Table
from .._preparation import Recipe
from .._solving.solver import Edges
from .._types import Floats, Integers, Mask


@dataclass(frozen=True)
class Dataset:
    """What tuning works on.

    Attributes:
        raw: All rows before preparation; surrogate samples, if only a covariance was given.
        used: The rows that the tables hold.
        table: The prepared samples.
        as_given: The same rows before preparation; None if that changed no value.
        prior: The weights to lean towards, with a mean weighted degree of 1.
    """

    raw: Floats
    recipe: Recipe
    used: Mask
    table: Table
    as_given: Table | None
    signed: bool
    allowed: Integers | None
    prior: Edges | None

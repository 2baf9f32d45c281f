"""Preparation turns a raw table into samples that follow the model.

`prepare` does all of it. A joint fit calls its two halves, `choose_recipe` and `apply_recipe`.
Steps that destroy information act only on strong evidence. They are erasing cells, removing a
factor, filtering the rows and setting a column aside. Each may act on at most 1% of clean tables.
"""

from .choice import choose_recipe
from .entry import Prepared, prepare, totals_of
from .recipe import Recipe, apply_recipe

__all__ = ["Prepared", "Recipe", "apply_recipe", "choose_recipe", "prepare", "totals_of"]

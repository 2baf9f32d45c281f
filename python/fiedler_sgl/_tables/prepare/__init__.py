"""From a raw table to samples that the model fits."""

from .choice import choose_recipe
from .recipe import Prepared, Recipe, prepare

__all__ = ["Prepared", "Recipe", "choose_recipe", "prepare"]

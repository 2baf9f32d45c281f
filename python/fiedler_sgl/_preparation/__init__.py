"""From a raw table to samples that the model fits."""

from .recipe import Prepared, Recipe, choose_recipe, prepare

__all__ = ["Prepared", "Recipe", "choose_recipe", "prepare"]

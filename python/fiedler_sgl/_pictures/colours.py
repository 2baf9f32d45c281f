"""The colours of plots and of the page."""

import colorsys

import numpy as np

from .._types import Integers

INK = "#293345"
# The blue and vermilion of Okabe and Ito stay distinct under all common colour blindness.
POSITIVE, NEGATIVE = "#0072b2", "#d55e00"
# These colours are light enough for a name to be read on them.
_FIRST = [
    *("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#bb99ee"),
    *("#b08968", "#d96fb0", "#a8e6b0", "#8a94a6", "#ffb627", "#6f7fe0", "#5fa044", "#e05c5c"),
]
ALONE = "#d4d4d4"
# Steps of the golden angle never repeat a hue, and spread the hues most evenly.
_GOLDEN_TURN = (3 - 5**0.5) / 2


def module_colours(modules: Integers) -> list[str]:
    """Return a colour for each module. Modules of a single node are all grey."""
    sizes = np.bincount(modules)
    return [ALONE if size == 1 else _colour(module) for module, size in enumerate(sizes)]


def _colour(module: int) -> str:
    if module < len(_FIRST):
        return _FIRST[module]
    lightness = (0.5, 0.78, 0.62)[module % 3]
    parts = colorsys.hls_to_rgb(module * _GOLDEN_TURN % 1, lightness, 0.6)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)

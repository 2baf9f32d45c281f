"""What kind of thing a cell holds, and its value."""

import math
import re

import numpy as np
from numpy.typing import NDArray

Kinds = NDArray[np.int8]

# ABSENT is past the end of its line. The last four are numbers: one with grouped thousands or
# other typography, one with a decimal comma, one without a mark, and one with a decimal point.
ABSENT, BLANK, MISSING, TEXT, STYLED, COMMA, PLAIN, POINT = range(8)

_MISSING_MARKS = frozenset(["na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"])
_TRUTH = {"true": 1.0, "false": 0.0}


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group}'’ \xa0\u202f\u2009]\d{{3}})+|\d+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?")


NUMBER_WITH = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def classify(cell: str) -> tuple[int, float]:
    """The kind of a trimmed cell, and its value unless that depends on the decimal mark."""
    if not cell:
        return BLANK, math.nan
    try:
        value = float(cell)
    except ValueError:
        word = cell.lower()
        if word in _TRUTH:
            return PLAIN, _TRUTH[word]
        if word in _MISSING_MARKS:
            return MISSING, math.nan
        styled = NUMBER_WITH[","].fullmatch(cell) or NUMBER_WITH["."].fullmatch(cell)
        return STYLED if styled else TEXT, math.nan
    # Python would read the label 2024_01 as a number.
    if "_" in cell:
        return TEXT, math.nan
    return MISSING if math.isnan(value) else POINT if "." in cell else PLAIN, value


def encoded(cell: str) -> str:
    """A cell as `scan` takes it. A line feed ends a cell, so NUL stands for one inside it."""
    return cell.replace("\n", "\0")


def decoded(cell: bytes) -> str:
    return cell.decode(errors="surrogatepass").replace("\0", "\n").strip()

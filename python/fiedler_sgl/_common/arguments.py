"""Checks of single arguments. Each raises ValueError with the argument's name and the cause."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_flag(name: str, value: object, *, or_auto: bool = False) -> None:
    if not (isinstance(value, bool | np.bool_) or (or_auto and is_auto(value))):
        expected = "True, False or 'auto'" if or_auto else "True or False"
        raise ValueError(f"{name} must be {expected}, not {value!r}")


def check_number(
    name: str, value: object, *, positive: bool = False, or_auto: bool = False
) -> None:
    """Require a finite real number that is not negative."""
    if or_auto and is_auto(value):
        return
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or number < 0 or (positive and number == 0):
        expected = "a finite number " + ("above 0" if positive else "of 0 or more")
        raise ValueError(
            f"{name} must be {expected}{' or ' + repr('auto') if or_auto else ''}, not {value!r}"
        )


def check_share(name: str, value: object) -> None:
    if not (isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= 1):
        raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}")


def check_count(name: str, value: object, *, least: int = 1) -> int:
    """Return the count as a Python integer, whose products cannot overflow as NumPy's can."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of {least} or more, not {value!r}")
    return int(value)


def plain(value: Any) -> Any:
    """Convert any number or Boolean to the built-in type, so that later steps need no other."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else value


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"

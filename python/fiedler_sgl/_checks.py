"""Checks of single arguments. Each raises ValueError with the argument's name and the cause."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral, Real
from pathlib import Path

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
    """A finite real number that is not negative."""
    if or_auto and is_auto(value):
        return
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or number < 0 or (positive and number == 0):
        expected = "a finite number " + ("above 0" if positive else "of 0 or more")
        raise ValueError(
            f"{name} must be {expected}{' or ' + repr('auto') if or_auto else ''}, not {value!r}"
        )


def check_count(name: str, value: object, *, least: int = 1) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of {least} or more, not {value!r}")


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"


def check_memory(n_bytes: float, what: str, remedy: str = "") -> None:
    """Refuse at once what could only end in swapping or in the kernel killing the process."""
    limit = memory_limit()
    if n_bytes > limit:
        raise ValueError(
            f"{what} needs about {n_bytes / 1e9:.3g} GB of memory, and this process can have "
            f"{limit / 1e9:.3g} GB{remedy and '; ' + remedy}"
        )


def memory_limit() -> float:
    """The least of the machine's memory, the container's and the process's own limit, in bytes."""
    limits = [math.inf]
    with suppress(ImportError, AttributeError, ValueError, OSError):
        import resource

        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for container in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", container).read_text()))
    return min(limit for limit in limits if limit > 0)

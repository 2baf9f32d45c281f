"""How much more memory this process can allocate."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil


def check_memory(n_bytes: float, what: str, remedy: str = "") -> None:
    """Raise a ValueError if `what` needs more memory than is left.

    Without this check, the work would fail late, swap, or make the system kill the process.
    """
    limit = memory_limit()
    if n_bytes > limit:
        raise ValueError(
            f"{what} needs about {n_bytes / 1e9:.3g} GB of memory, and this process can have "
            f"only {limit / 1e9:.3g} GB more{remedy and '; ' + remedy}"
        )


def memory_limit() -> float:
    """The number of bytes that this process can allocate in addition to those it already has.

    The machine and the container limit its resident memory. `ulimit -v` limits its address space,
    of which the interpreter and its libraries already take some hundreds of megabytes.
    """
    used = psutil.Process().memory_info()
    left = _resident_limit() - used.rss
    if sys.platform != "win32":
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            left = min(left, address_space - used.vms)
    return float(max(left, 0))


@cache
def _resident_limit() -> int:
    """The machine's memory, or the container's if that is less."""
    limits: list[int] = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_bytes()))
    return min(limits)

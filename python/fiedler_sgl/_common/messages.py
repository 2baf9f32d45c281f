"""Parts of errors, warnings and notes."""

from collections.abc import Iterable

from .._types import Name


def listing(names: Iterable[Name], most: int = 8) -> str:
    """List the first few names for a message."""
    shown = list(names)
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(map(repr, shown[:most])) + more

"""The kinds of column, and the option `kinds`, which overrides the detected kinds."""

import argparse
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from .._types import Name
from . import flags
from .messages import listing

KINDS = (
    "continuous",
    "ordinal",
    "binary",
    "censored",
    "count",
    "level",
    "category",
    "key",
    "derived",
)
IDLE = ("category", "key", "derived")  # these take no part in the graph
# This entry makes even a call that tunes nothing detect the kinds, which `params` needs.
JUDGE_ALL = {"*": "auto"}

Given = str | list[str]  # a kind, or the words of a scale in rising order


def as_mapping(kinds: Any) -> dict[str, Given]:
    """Convert the option to a dict that JSON can hold. A single kind applies to all columns."""
    if kinds is None:
        return {}
    if isinstance(kinds, str):
        kinds = {"*": kinds}
    if not hasattr(kinds, "items"):
        raise ValueError(f"kinds must be a dict such as {{'age': 'continuous'}}, not {kinds!r:.40}")
    return {str(name): _checked(name, kind) for name, kind in kinds.items()}


def _checked(name: object, kind: Any) -> Given:
    if isinstance(kind, str) and kind in (*KINDS, "auto"):
        return kind
    if isinstance(kind, Iterable) and not isinstance(kind, str | set | Mapping):
        words = [str(word) for word in kind]
        if len(set(words)) == len(words) > 1:
            return words
    raise ValueError(
        f"kinds gives {name!r} the kind {kind!r:.60}, but it must be one of {listing(KINDS, 9)}, "
        "or a list of distinct words in rising order"
    )


def given_kinds(kinds: Any, names: Iterable[Name]) -> dict[Name, Given]:
    """Look up these columns. A name has priority over a pattern, and longer patterns come first."""
    entries = as_mapping(kinds)
    if entries.get("*") == "auto":
        del entries["*"]
    if not entries:
        return {}
    patterns = sorted(
        filter(_is_pattern, entries), key=lambda p: len(p.replace("*", "")), reverse=True
    )
    found = {}
    for name in names:
        text = str(name)
        entry = text if text in entries else next((p for p in patterns if fnmatchcase(text, p)), 0)
        if isinstance(entry, str) and entries[entry] != "auto":
            found[name] = entries[entry]
    return found


def check_names(kinds: Any, names: Iterable[Name]) -> None:
    if not (entries := as_mapping(kinds).keys() - {"*"}):
        return
    texts = dict.fromkeys(map(str, names))
    unknown = [
        entry
        for entry in sorted(entries - texts.keys())
        if not (_is_pattern(entry) and any(fnmatchcase(text, entry) for text in texts))
    ]
    if unknown:
        raise ValueError(f"kinds names {listing(unknown)}, but the columns are {listing(texts)}")


def _is_pattern(entry: str) -> bool:
    return "*" in entry or "?" in entry


def advice(names: Iterable[Name], kind: Given) -> str:
    """Write the option that gives these columns a kind. Of many columns, it shows the first."""
    names = list(names)
    option = f"kinds={dict.fromkeys(map(str, names[: 3 if len(names) <= 3 else 1]), kind)!r}"
    return option + " (and so for the others)" * (len(names) > 3)


def from_flag(text: str) -> dict[str, Given]:
    """Parse a flag such as `age:continuous,q*:low<medium<high`."""
    found: dict[str, Given] = {}
    for entry in flags.names(text):
        name, colon, kind = (part.strip() for part in entry.rpartition(":"))
        if not colon and kind not in (*KINDS, "auto"):
            raise argparse.ArgumentTypeError(f"{entry!r} is not NAME:KIND or NAME:low<medium<high")
        found[name if colon else "*"] = [*map(str.strip, kind.split("<"))] if "<" in kind else kind
    return found


def as_flag(kinds: Mapping[str, Given]) -> list[str]:
    return [
        f"{name}:{kind if isinstance(kind, str) else '<'.join(kind)}"
        for name, kind in kinds.items()
    ]

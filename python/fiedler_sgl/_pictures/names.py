"""The tag of each node in a picture, which is its name or a number that a key explains."""

from itertools import count

from .._types import Name

# More names than this crowd a figure of the default size.
MOST_NAMED = 60
# Longer names are replaced by numbers. The second limit applies above MOST_NAMED nodes.
_LONGEST, _LONGEST_IN_CROWD = 24, 10


def one_line(name: Name) -> str:
    return " ".join(str(name).split())


def shortened(name: Name, longest: int = _LONGEST) -> str:
    """Remove the middle of a long name, because names that start alike often differ at the end."""
    text = one_line(name)
    return text if len(text) <= longest else f"{text[: longest - 9]}…{text[-8:]}"


def tags_of(names: list[Name]) -> tuple[list[str], list[int]]:
    """Return the tag of each node, and the nodes whose tag is a number.

    Nodes with long names get numbers. If most names are long, all nodes get numbers.
    """
    tags = [one_line(name) for name in names]
    longest = _LONGEST if len(tags) <= MOST_NAMED else _LONGEST_IN_CROWD
    keyed = [node for node, tag in enumerate(tags) if len(tag) > longest]
    if 2 * len(keyed) > len(tags):
        keyed = list(range(len(tags)))
    taken = set(tags) - {tags[node] for node in keyed}
    numbers = (str(number) for number in count(1) if str(number) not in taken)
    for node in keyed:
        tags[node] = next(numbers)
    return tags, keyed

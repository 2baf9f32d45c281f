"""The argparse settings that describe how an option is written on the command line."""

import argparse
import csv
from collections.abc import Callable
from typing import Any

Flag = dict[str, Any]


def switch(meaning: str) -> Flag:
    """Declare the pair of flags --name and --no-name."""
    return {"action": argparse.BooleanOptionalAction, "help": meaning}


def value(parse: Callable[[str], Any], placeholder: str, meaning: str) -> Flag:
    return {"type": parse, "metavar": placeholder, "help": meaning}


def values(parse: Callable[[str], list[Any]], placeholder: str, meaning: str) -> Flag:
    """Declare a flag that may be repeated."""
    return value(parse, placeholder, meaning) | {"action": "extend"}


def or_off(flag: Flag) -> Flag:
    """Add the form --no-name, which means False, to a flag that takes a value."""
    return flag | {"or_off": True}


def number_or_auto(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None


def count_or_auto(text: str) -> int | str:
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a whole number nor auto") from None


def names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]

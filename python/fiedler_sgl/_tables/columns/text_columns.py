"""Columns that are not plain numbers: numbers as text, limits, answers, categories and dates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..._common.kinds import IDLE, Given, advice
from ..._common.messages import listing
from ..._types import Floats, Name
from . import scales
from .cell_text import Meanings, read_cells
from .dates import as_times
from .frames import Text

_LONGEST_SCALE = 15  # words


class Reading(NamedTuple):
    """A column as numbers, with its kind if the text shows one.

    Attributes:
        levels: The words of a scale, in rising order.
        timed: Whether the values are moments, in days.
    """

    values: Floats
    kind: str | None = None
    levels: list[str] | None = None
    timed: bool = False


def read_columns(columns: Mapping[Name, Text], given: Mapping[Name, Given]) -> dict[Name, Reading]:
    """Read each text column. Unordered words are categories, unless they look like a scale."""
    found = {name: _read(name, text, given.get(name)) for name, text in columns.items()}
    unordered = {
        name: own.levels
        for name, own in found.items()
        if own.kind == "category" and own.levels and name not in given
    }
    # The items of a questionnaire share their answers, although an item may lack some.
    uses = Counter(scales.plain(word) for words in unordered.values() for word in words)
    items = [
        name
        for name, words in unordered.items()
        if 2 * sum(uses[scales.plain(word)] > 1 for word in words) > len(words)
        or (len(words) > 2 and scales.are_mostly_answers(words))
    ]
    if unknown := [name for name in items if len(unordered[name]) > 2]:
        raise _no_order(unknown, [word for name in unknown for word in unordered[name]])
    # The order of two words only sets the sign of their edges.
    return found | {name: _read(name, columns[name], "binary") for name in items}


def numbers_of(name: Name, text: Text, order: list[str] | None) -> Floats:
    """Read a node's column in new samples, with its words in the `order` of the fit."""
    reading = _read(name, text, order)
    if order is None and reading.kind not in (None, "censored"):
        cell = next(cell for cell in text.cells if cell is not None)
        raise ValueError(
            f"column {name!r} holds text or dates ({cell!r:.40}), but was fitted on numbers"
        )
    return reading.values


def _read(name: Name, text: Text, given: Given | None) -> Reading:
    if text.temporal:
        return _of_times(text.cells)
    words = _distinct(text.cells)
    order = given if isinstance(given, list) else None
    placed = set(map(scales.plain, order or ()))
    cells = text.cells
    meanings = read_cells(cells)
    if not meanings.words.any() and not placed & set(map(scales.plain, words)):
        return of_numbers(meanings)

    absent = np.isnan(meanings.values) & ~(meanings.words | meanings.below | meanings.above)
    # Among other words, "None" is an answer, as on a scale of severity.
    cells = [
        None if gap and not (isinstance(cell, str) and scales.plain(cell) in {"none", *placed})
        else _as_word(cell)
        for cell, gap in zip(cells, absent, strict=True)
    ]  # fmt: skip
    words = list({scales.plain(word): word for word in _distinct(cells)}.values())
    if given in (None, "key") and as_times(words) is not None:
        return _of_times(cells)
    if order is None and given not in IDLE:
        declared = text.order and [
            word
            for word, is_word in zip(text.order, read_cells(text.order).words, strict=True)
            if is_word or word in words
        ]
        order = declared or _usual_order(tuple(words))
        if order is None and given == "binary" and len(words) <= 2:
            order = sorted(words)
        if order is None:
            _refuse_stray_text(name, cells, meanings)
        if order is None and given:
            raise _no_order([name], words)
    if order is None:
        few = sorted(words) if len(words) <= _LONGEST_SCALE else None
        # Words that seldom repeat are row labels.
        kind = given or ("key" if 2 * len(words) > len(cells) - absent.sum() else "category")
        return Reading(_places(name, cells, words), str(kind), few)
    kind = given if isinstance(given, str) else "ordinal" if len(order) > 2 else "binary"
    values = _places(name, cells, order) + (len(order) > 2)
    return Reading(values, kind, list(order))


def _distinct(cells: Sequence[Any]) -> list[str]:
    return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]


def _as_word(cell: Any) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell).strip()


@lru_cache(maxsize=64)
def _usual_order(words: tuple[str, ...]) -> list[str] | None:
    return scales.in_order(words) if len(words) <= _LONGEST_SCALE else None


def _places(name: Name, cells: Sequence[str | None], order: Sequence[str]) -> Floats:
    place = {scales.plain(word): float(i) for i, word in enumerate(order)}
    words = _distinct(cells)
    if unknown := [word for word in words if scales.plain(word) not in place]:
        raise ValueError(
            f"column {name!r} holds {listing(unknown)}, which its order ({listing(order, 15)}) "
            "lacks; add that to its words in kinds, or make those cells missing"
        )
    of_word: dict[Any, float] = {word: place[scales.plain(word)] for word in words}
    return np.array([of_word.get(cell, np.nan) for cell in cells])


def of_numbers(meanings: Meanings) -> Reading:
    """Give all cells beyond a limit one value, which lies beyond all other values."""
    values, below, above, _ = meanings
    if not (below.any() or above.any()):
        return Reading(values)
    least, most = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if least > most:
        least = most = 1.0
    margin = (most - least) / len(values) or 1.0
    # Half the limit is the usual stand-in for an amount that was too small to measure.
    floor = least / 2 if least > 0 else least - margin
    return Reading(np.where(below, floor, np.where(above, most + margin, values)), "censored")


def _of_times(cells: Sequence[Any]) -> Reading:
    known = [cell for cell in dict.fromkeys(cells) if cell is not None]
    days = days_of(known)
    if days is None:
        known = sorted(known)  # durations and times of day
    of_cell = dict(zip(known, range(len(known)) if days is None else days, strict=True))
    return Reading(
        np.array([of_cell.get(cell, np.nan) for cell in cells], float), "key", timed=True
    )


def days_of(labels: Any) -> Floats | None:
    """Convert date labels to days since 1970, or return None if they are not dates."""
    if labels is None or not len(labels):
        return None
    if getattr(labels, "inferred_type", "") == "datetime64":
        times = labels.tz_localize(None).to_numpy()
    elif as_times(labels[:1]) is None or (times := as_times(labels)) is None:
        return None
    return np.asarray((times - np.datetime64(0, "D")) / np.timedelta64(1, "D"))


def _refuse_stray_text(name: Name, cells: Sequence[Any], meanings: Meanings) -> None:
    if np.sum(~np.isnan(meanings.values)) >= meanings.words.sum():
        row = int(meanings.words.argmax())
        raise ValueError(
            f"column {name!r} holds text among numbers at row {row} ({cells[row]!r:.40}); correct "
            f"such cells or make them missing, or use {advice([name], 'category')} for labels"
        )


def _no_order(names: list[Name], words: list[str]) -> ValueError:
    words = list({scales.plain(word): word for word in words}.values())
    return ValueError(
        f"the words of {listing(names)} look like a scale, but their order is not known; give it "
        f"from lowest to highest, as in {advice(names, words)}, where '*' may stand for any part "
        f"of a name, or use {advice(names, 'category')} to set them aside"
    )

"""Keys: the columns that say who was measured and when, and the order that they give the rows."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers, Mask, Name

_NUMBER = r"(?:[ _.]?(?:id|no|nr|num|number|code|index))?"
_SUBJECT = re.compile(
    rf"(?:subj(?:ect)?|person|participant|respondent|patient|individual|animal|user){_NUMBER}"
    r"|p?id|ppn?|.*[ _.]id|(?-i:.*[a-z]I[Dd])",
    re.IGNORECASE,
)
# From coarse to fine.
_TIMES = ("year", "quarter", "month", "week", "wave|visit", "day|date", "session|run", "hour",
          "minute", "beep|prompt|occasion|trial", "time(?:[ _]?(?:point|stamp))?")  # fmt: skip
_TIME = re.compile("|".join(f"((?:{time}){_NUMBER})" for time in _TIMES), re.IGNORECASE)
_CATEGORY = re.compile(
    rf"(?:site|batch|plate|scanner|cent(?:re|er)|cohort|lab|region|country){_NUMBER}", re.IGNORECASE
)
_ANY = re.compile("|".join(p.pattern for p in (_SUBJECT, _TIME, _CATEGORY)), re.IGNORECASE)
_ROWS_A_CATEGORY = 5  # on average; with fewer, the numbers are more likely amounts
_MOST_CATEGORIES = 100
_NEARLY_ALL = 0.95  # of the rows, since a diary has a few entries twice


class Timeline(NamedTuple):
    """The rows in the order of time, and the places in it where a row follows no other."""

    order: Integers
    starts: Mask

    @property
    def previous(self) -> Integers:
        """For each row the one before, or −1."""
        found = np.empty(len(self.order), np.int64)
        found[self.order] = np.where(self.starts, -1, np.roll(self.order, 1))
        return found


def has_telling_name(name: Name) -> bool:
    return isinstance(name, str) and bool(_ANY.fullmatch(name))


def is_subject(name: Name, values: Floats) -> bool:
    """Whether a key names those who were measured, most of them more than once."""
    counts = np.unique(values[~np.isnan(values)], return_counts=True)[1]
    recur = counts[counts > 1].sum() > len(values) / 2
    return bool(recur and len(counts) > 1) and not _TIME.fullmatch(str(name))


def names_subjects(name: Name) -> bool:
    return bool(_SUBJECT.fullmatch(str(name)))


def are_codes(values: Floats, least: int = 2) -> bool:
    """Whether numbers may well stand for categories."""
    most = min(len(values) / _ROWS_A_CATEGORY, _MOST_CATEGORIES)
    return _are_whole(values) and least <= len(np.unique(values)) <= most


def kinds_by_name(columns: Mapping[Name, Floats], keys: Sequence[Floats]) -> dict[Name, str]:
    """The keys and categories among numeric columns, beside the `keys` that are known."""
    whole = {name: values for name, values in columns.items() if _are_whole(values)}
    found = {
        n: "category" for n, v in whole.items() if _CATEGORY.fullmatch(str(n)) and are_codes(v)
    }
    subjects = [name for name in whole if name not in found and names_subjects(name)]
    # An hour or a time may be a measurement too, but then it neither rises nor steps evenly.
    times = [
        name
        for name, values in columns.items()
        if _TIME.fullmatch(str(name)) and (_steps_evenly(values) or _rises(values))
    ]
    together = [*keys, *(columns[name] for name in subjects + times)]
    return found | dict.fromkeys(
        subjects + (times if times and _tell_apart(together) else []), "key"
    )


def times_among(keys: Mapping[Name, Floats]) -> list[Floats]:
    """Those that count time, from coarse to fine."""
    ranks = {name: found.lastindex or 0 for name in keys if (found := _TIME.fullmatch(str(name)))}
    return [keys[name] for name in sorted(ranks, key=ranks.__getitem__)]


def timeline_of(
    subjects: Integers | None, times: list[Floats], days: Floats | None
) -> Timeline | None:
    """None if the rows are one series as they stand. Only keys that tell rows apart order them."""
    who = [] if subjects is None else [subjects.astype(float)]
    clocks = [times] if days is None else [[days], [days, *times], times]
    when = next((keys for keys in clocks if keys and _tell_apart(who + keys)), [])
    if not who + when:
        return None
    order = np.lexsort((who + when)[::-1])
    outer = who + (when[:-1] if who else [])
    if who and days is not None and np.median(np.abs(np.diff(days[order]))) < 0.5:
        outer.append(np.floor(days))  # a night parts the entries of a diary
    starts = np.arange(len(order)) == 0
    for key in outer:
        starts[1:] |= np.diff(key[order]) != 0
    return Timeline(order, starts) if who or (np.diff(order) != 1).any() else None


def _are_whole(values: Floats) -> bool:
    return not (np.abs(values - np.round(values)) > 0).any()


def _steps_evenly(values: Floats) -> bool:
    steps = np.diff(np.unique(values[~np.isnan(values)]))
    return len(steps) > 0 and np.mean(np.isclose(steps, steps.min())) > 2 / 3


def _rises(values: Floats) -> bool:
    return bool(np.mean(np.diff(values) > 0) > 2 / 3)


def _tell_apart(keys: Sequence[Floats]) -> bool:
    return len(np.unique(np.column_stack(keys), axis=0)) >= _NEARLY_ALL * len(keys[0])

"""Keys are the columns that say who was measured and when. They group and order the rows."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers, Mask, Name

_NUMBER = r"(?:[ _.]?(?:id|no|nr|num|number|code|index))?"
_UNIT = r"(?:[ _]?[(\[].*|_[a-z]{1,3})?"  # as in "time (s)" and "time_ms"
_SUBJECT = re.compile(
    rf"(?:subj(?:ect)?|person|participant|respondent|patient|individual|animal|user){_NUMBER}"
    r"|p?id|ppn?|.*[ _.]id|(?-i:.*[a-z]I[Dd])",
    re.IGNORECASE,
)
# These go from coarse to fine.
_TIMES = ("year", "quarter", "month", "week", "(?:study[ _]?)?(?:wave|visit)", "day|date|datum",
          "session|run", "hour", "minute", "beep|prompt|occasion|trial|epoch",
          "(?:date)?time(?:[ _]?(?:point|stamp))?")  # fmt: skip
_TIME = re.compile("|".join(f"((?:{time}){_NUMBER}{_UNIT})" for time in _TIMES), re.IGNORECASE)
_COUNTED_TIME = re.compile("year|month|week|day|hour|minute", re.IGNORECASE)
# The parts of a date, each with its NumPy unit and its range. A part counts only beside all the
# coarser ones, because Mo and Dy are also chemical elements, and HR is also a heart rate.
_DATE_PARTS = (
    ("#?(?:year|yr|yy|yyyy|jahr|ann[ée]e|a[ñn]o)", "Y", 0, 2999),
    ("month|mon?|mth|mm|monat|mois|mes", "M", 1, 12),
    ("day|dy|dd|da|tag|jour|d[ií]a", "D", 1, 31),
    ("hour|hr|hh|stunde|heure|hora", "h", 0, 24),
    ("minute|min|mn|mm", "m", 0, 59),
)
_ORDINAL_DATE = (_DATE_PARTS[0], ("doy|yday|day[ _]?of[ _]?year", "D", 1, 366), *_DATE_PARTS[3:])
_PIVOT_YEAR = 69  # POSIX takes years of two digits below this to be in the 2000s
_CATEGORY = re.compile(
    rf"(?:site|batch|plate|scanner|cent(?:re|er)|cohort|lab|region|country){_NUMBER}", re.IGNORECASE
)
_PATTERNS = [p.pattern for p in (_SUBJECT, _TIME, _CATEGORY)]
_ANY = re.compile(
    "|".join(_PATTERNS + [part[0] for part in _DATE_PARTS + _ORDINAL_DATE]), re.IGNORECASE
)
_ROWS_A_CATEGORY = 5  # on average; with fewer, the numbers are more likely amounts
_MOST_CATEGORIES = 100
_LEAST_COUNTED = 8  # rows; fewer ratings may step evenly by chance
_EVEN = 1e-4  # the relative error that rounding leaves in equal steps
_NEARLY_ALL = 0.95  # of the rows, because a diary may have a few duplicate entries


class Timeline(NamedTuple):
    """The order of the rows in time, and the places in that order where a new series starts."""

    order: Integers
    starts: Mask

    @property
    def previous(self) -> Integers:
        """Return the index of each row's predecessor, or −1 if it has none."""
        found = np.empty(len(self.order), np.int64)
        found[self.order] = np.where(self.starts, -1, np.roll(self.order, 1))
        return found


class Calendar(NamedTuple):
    """The columns that hold the parts of a date, and each row's date."""

    names: list[Name]
    dates: NDArray[np.datetime64]


def has_telling_name(name: Name) -> bool:
    return isinstance(name, str) and bool(_ANY.fullmatch(name))


def is_subject(name: Name, values: Floats) -> bool:
    """Test whether a key identifies subjects, most of whom have more than one row."""
    counts = np.unique(values[~np.isnan(values)], return_counts=True)[1]
    recur = counts[counts > 1].sum() > len(values) / 2
    return bool(recur and len(counts) > 1) and not _TIME.fullmatch(str(name))


def names_subjects(name: Name) -> bool:
    return bool(_SUBJECT.fullmatch(str(name)) and not _CATEGORY.fullmatch(str(name)))


def names_time(name: Name) -> bool:
    return bool(_TIME.fullmatch(str(name)))


def are_codes(values: Floats, least: int = 2) -> bool:
    """Test whether the values are a few whole numbers, which could be codes of categories."""
    most = min(len(values) / _ROWS_A_CATEGORY, _MOST_CATEGORIES)
    return are_whole(values) and least <= len(np.unique(values)) <= most


def counters(values: Floats, least_rows: int = _LEAST_COUNTED) -> Integers:
    """Find the columns that change by the same step in every row, and so only number the rows."""
    if len(values) < least_rows:
        return np.empty(0, np.int64)
    with np.errstate(all="ignore"):
        nodes = np.flatnonzero(np.isclose(values[2] - values[1], values[1] - values[0], atol=0))
        steps = np.diff(values[:, nodes], axis=0)
        even = np.isclose(steps, steps.mean(axis=0), rtol=_EVEN, atol=0).all(axis=0)
    return np.asarray(nodes[even & (steps[0] != 0)])


def kinds_by_name(columns: Mapping[Name, Floats], keys: Sequence[Floats]) -> dict[Name, str]:
    """Find the keys and categories among numeric columns, given the `keys` already known."""
    whole = {name: values for name, values in columns.items() if are_whole(values)}
    found = {
        n: "category" for n, v in whole.items() if _CATEGORY.fullmatch(str(n)) and are_codes(v)
    }
    subjects = [name for name in whole if names_subjects(name)]
    counted = [name for name in whole if _COUNTED_TIME.fullmatch(str(name))]
    counted += calendar.names if (calendar := calendar_of(whole)) else []
    # A column called "time" or "wave" may be a measurement. It is a key if it has regular values,
    # and either follows the order of the rows or helps to tell them apart.
    times = {
        name: values
        for name, values in columns.items()
        if names_time(name) and (_steps_evenly(values) or _rises(values))
    }
    together = [*keys, *(columns[name] for name in [*subjects, *counted, *times])]
    identify = bool(times) and _tell_apart(together)
    counted += [name for name, values in times.items() if identify or _follows_rows(values)]
    return found | dict.fromkeys(subjects + counted, "key")


def calendar_of(columns: Mapping[Name, Floats]) -> Calendar | None:
    """Find a date that is spread over columns, such as a year, a month and a day."""
    found = max((_date_parts(columns, parts) for parts in (_DATE_PARTS, _ORDINAL_DATE)), key=len)
    if len(found) < 2:
        return None
    year, *others = found
    years, first, last = columns[year], np.nanmin(columns[year]), np.nanmax(columns[year])
    if last < 100:
        recent = last < _PIVOT_YEAR or last - first > 50
        years = years + np.where(recent & (years < _PIVOT_YEAR), 2000, 1900)
    dates = np.datetime64(0, "Y") + (years - 1970).astype("timedelta64[Y]")
    for name in others:
        unit, origin = found[name]
        dates = dates + (columns[name] - origin).astype(f"timedelta64[{unit}]")
    return Calendar(list(found), dates)


def _date_parts(
    columns: Mapping[Name, Floats], parts: Sequence[tuple[str, str, int, int]]
) -> dict[Name, tuple[str, int]]:
    found: dict[Name, tuple[str, int]] = {}
    for pattern, unit, first, last in parts:
        fitting = [
            name
            for name, values in columns.items()
            if name not in found
            and re.fullmatch(pattern, str(name), re.IGNORECASE)
            and np.isin(values[~np.isnan(values)], np.arange(first, last + 1)).all()
            and 2 * np.isnan(values).sum() < len(values)
        ]
        if not fitting:
            break
        found[fitting[0]] = unit, first
    return found


def times_among(keys: Mapping[Name, Floats]) -> list[Floats]:
    """Return the keys that measure time, from coarse to fine."""
    ranks = {name: found.lastindex or 0 for name in keys if (found := _TIME.fullmatch(str(name)))}
    return [keys[name] for name in sorted(ranks, key=ranks.__getitem__)]


def timeline_of(
    subjects: Integers | None, times: list[Floats], days: Floats | None
) -> Timeline | None:
    """Order the rows by keys that tell them apart. Return None for one series in order."""
    who = [] if subjects is None else [subjects.astype(float)]
    clocks = [times] if days is None else [[days], [days, *times], times]
    when = next((keys for keys in clocks if keys and _tell_apart(who + keys)), [])
    if not who + when:
        return None
    order = np.lexsort((who + when)[::-1])
    outer = who + (when[:-1] if who else [])
    if who and days is not None and np.median(np.abs(np.diff(days[order]))) < 0.5:
        outer.append(np.floor(days))  # each day of a diary starts a new series
    starts = np.arange(len(order)) == 0
    for key in outer:
        starts[1:] |= np.diff(key[order]) != 0
    return Timeline(order, starts) if who or (np.diff(order) != 1).any() else None


def are_whole(values: Floats) -> bool:
    return not (np.abs(values - np.round(values)) > 0).any()


def _steps_evenly(values: Floats) -> bool:
    steps = np.diff(np.unique(values[~np.isnan(values)]))
    return len(steps) > 0 and np.mean(np.isclose(steps, steps.min())) > 2 / 3


def _rises(values: Floats) -> bool:
    return bool(np.mean(np.diff(values) > 0) > 2 / 3)


def _follows_rows(values: Floats) -> bool:
    """Test whether the values never fall, or repeat one sequence again and again."""
    period = len(np.unique(values))
    repeats = 2 * period <= len(values) and np.array_equal(values[period:], values[:-period])
    return bool(repeats or (np.diff(values) >= 0).all())


def _tell_apart(keys: Sequence[Floats]) -> bool:
    return len(np.unique(np.column_stack(keys), axis=0)) >= _NEARLY_ALL * len(keys[0])

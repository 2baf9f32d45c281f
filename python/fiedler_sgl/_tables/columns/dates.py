"""Recognition and parsing of dates and times."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

_CLOCK = (
    r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?(?: ?(?:Z|UTC|(?:GMT)?[-+]\d\d?(?::?\d\d)?))?"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){{1,2}}|\d{{4}}-\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})(?:[T ]{_CLOCK})?|{_CLOCK}"
    r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[0-2]\d(?:[0-5]\d){0,2})?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1")


def are_dates(cells: Iterable[str]) -> bool:
    """Test whether all non-empty cells are dates or times of day."""
    found = False
    for cell in filter(None, cells):
        if not _DATE.fullmatch(cell):
            return False
        found = True
    return found


def as_times(labels: Iterable[Any]) -> NDArray[np.datetime64] | None:
    """Parse the labels, or return None unless all are dates with an unambiguous order."""
    texts = [str(label).strip() for label in labels]
    # A time of day says nothing of the order of days.
    if not (all(texts) and are_dates(texts)) or re.fullmatch(_CLOCK, texts[0], re.IGNORECASE):
        return None
    readings = time_readings(texts)
    # 01/02 can be read in two ways. If only one reading puts the rows in order, it is used.
    in_order = [t for t in readings if (t[1:] >= t[:-1]).all() or (t[1:] <= t[:-1]).all()]
    orders = {np.argsort(times, kind="stable").tobytes() for times in in_order or readings}
    return (in_order or readings)[0] if len(orders) == 1 else None


def time_readings(texts: list[str]) -> list[NDArray[np.datetime64]]:
    """Parse the texts under each order of day and month that fits all of them."""
    import pandas as pd

    year_last = _YEAR_LAST.match(texts[0])
    orders = [False] if not year_last else [True] if year_last[1] == "." else [False, True]
    readings = []
    for day_first in orders:
        if year_last:
            # pandas would swap day and month for single dates that fit only the other way.
            months = (re.split(r"\D", f"{text}/")[day_first] for text in texts)
            if not all(month.isdecimal() and int(month) <= 12 for month in months):
                continue
        for form in (None, "mixed"):
            with suppress(ValueError, OverflowError), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                times = pd.to_datetime(texts, dayfirst=day_first, utc=True, format=form)
                readings.append(times.to_numpy("datetime64[us]"))
                break
    return readings

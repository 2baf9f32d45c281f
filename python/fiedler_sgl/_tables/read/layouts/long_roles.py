"""Recognition of a long table, and of its columns of time, name and value."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...._types import Integers
from ...columns.cell_text import PLAIN
from ...columns.dates import are_dates
from ...columns.keys import names_time
from ..grid import Grid

_VALUE = re.compile(r"values?|val|obs_?value|reading|measurement|wert|valeur|valor", re.IGNORECASE)
_TIME = re.compile(r"t|ts|ds|dt|when|period|step|tick|.*[ _](?:date|time)", re.I)
_SAMPLE = re.compile(
    r"(?:sample|subject|participant|respondent|patient|cell|trial|run|user).?(?:id)?|id", re.I
)
_NAME = re.compile(
    r"(?:sensor|station|site|ticker|symbol|permno|node|name|variable|series|item|question|gene|otu"
    r"|channel|device|meter|region|country|key|code|tag|store|product)(?:.?(?:id|no|name|code))?"
    r"|.*[ _.]id",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"\d{4}[- ]?[QMWH]\d\d?|(?:Q\d|[A-Z][a-z]{2,8})[- ](?:19|20)\d\d")
# In a long table the pairs of keys are distinct, and they fill the grid of times × names. One of
# these shares must be nearly 1 and the other a half, which measurements cannot achieve.
_NEARLY_ALL, _HALF, _LEAST_ROWS = 0.9, 0.5, 12
_MOST_DISTINCT = 0.75  # of a column's entries may be distinct, if it is to be a key
_SPLITS = 1.5  # the least factor by which a second part of a name multiplies the keys


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    cells: Grid

    @cached_property
    def codes(self) -> Integers:
        """The entries, numbered in the order of their first appearance."""
        plain = (self.cells.kinds >= PLAIN).all()
        entries = self.cells.values[:, 0] if plain else np.array(self.words, dtype=object)
        return np.asarray(pd.factorize(entries)[0])

    @cached_property
    def words(self) -> list[str]:
        return self.cells.column(0)

    @cached_property
    def is_time(self) -> bool:
        titled = names_time(self.title) or _TIME.fullmatch(self.title)
        first = list(self.cells.cells(np.s_[:200, 0]))
        return bool(titled) or are_dates(first) or all(map(_PERIOD.fullmatch, first))

    @cached_property
    def is_key(self) -> bool:
        """Whether the title or the words show that the column is not a measurement."""
        titled = _NAME.fullmatch(self.title) or _SAMPLE.fullmatch(self.title)
        fractional = np.any(self.cells.values[np.isfinite(self.cells.values)] % 1)
        return bool(self.is_time or self.is_worded or (titled and not fractional))

    @cached_property
    def is_worded(self) -> bool:
        return bool(self.cells.texts.sum() > (self.cells.numbers | self.cells.limits).sum())


class Roles(NamedTuple):
    """A time or a name may take several columns. A long table has one column of values."""

    times: list[Column]
    names: list[Column]
    values: list[Column]


def codes_of(columns: list[Column]) -> Integers:
    codes = columns[0].codes
    for column in columns[1:]:
        codes = pd.factorize(codes * count([column]) + column.codes)[0]
    return codes


def count(columns: list[Column]) -> int:
    """Count the distinct combinations of the columns' entries."""
    return int(codes_of(columns).max()) + 1


def find_roles(columns: list[Column]) -> Roles | None:
    n_rows = len(columns[0].cells)
    keys = [column for column in columns if column.is_key]
    others = [column for column in columns if not column.is_key]
    if not others or (not keys and len(columns) > 3) or _share_a_scale(keys):
        return None
    # An untitled numeric column can be a key only if exactly one other column has the values.
    labelled = any(count([key]) == n_rows and not key.is_time for key in keys)
    loose = others if (len(others) == 2 or not keys) and not labelled else []
    recurring = [
        column for column in keys + loose if 1 < count([column]) <= _MOST_DISTINCT * n_rows
    ]
    pairs = _pairs_of_keys([column for column in keys if column.is_time], recurring)
    if not (plausible := [(time, name) for time, name in pairs if _are_keys(time, name, n_rows)]):
        # Each reading may have a time stamp of its own.
        stamped = len(columns) == 3 and len(others) == len(pairs) == 1 and pairs[0][0][0].is_time
        stamped = stamped and count(pairs[0][0]) > 1 and bool(_VALUE.fullmatch(others[0].title))
        return Roles(*pairs[0], others) if stamped else None

    time, name = max(plausible, key=lambda pair: (pair[1][0].is_key, count(pair[0] + pair[1])))
    for column in recurring:
        # As with a station and a variable, the name has a second part.
        if column.is_key and count([*time, *name, column]) >= _SPLITS * count(time + name):
            name = sorted([*name, column], key=columns.index)
    values = [
        column
        for column in columns
        if (column in others or (column in recurring and not column.is_worded))
        and not _describes(column, time)
        and not _describes(column, name)
    ]
    titled = [column for column in values if _VALUE.fullmatch(column.title)]
    if len(titled) == 1 and (name[0].is_worded or _fill_a_grid(time, name, n_rows)):
        values = titled
    return Roles(time, name, values) if values else None


def _share_a_scale(columns: list[Column]) -> bool:
    """Test whether several columns share their words, as answers do and keys do not."""
    worded = (column.cells for column in columns if column.is_worded and not column.is_time)
    tops = (cells.rows(slice(200)) for cells in worded)
    uses = Counter(word for top in tops for word in set(top.cells(top.texts)))
    return sum(n_columns > 2 for n_columns in uses.values()) > 1


def _pairs_of_keys(
    times: list[Column], recurring: list[Column]
) -> list[tuple[list[Column], list[Column]]]:
    """List the candidates for time and name. Without a time, titles or the order decide."""
    if len(times) > 1 and count(times) == len(times[0].cells):
        # A second time, such as that of the record's entry, is no part of the key.
        times = [column for column in times if column in recurring]
    if times:
        return [(times, [name]) for name in recurring if not name.is_time]
    pairs = [([time], [name]) for time, name in permutations(recurring, 2)]
    pairs.sort(key=lambda pair: not _NAME.fullmatch(pair[1][0].title))
    return sorted(pairs, key=lambda pair: not _SAMPLE.fullmatch(pair[0][0].title))


def _are_keys(time: list[Column], name: list[Column], n_rows: int) -> bool:
    if count(time) < 2 or _MOST_DISTINCT * count(time + name) < max(count(time), count(name)):
        return False
    known = time[0].is_key + name[0].is_key
    # A few rows may fill a grid by chance, but hardly in the order of a key, or beside a time.
    ordered = any((np.diff(codes_of(key)) >= 0).all() for key in (time, name))
    ordered |= time[0].is_time and count(time + name) >= _LEAST_ROWS
    least = _LEAST_ROWS / (1 + known) if ordered else 4 * _LEAST_ROWS
    return known == 2 or (count(time + name) >= least and _fill_a_grid(time, name, n_rows))


def _fill_a_grid(time: list[Column], name: list[Column], n_rows: int) -> bool:
    n_pairs = count(time + name)
    shares = sorted([n_pairs / n_rows, n_pairs / (count(time) * count(name))])
    return shares[0] >= _HALF and shares[1] >= _NEARLY_ALL


def _describes(column: Column, key: list[Column]) -> bool:
    """Test whether a column is a function of the key, as a station's height is."""
    return count([*key, column]) == count(key)

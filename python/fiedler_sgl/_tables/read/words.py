"""Columns of words. Answers and categories are kept, and free-text remarks are left out."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._types import Mask, Name
from ..columns.cell_text import BLANK, LIMIT, TEXT, read_cells
from .grid import Grid
from .request import Request

_REMARK_TITLE = re.compile(
    r"(?:.*[ _.])?(?:remarks?|comments?|notes?|bemerkung(?:en)?|kommentare?|commentaires?)", re.I
)
# A cell such as 3 mg or 12 ± 1 is an unreadable measurement, and must not be taken for a remark.
_MEASURE = re.compile(r"[~≈]?\s*[-+]?\d[\d.,]*\s*(?:[^\d\s]{0,8}|(?:±|\+/-|\()\s*[\d.,]+\)?)")
# The ends of a scale, as in 1 - Never, or Always (5).
_LABELLED_CODE = re.compile(r"-?\d\d?(?: ?[-–=:.)] ?| \(?)[^\W\d].*|[^\W\d].*(?:\(\d\d?\)|\s\d\d?)")
_MOSTLY = 0.75  # a category is known for most samples, and a remark is made of few
_MOST_MARKS = 2  # distinct words among a column's numbers that may still just mark its gaps


def recur(entries: Sequence[object]) -> bool:
    """Test whether entries occur twice on average, as categories do and labels do not."""
    return 0 < 2 * len(set(entries)) <= len(entries)


def worded_columns(
    body: Grid, names: Sequence[Name], request: Request
) -> dict[int, pd.Categorical]:
    """Find the columns that hold words, as opposed to numbers with some stray text."""
    found = {}
    n_texts = np.count_nonzero(body.texts, axis=0)
    for position in np.flatnonzero(n_texts).tolist():
        column, name = body.columns([position]), str(names[position])
        words, n_numbers = list(column.cells(column.texts)), column.numbers.sum()
        measured = not recur(words) and all(map(_MEASURE.fullmatch, words))
        outnumber = len(words) > n_numbers and len(set(words)) > _MOST_MARKS
        remarked = _REMARK_TITLE.fullmatch(name) and len(words) >= n_numbers
        declared = name in request.orders or remarked
        labelled = recur(column.column(0)) and all(map(_LABELLED_CODE.fullmatch, words))
        if declared or labelled or (not measured and (outnumber or not n_numbers)):
            found[position] = _categorical(column, request.orders.get(name), request)
    return found


def words_of(column: Grid, request: Request) -> NDArray[np.object_]:
    """Return the text of each cell, or None where it is missing."""
    cells = np.array(column.column(0), dtype=object)
    given = read_cells(cells).words | (column.kinds[:, 0] >= LIMIT)
    cells[~given | np.isin(cells, request.missing)] = None
    return cells


def _categorical(column: Grid, order: list[str] | None, request: Request) -> pd.Categorical:
    codes, levels = pd.factorize(words_of(column, request))
    words = pd.Categorical.from_codes(codes, levels)
    return words if order is None else words.set_categories(order, ordered=True)


def remark_columns(
    worded: dict[int, pd.Categorical], names: Sequence[Name], request: Request
) -> list[int]:
    """Find the columns whose words neither repeat nor belong to a scale of other columns."""
    uses = Counter(level for words in worded.values() for level in words.categories)

    def has_levels(words: pd.Categorical, title: str) -> bool:
        given = words.codes[words.codes >= 0].tolist()
        if words.ordered or _REMARK_TITLE.fullmatch(title) or len(words.categories) < 2:
            return bool(words.ordered)
        shared = np.mean([uses[level] > 2 for level in words.categories]) > 0.5
        shared &= len(words.categories) < len(given)
        is_category = title in request.categories or len(given) > _MOSTLY * len(words)
        return bool(shared or (recur(given) and is_category))

    return [i for i, words in worded.items() if not has_levels(words, str(names[i]))]


def header_of_words(grid: Grid, comments: Mask) -> tuple[int, int] | None:
    """Find the header and the first sample in a table of mostly words, such as a form's answers."""
    n_filled = np.count_nonzero(grid.kinds > BLANK, axis=1)
    live = grid.numbers.any(axis=1) & ~comments
    usual = np.median(n_filled[live] if live.any() else n_filled)
    full = (n_filled >= max(usual - 1, 2)) & ~comments
    if 2 * live[full].sum() >= full.sum():
        return None
    header = int(np.argmax(full & (n_filled >= n_filled[full].max() - 1)))
    below = grid.rows(np.flatnonzero(full & (np.arange(len(grid)) > header))[:1000])
    words = [list(below.cells((below.kinds[:, i] == TEXT, i))) for i in range(grid.width)]
    titled = [recur(cells) and grid.cell(header, i) not in cells for i, cells in enumerate(words)]
    if sum(titled) < 2:
        return None
    # A row of questions below the names has words of its own in every column.
    second = [
        cells.count(word) == 1 and " " in word
        for i, cells in enumerate(words)
        if titled[i] and (word := grid.cell(header + 1, i))
    ]
    return header, header + 1 + (len(second) > 1 and all(second))

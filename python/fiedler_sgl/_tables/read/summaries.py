"""Rows above or below the samples that hold summary statistics or detection limits."""

import re
from itertools import takewhile

import numpy as np

from ..._common.messages import listing
from ..._types import Floats, Integers, Mask
from .grid import Grid
from .request import Request, advice

_TOTAL = re.compile(r"(grand )?totals?:?|sum|mean|average|summe|gesamt", re.IGNORECASE)
# These two are matched against a label in small letters, without its brackets and punctuation.
_STATISTIC = re.compile(
    r"(?:grand|overall|column|arithmetic|geo(?:metric)?|rel(?:ative)?|lower|upper|method|sample)?"
    r"(?:totals?|sum|mean|average|avg|median|m(?:in|ax)imum|variance|skewness|kurtosis"
    r"|(?:standard|std?)(?:dev(?:iation)?|err(?:or)?)|coeff(?:icient)?(?:of)?var(?:iation)?"
    r"|[lu]?lo[dq]s?|mdl|(?:detection|reporting|quanti(?:fic|t)ation)limits?|detlimit"
    r"|limits?of(?:detection|quanti(?:fic|t)ation)|(?:\d+(?:st|nd|rd|th))?(?:quart|percent)ile"
    r"|summe|gesamt|mittelwert|standardabweichung|(?:nachweis|bestimmungs)grenze|moyenne|écarttype)"
    r"(?:values?|ofsamples|ofall|ofthemean|sd|sem?)?"
)
# A gene, an element or a state may have one of these names, so one alone is not a summary.
_ABBREVIATION = re.compile(r"r?sd|std|sem?|cv|var|n|count|min|max|range|mode|iqr|[ir]?[dq]l|rl")
# A node's name may also contain one of these words, as "mean cell volume" does.
_MENTION = re.compile(
    r"\b(?:mean|average|median|st?dev|deviation|limit|lo[dq]|ci|qu|quartile|guideline|threshold)\b",
    re.IGNORECASE,
)
_BRACKETS, _PUNCTUATION = re.compile(r"[(\[].*"), re.compile(r"[\W_]")
_QUARTILES = ("25%", "50%", "75%")  # between min and max, as pandas describes a frame
_LONGEST_FOOTER = 12  # rows; a longer block is a table of its own
_LAST_ROWS = 3 * _LONGEST_FOOTER  # with its empty rows and remarks
# A real sample lies within this fraction of the typical distance from the mean, in three columns at
# once, about once in four million rows.
_ROUNDING, _LEAST_COMPARED, _COMPARED = 0.01, 3, 8
_LABEL_COLUMNS = 5  # a summary's label stands among the first few cells


def without_statistics(grid: Grid, request: Request) -> Grid:
    """Remove the summary rows at the beginning and at the end of the numbers."""
    live = np.flatnonzero((grid.numbers | grid.limits).any(axis=1))
    labels, top = _run(grid, live[:0:-1], request), {}
    # Without a row of words, the first row of numbers may be the header.
    if request.layout == "auto" and (top := _run(grid, live[: -len(labels) - 1], request)):
        above = np.delete(np.arange(live[len(top)]), list(top))
        top = top if (grid.filled[above].sum(axis=1) > 1).any() else {}
    footer = (
        _footer(grid, live[len(top) :], request) if request.layout == "auto" and live.size else {}
    )
    labels = {row: label for row, label in footer.items() if label} | top | labels
    if not labels or 2 * len(labels) > len(live) + 1:
        return grid
    rest = grid.rows(np.delete(np.arange(len(grid)), [*labels, *footer]))
    front = rest.columns(slice(_LABEL_COLUMNS)).rows(slice(live[0] + 1, None))
    # A word that the samples also use, such as the answer Average, does not mark a summary.
    if not set(labels.values()).isdisjoint(front.cells(front.texts)):
        return grid
    kept = f" ({advice('layout', 'plain')} keeps all but a last total or mean)"
    names = listing(labels[row] for row in sorted(labels))
    request.notes.append(f"left out as statistics or limits: {names}{kept}")
    # Rows that are marked as skipped leave no gap between the rows of a header.
    request.skip_lines |= set(grid.lines[list(top)].tolist())
    return rest


def statistic_columns(titles: list[str], request: Request) -> set[int]:
    """Find the last few columns that are summaries, if the samples are in columns."""
    run = list(takewhile(lambda i: _may_be(titles[i], request), range(len(titles))[:1:-1]))
    sure = any(_is_sure(titles[i]) for i in run) and 2 * len(run) < len(titles)
    return set(run) if sure and request.nodes == "rows" else set()


def _bare(label: str) -> str:
    return _PUNCTUATION.sub("", _BRACKETS.sub("", label)).lower()


def _is_sure(label: str) -> bool:
    return bool(_STATISTIC.fullmatch(_bare(label)))


def _may_be(label: str, request: Request) -> bool:
    mentions = request.nodes == "columns" and _MENTION.search(label)
    return bool(mentions or _ABBREVIATION.fullmatch(_bare(label))) or _is_sure(label)


@np.errstate(all="ignore")
def _footer(grid: Grid, live: Integers, request: Request) -> dict[int, str]:
    """Find and label the longest final block of rows that are mostly summaries.

    One row must certainly be a summary. Unless an empty line precedes it, summaries come first.
    """
    front = grid.columns(slice(_LABEL_COLUMNS))
    ends = range(max(live[len(live) // 2], live[-_LONGEST_FOOTER:][0]), len(grid))
    labels = {row: next(front.cells((row, front.texts[row])), "") for row in ends[:_LAST_ROWS]}
    # A row such as "Mean ± SD" has no numbers.
    rows = [row for row, label in labels.items() if row in live or _is_sure(label)]
    # The last column is always compared, since a design's centre points are the means of the
    # others.
    columns = np.flatnonzero(np.isfinite(grid.values[live[len(live) // 2]]))
    measured = grid.values[:, columns[:: -(len(columns) // _COMPARED + 1)]]
    moments = _running_moments(measured[live])
    for place, first in enumerate(rows):
        block, above = rows[place:], live[live < first]
        if len(above) < len(block):
            continue
        means, spreads = _are_moments(measured[block], moments[len(above) - 1])
        sure = means | [_is_sure(labels[row]) for row in block]
        likely = sure | spreads | [_may_be(labels[row], request) for row in block]
        gaps = above[-1] + 1 + np.flatnonzero(np.diff(grid.lines[above[-1] : first + 1]) > 1)
        mostly = (
            2 * likely.sum() >= len(block) if len(gaps) else likely[: len(block) // 2 + 1].all()
        )
        # Samples below a summary, as when each group has one, are no part of the footer.
        if sure.any() and mostly and (len(gaps) or (likely[:-1] >= likely[1:]).all()):
            named = {row: labels[row] or f"line {grid.lines[row]}" for row in block}
            return dict.fromkeys(range(gaps[0] if len(gaps) else first, len(grid)), "") | named
    return {}


def _running_moments(samples: Floats) -> Floats:
    """Return the running mean, both forms of the deviation, and the tolerance for equality."""
    known = np.isfinite(samples)
    centre, count = np.nanmedian(samples, axis=0), np.cumsum(known, axis=0)
    shifted = np.where(known, samples - centre, 0)
    mean, square, distance = (a.cumsum(axis=0) / count for a in (shifted, shifted**2, abs(shifted)))
    spread = np.sqrt(square - mean**2)
    unbiased = spread * np.sqrt(count / (count - 1))
    return np.stack([centre + mean, spread, unbiased, _ROUNDING * distance], axis=1)


def _are_moments(rows: Floats, moments: Floats) -> tuple[Mask, Mask]:
    """Find the rows that equal the means, and those that equal the deviations."""
    known = np.isfinite(rows) & (moments[-1] > 0)
    equal = (abs(rows - moments[:-1, None]) < moments[-1]) | ~known
    found = equal.all(axis=2) & (known.sum(axis=1) >= _LEAST_COMPARED)
    return found[0], found[1] | found[2]


def _run(grid: Grid, rows: Integers, request: Request) -> dict[int, str]:
    """Return the leading `rows` that are summaries, with their labels."""
    labels: dict[int, str] = {}
    sure = False
    for row in rows.tolist():
        cells = list(grid.cells((row, np.flatnonzero(grid.texts[row, :_LABEL_COLUMNS]))))
        if labels and grid.cell(row, 0) in _QUARTILES:
            labels[row] = grid.cell(row, 0)
            continue
        if request.layout == "auto":
            named = list(filter(_is_sure, cells))
            short = [cell for cell in cells[:1] if _may_be(cell, request)]
        else:
            named, short = list(filter(_TOTAL.fullmatch, cells)), []
        if not (named or short):
            break
        labels[row], sure = (named or short)[0], sure or bool(named)
    if sure or not labels or len(labels) == len(rows):
        return labels if sure else {}
    # Abbreviations alone must stand apart, by an empty line or by values that bound the samples'.
    set_off = abs(grid.lines[rows[len(labels)]] - grid.lines[rows[len(labels) - 1]]) > 1
    own, samples = grid.values[rows[0]], grid.values[rows[len(labels) :]]
    bounds = ~(samples < own).any(axis=0) | ~(samples > own).any(axis=0)
    extreme = request.nodes == "columns" and bounds[np.isfinite(own)].all()
    return labels if set_off or extreme else {}

"""Detection of the separator, which is the character that gives a regular table of numbers."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from ..columns.cell_text import STYLED, TEXT, classify

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# This is what remains in a cell when its line is split at the wrong character.
_UNSPLIT = re.compile(r"\d[\t;|, ]|[\t;|,]-?\d")
_SAMPLED_LINES = 25  # at the top, and as many pairs of neighbours further down
_SAMPLED_CHARACTERS = 200_000
_SAMPLED_CELLS = 12  # at each end of a line
_NEARLY = 0.8  # a few ragged lines must not rule out the right separator
_UNSPLIT_COST = 0.4  # a label may hold any character, so it counts for less than a number


class _Score(NamedTuple):
    regular_lines: int
    fits_header: bool
    numbers: float


def guess_separator(lines: list[str]) -> str:
    """Among the separators that give regular lines, prefer one that also fits the header, and then
    the one that gives the most numbers.

    """
    filled = [line for line in lines if line and not line.isspace()]
    n_lines = min(max(_SAMPLED_CHARACTERS // len(filled[len(filled) // 2]), 3), _SAMPLED_LINES)
    below = range(n_lines, len(filled), max(len(filled) // n_lines, 2))
    runs = [filled[:n_lines], *(filled[i : i + 2] for i in below)]
    present = [mark for mark in SEPARATORS if any(mark in line for run in runs for line in run)]
    if len(present) == 1 and present != [" "]:
        return present[0]

    scores = {mark: _score(runs, mark) for mark in present}
    if "\t" in scores and " " in scores and scores["\t"].numbers > scores[" "].numbers / 4:
        # Blanks split at tabs too, but would lose empty cells and cut names in two.
        del scores[" "]
    scores = {
        mark: score for mark, score in scores.items() if score.regular_lines or score.numbers > 0
    }
    # Spaces may split a few numbers out of sentences, as in "3 times a week".
    most_regular = max((score.regular_lines for score in scores.values()), default=0)
    if 2 * most_regular < len(runs[0]) and (even := _splits_evenly(runs[0], present)):
        return even
    if not scores:
        return _between_words(filled[: 2 * n_lines], filled[-1])
    enough = _NEARLY * max(score.regular_lines for score in scores.values())
    return max(scores, key=lambda mark: (scores[mark].regular_lines >= enough, *scores[mark][1:]))


def _splits_evenly(sample: list[str], marks: list[str]) -> str | None:
    """Find a separator, other than a space, that splits nearly all lines into as many words."""
    for mark in (mark for mark in marks if mark != " "):
        lines = [_cells(line, mark) for line in sample]
        ((width, n_lines),) = Counter(map(len, lines)).most_common(1)
        worded = sum(classify(cells[-1].strip())[0] < STYLED for cells in lines if cells)
        if width > 2 and min(n_lines, worded) >= _NEARLY * len(sample):
            return mark
    return None


def _between_words(sample: list[str], last: str) -> str:
    """Find the separator of a file without numbers, such as a list of pairs or of groups."""
    for mark in SEPARATORS:
        counts = {len(_cells(line, mark)) for line in sample}
        if len(counts) == 1 and counts != {1}:
            return mark
    return next((mark for mark in "\t;|," if mark in last), " " if " " in sample[0] else "\t")


def _score(runs: list[list[str]], separator: str) -> _Score:
    regular_lines, fits_header, numbers = 0, False, 0.0
    for run in runs:
        count_above, numbers_above = 0, 0
        for line in run:
            cells = _cells(line, separator)
            ends = [*cells[:_SAMPLED_CELLS], *cells[_SAMPLED_CELLS:][-_SAMPLED_CELLS:]]
            kinds = [classify(cell.strip())[0] for cell in ends] if len(cells) > 1 else []
            n_numbers = sum(kind >= STYLED for kind in kinds)
            unsplit = [
                kind == TEXT and bool(_UNSPLIT.search(cell))
                for kind, cell in zip(kinds, ends, strict=False)
            ]
            numbers += n_numbers - _UNSPLIT_COST * sum(unsplit)
            # Blanks also split "1, 2", but leave the true separator behind.
            if n_numbers and count_above > 1 and not ends[0].endswith((",", ";", "|")):
                regular_lines += len(cells) == count_above
                # R's header is one cell short, and some programs end each line with a separator.
                if not numbers_above and abs(len(cells) - count_above) <= 1:
                    fits_header |= run is runs[0] and 2 * sum(unsplit) <= n_numbers + 2
            if not line.startswith("# "):
                count_above, numbers_above = len(cells), n_numbers
    return _Score(regular_lines, fits_header, numbers)


def squeezed(line: str) -> str:
    return line.replace("\t", " ").strip()


def _cells(line: str, separator: str) -> list[str]:
    line = squeezed(line) if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]

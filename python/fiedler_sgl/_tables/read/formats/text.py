"""Delimited text."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

from ..grid import Grid, check_cells, grid_of
from ..layouts.geo import without_description
from ..request import MOST_ADVISED, Request
from ..scan import encoded
from ..separator import SEPARATORS, guess_separator, squeezed
from ..source import Source, text_of


def recognises(source: Source) -> bool:
    """Accept any file, because text has no signature and is tried last."""
    return True


def read(source: Source, request: Request) -> Grid:
    text = text_of(source.take(), request)
    check_cells(text.count("\n"), 1)
    lines = text.split("\n")
    del text
    separator = request.separator
    if hint := re.fullmatch(r'"?sep=([^"])"?', lines[0]):
        lines[0], separator = "", hint[1] if separator == "auto" else separator
    for number in request.skip_lines:
        lines[number - 1 : number] = [""] * (number <= len(lines))
    lines = without_description(lines)
    if not any(line.strip() for line in lines):
        raise ValueError("the file is empty")
    if separator == "auto":
        separator = guess_separator(lines)
    request.notes.append(f"text, separated by {SEPARATORS.get(separator, repr(separator))}")
    records, numbers = _records(lines, separator, request)
    del lines
    grid = grid_of(records, numbers, request)
    if len(grid) == 0:
        raise ValueError("the file has only empty cells")
    return replace(grid, separator=separator)


def _records(lines: list[str], separator: str, request: Request) -> tuple[list[str], list[int]]:
    """Return the records, with line feeds between their cells, and the first line of each."""
    mark = re.escape(separator)
    # The csv module refuses the blank in `"a" ,"b"`, which aligned columns have.
    padding = re.compile(f'(?<=[^{mark} ]") +(?={mark}|$)')
    quoted_label = re.compile(f'"([^"{mark}]*)"(?={mark})')

    def tidied(first: int) -> Iterator[str]:
        for index in range(first, len(lines)):
            line = squeezed(lines[index]) if separator == " " else lines[index]
            yield (padding.sub("", line) if '" ' in line and separator != " " else line) + "\n"

    records: list[str] = []
    numbers: list[int] = []
    faulty: list[int] = []
    index = 0
    while index < len(lines) and len(faulty) <= MOST_ADVISED:
        line, index = lines[index], index + 1
        if not line or line.isspace():
            continue
        numbers.append(index)
        if (label := quoted_label.match(line)) and label[1].strip() and "\t" not in label[1]:
            line = label[1] + line[label.end() :]
        if '"' not in line:
            records.append(_unquoted(line, separator))
            continue
        reader = csv.reader(
            tidied(index - 1), delimiter=separator, skipinitialspace=True, strict=True
        )
        try:
            cells = next(reader)
        except csv.Error:
            if line.startswith("#"):
                # A comment may contain unbalanced quotation marks.
                records.append(_unquoted(line, separator))
            else:
                faulty.append(index)
            continue
        records.append("\n".join(map(encoded, cells) if reader.line_num > 1 else cells))
        index += reader.line_num - 1
    if faulty:
        raise ValueError(
            f"line {faulty[0]} has a misplaced quotation mark or an overlong cell; "
            + request.mend_or_skip(faulty)
        )
    return records, numbers


def _unquoted(line: str, separator: str) -> str:
    if separator != " ":
        return line.replace(separator, "\n")
    line = squeezed(line)
    while "  " in line:
        line = line.replace("  ", " ")
    return line.replace(" ", "\n")

"""Weka's ARFF files, in which `@attribute` lines name the columns, with dense or sparse rows."""

import re
from dataclasses import replace

from ..grid import Grid, check_cells, grid_of
from ..request import Request
from ..source import Source, text_of

_OPENING = re.compile(r"(?:\s*%.*\n)*\s*@relation\s", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.IGNORECASE)
_CELL = re.compile(rf"(?:^|[,\t])[ ]*((?:\d+ +)?(?:{_QUOTED})|[^,\t]*)")
_ROW_WEIGHT = re.compile(r",\s*\{[\d.]+\}$")
_OPENING_BYTES = 1 << 16  # a data set's description may precede its first declaration


def recognises(source: Source) -> bool:
    if not source.opening.startswith(("%", "@")):
        return False
    opening = next(source.chunks(_OPENING_BYTES)).decode("utf-8-sig", errors="replace")
    return bool(_OPENING.match(opening))


def read(source: Source, request: Request) -> Grid:
    names: list[str] = []
    zeros: list[str] = []  # the value of each attribute where a sparse row omits it
    records: list[str] = []
    numbers: list[int] = []
    lines = text_of(source.take(), request).split("\n")
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("%") or number in request.skip_lines:
            continue
        if records:
            records.append(_record(_ROW_WEIGHT.sub("", line), number, zeros, request))
            numbers.append(number)
        elif line.lower().startswith("@data"):
            check_cells(len(lines), len(names))
            records, numbers = ["\n".join(names)], [number]
        elif attribute := _ATTRIBUTE.fullmatch(line):
            names.append(_unquoted(attribute[1]))
            if attribute[2].lower().startswith("relational"):
                raise ValueError(f"line {number} declares a nested table, which cannot be read")
            is_nominal = attribute[2].startswith("{")
            zeros.append(_CELL.findall(attribute[2].strip("{}"))[0] if is_nominal else "0")
            request.categories |= {names[-1]} if is_nominal else set()
    if len(records) < 2 or not names:
        raise ValueError("the ARFF file needs @attribute lines, a @data line and rows below it")
    request.notes.append("an ARFF file")
    return replace(grid_of(records, numbers, request), typed=True)


def _record(line: str, number: int, zeros: list[str], request: Request) -> str:
    """Return the cells of one row, separated by line feeds."""
    if line.startswith("{"):
        cells = [*zeros]
        for entry in filter(None, _CELL.findall(line.strip("{} "))):
            place, _, cell = entry.partition(" ")
            if not (place.isdecimal() and int(place) < len(cells)):
                raise ValueError(f"line {number} refers to the unknown attribute {place!r}")
            cells[int(place)] = cell
    elif len(cells := _CELL.findall(line)) != len(zeros):
        raise ValueError(
            f"line {number} has {len(cells)} cells, but the file declares {len(zeros)} "
            f"attributes; {request.mend_or_skip([number])}"
        )
    return "\n".join("" if cell.strip() == "?" else _unquoted(cell.strip()) for cell in cells)


def _unquoted(cell: str) -> str:
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if cell.startswith(("'", '"')) else cell

"""From delimited text to cells: the encoding, the separator, and the split itself."""

import codecs
import csv
import io
import re
from dataclasses import replace

import pandas as pd

from .grid import STYLED, TEXT, Grid, check_cells, classify, grid_of
from .request import Request, advice

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# What is left in a cell when its line is split at the wrong character.
_UNSPLIT = re.compile(r"\d[\t;|, ]|[\t;|,]-?\d")


def grid_of_text(content: bytes | str, request: Request) -> Grid:
    text = content if isinstance(content, str) else _decode(content, request)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"the file is neither text (line {line} has a NUL byte) nor .xlsx, .npy, .npz or .mat"
        )
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    check_cells(text.count("\n"), 1)
    lines = text.split("\n")
    separator = request.separator
    if hint := re.fullmatch(r'"?sep=([^"])"?', lines[0]):
        lines[0], separator = "", hint[1] if separator == "auto" else separator
    for number in request.skip_lines:
        lines[number - 1 : number] = [""] * (number <= len(lines))
    if not any(line.strip() for line in lines):
        raise ValueError("the file is empty")
    if separator == "auto":
        separator = _guess_separator(lines)
    request.notes.append(f"text, separated by {_SEPARATORS.get(separator, repr(separator))}")
    return _split(lines, separator, request)


def _decode(content: bytes, request: Request) -> str:
    encoding = _guess_encoding(content) if request.encoding == "auto" else request.encoding
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"line {line} is not text in {encoding}; if the file is text, name its encoding, "
            f"as in {advice('encoding', 'cp1250')}"
        ) from None
    if request.encoding == "auto" and encoding == "Windows-1252":
        request.notes.append(
            f"not UTF-8, so taken for {encoding}; if names look wrong, name the encoding, "
            f"as in {advice('encoding', 'cp1250')}"
        )
    return text


def _guess_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for offset, encoding in enumerate(("UTF-16-BE", "UTF-16-LE")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        # Valid sequences are no accident: this is UTF-8 with a stray byte, which is to be named.
        return "Windows-1252" if content.decode(errors="ignore").isascii() else "UTF-8"
    return "UTF-8"


def _guess_separator(lines: list[str]) -> str:
    """The candidate that lays bare the most numbers."""
    filled = [line for line in lines if line.strip()]
    sample = [line[:2000] for line in filled[:: len(filled) // 50 + 1]]

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            line = _squeeze(line) if separator == " " else line
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if len(cells) > 1:
                for cell in cells:
                    kind = classify(cell.strip())[0]
                    # A label may hold any character, so it counts for less than a number.
                    total += (kind >= STYLED) - 0.4 * (kind == TEXT and bool(_UNSPLIT.search(cell)))
        return total

    scores = {separator: score(separator) for separator in _SEPARATORS}
    if scores["\t"] > scores[" "] / 4:
        # Blanks split at tabs too, but would lose empty cells and cut names in two.
        del scores[" "]
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else max(_SEPARATORS, key=sample[-1].__contains__)


def _squeeze(line: str) -> str:
    return line.replace("\t", " ").strip()


def _split(lines: list[str], separator: str, request: Request) -> Grid:
    if separator == " ":
        lines = [_squeeze(line) for line in lines]
    else:
        # pandas refuses the blank in `"a" ,"b"`, which aligned columns have.
        padding = re.compile(f'(?<=[^{re.escape(separator)} ]") +(?={re.escape(separator)}|$)')
        lines = [padding.sub("", line) if '" ' in line else line for line in lines]
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    width = max(len(line.split(separator.strip(" ") or None)) for _, line in numbered)
    check_cells(len(numbered), width)
    try:
        # Only the Python engine tells a short line from one that ends in empty cells.
        frame = pd.read_csv(
            io.StringIO("\n".join(line for _, line in numbered)),
            sep=separator,
            engine="python",
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
        if not isinstance(frame.index, pd.RangeIndex):
            raise ValueError("a record is longer than any line")
    except (ValueError, csv.Error, StopIteration):
        raise _unsplittable(numbered, separator, request) from None

    rows, starts, index = frame.to_numpy(), [], 0
    for row in rows:
        starts.append(numbered[min(index, len(numbered) - 1)][0])
        index += 1
        if len(rows) < len(numbered):
            index += sum(cell.count("\n") for cell in row if isinstance(cell, str))
    return replace(grid_of(rows, starts, width, request), separator=separator)


def _unsplittable(numbered: list[tuple[int, str]], separator: str, request: Request) -> ValueError:
    for number, line in numbered:
        try:
            next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            return ValueError(
                f"line {number} has a misplaced quotation mark or an overlong cell; mend it, "
                f"or pass {request.skipping(number)}"
            )
    return ValueError(f"the text is not a table separated by {separator!r}")

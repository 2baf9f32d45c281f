"""Matrix Market (math.nist.gov/MatrixMarket/formats.html), through SciPy, some lines at a time."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from scipy.io import mmread

from ...._common.streams import Refusal, check_size, parsing
from ..entries import Block, Entries
from ..matrix import Matrix
from ..request import Request
from ..source import Source, text_of
from . import tenx

_WHAT = "the Matrix Market file"
_HEAD = re.compile(
    rb"\s*%%?MatrixMarket[ \t]+matrix[ \t]+(?P<form>coordinate|array)[ \t]+(?P<field>[\w-]+)[ \t]+"
    rb"(?P<symmetry>general|symmetric|skew-symmetric|hermitian)[ \t]*\n(?:[ \t]*(?:%.*)?\n)*"
    rb"[ \t]*(?P<sizes>[0-9]{1,18}(?:[ \t]+[0-9]{1,18}){1,2})[ \t]*\n",
    re.IGNORECASE,
)
_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
# Lines are checked with every digit set to 0, which leaves few distinct ones. Fortran writes D for
# E.
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_NUMBER = rb"(?:[-+]?(?:0+(?:\.0*)?|\.0+)(?:[eEdD][-+]?0+)?|(?i:nan))"
_EXPONENTS = bytes.maketrans(b"dD", b"ee")
_BYTES_AN_ENTRY = 16  # at most: two places and a double


def recognises(source: Source) -> bool:
    return source.opening.lstrip("%").lower().startswith("matrixmarket")


def read(source: Source, request: Request) -> Matrix:
    pieces = _whole_lines(source, request)
    first = next(pieces)
    if not (head := _HEAD.match(first)):
        raise Refusal(f"{_WHAT} lacks the banner of a matrix, or its line of sizes")
    form, field, symmetry = (head[part].decode().lower() for part in ("form", "field", "symmetry"))
    if field not in _FIELDS or (form, field) == ("array", "pattern"):
        raise Refusal(f"{_WHAT} must hold real numbers, but its field is {field!r}")
    shape, n_declared = _sizes(head["sizes"].decode(), form, symmetry)
    parts = [b"0+"] * (2 * (form == "coordinate")) + [_NUMBER] * (field != "pattern")
    body = _checked(chain([first[head.end() :]], pieces), parts, head[0].count(b"\n"), n_declared)
    if form == "array":
        lines = b"".join(lines for lines, _ in body)
        values = _parsed(f"array real {symmetry}\n{shape[0]} {shape[1]}", lines)
    else:
        # All values are read as real, or SciPy would truncate a fraction that is declared an
        # integer.
        kind = f"coordinate {'pattern' if field == 'pattern' else 'real'} {symmetry}"
        blocks = [
            _compact(_parsed(f"{kind}\n{shape[0]} {shape[1]} {n_lines}", lines))
            for lines, n_lines in body
        ]
        values = Entries(shape, lambda: blocks)
    request.notes.append("a Matrix Market file")
    return tenx.with_names(values, source.path, request)


def _whole_lines(source: Source, request: Request) -> Iterator[bytes]:
    """Yield the file in pieces that end with a line feed."""
    if not source.head.lstrip().startswith(b"%") or b"\0" in source.head:
        source = Source(text_of(source.take(), request))
    rest = b""
    for chunk in source.chunks():
        text = rest + chunk
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        lines, rest = text[:end], text[end:]
        check_size(len(rest), f"a line of {_WHAT}")
        yield lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in lines else lines
    yield rest.rstrip(b"\r\x1a") + b"\n"


def _sizes(line: str, form: str, symmetry: str) -> tuple[tuple[int, int], int]:
    """Read and check the shape and the number of entries, which SciPy does not check."""
    n_rows, n_columns, *listed = map(int, line.split())
    if len(listed) != (form == "coordinate"):
        raise Refusal(f"{_WHAT} is damaged: {line!r} are not the sizes of its form")
    if symmetry != "general" and n_rows != n_columns:
        raise Refusal(f"{_WHAT} is damaged: it is declared symmetric, but is not square")
    if min(n_rows, n_columns) == 0:
        raise Refusal(f"the matrix is empty: its shape is {n_rows, n_columns}")
    triangle = n_rows * (n_rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    n_entries = listed[0] if listed else n_rows * n_columns if symmetry == "general" else triangle
    check_size(_BYTES_AN_ENTRY * n_entries, f"{_WHAT}, which declares {n_entries} entries,")
    return (n_rows, n_columns), n_entries


def _checked(
    pieces: Iterator[bytes], parts: list[bytes], n_above: int, n_declared: int
) -> Iterator[tuple[bytes, int]]:
    """Yield each checked piece and its entry count. SciPy reads 1,5 as 1, and refuses +1."""
    entry = re.compile(rb"[ \t]*(?:%b[ \t]*)?" % rb"[ \t]+".join(parts))
    n_found = 0
    for piece in pieces:
        lines = piece.translate(_DIGITS_AS_ZEROS).split(b"\n")[:-1]
        forms = set(lines)
        if strays := {form for form in forms if not entry.fullmatch(form)}:
            row = next(row for row, form in enumerate(lines) if form in strays)
            text = piece.split(b"\n")[row].decode(errors="replace")
            raise Refusal(f"line {n_above + row + 1} of {_WHAT} is not an entry: {text!r:.40}")
        n_entries = len(lines) - sum(lines.count(form) for form in forms if not form.strip())
        n_above, n_found = n_above + len(lines), n_found + n_entries
        if n_entries and n_found <= n_declared:
            yield piece.translate(_EXPONENTS, b"+"), n_entries
    if n_found != n_declared:
        raise Refusal(
            f"{_WHAT} is truncated or damaged: it declares {n_declared} entries, but has {n_found}"
        )


def _parsed(head: str, lines: bytes) -> Any:
    with parsing(_WHAT), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            return mmread(io.BytesIO(f"%%MatrixMarket matrix {head}\n".encode() + lines))
        except ValueError as error:
            if "out of bounds" in str(error):
                raise Refusal(f"{_WHAT} is damaged: an entry lies outside its shape") from None
            raise


def _compact(matrix: Any) -> Block:
    """Store entries in the narrowest exact types, which is six bytes each for most counts."""
    rows, columns = (a.astype(np.min_scalar_type(a.max())) for a in (matrix.row, matrix.col))
    with np.errstate(all="ignore"):
        narrow = (matrix.data.astype(dtype) for dtype in (np.uint16, np.float32))
        return rows, columns, next((a for a in narrow if (a == matrix.data).all()), matrix.data)

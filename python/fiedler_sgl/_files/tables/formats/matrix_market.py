"""Matrix Market (math.nist.gov/MatrixMarket/formats.html), through SciPy."""

import io
import re
import warnings

from scipy.io import mmread

from ...streams import Refusal, parsing
from ..decoding import text_of
from ..matrix import Matrix
from ..request import Request
from ..source import Source
from . import tenx

_WHAT = "the Matrix Market file"
_HEAD = re.compile(
    r"\s*%%?MatrixMarket[ \t]+matrix[ \t]+(?P<form>coordinate|array)[ \t]+(?P<field>\w+)[ \t]+"
    r"(?P<symmetry>general|symmetric|skew-symmetric|hermitian)[ \t]*\n(?:[ \t]*(?:%.*)?\n)*"
    r"[ \t]*(?P<sizes>[0-9]{1,18}(?:[ \t]+[0-9]{1,18}){1,2})[ \t]*(?:\n|$)",
    re.IGNORECASE,
)
_NUMBER = r"(?:-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:nan))"


def recognises(source: Source) -> bool:
    return source.opening.lstrip("%").lower().startswith("matrixmarket")


def read(source: Source, request: Request) -> Matrix:
    text = text_of(source.take(), request)
    if not (head := _HEAD.match(text)):
        raise ValueError(f"{_WHAT} is damaged: its banner or its line of sizes is not valid")
    form, field, symmetry = (head[part].lower() for part in ("form", "field", "symmetry"))
    if field not in ("real", "double", "integer", "pattern") or (form, field) == (
        "array",
        "pattern",
    ):
        raise ValueError(f"{_WHAT} must hold real numbers, but its field is {field!r}")
    _check_sizes(head, len(text))
    _check_entries(text, head.end(), form, field)
    # Read as real, so that SciPy does not cut the fraction off a number declared an integer.
    field = field if field == "pattern" else "real"
    banner = f"%%MatrixMarket matrix {form} {field} {symmetry}\n{head['sizes']}\n"
    with parsing(_WHAT), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        values = mmread(io.BytesIO(f"{banner}{text[head.end() :]}\n".encode()))
    request.notes.append("a Matrix Market file")
    return tenx.with_names(values, source.path, request)


def _check_sizes(head: re.Match[str], n_characters: int) -> None:
    """SciPy allocates what the file declares, and trusts a symmetric matrix to be square."""
    n_rows, n_columns, *listed = map(int, head["sizes"].split())
    if len(listed) != (head["form"].lower() == "coordinate"):
        raise Refusal(f"{_WHAT} is damaged: {head['sizes']!r} are not the sizes of its form")
    if head["symmetry"].lower() != "general" and n_rows != n_columns:
        raise Refusal(f"{_WHAT} is damaged: it is declared symmetric, but is not square")
    if min(n_rows, n_columns) == 0:
        raise Refusal(f"the matrix is empty: its shape is {n_rows, n_columns}")
    n_entries = listed[0] if listed else n_rows * n_columns
    if n_entries > n_characters:
        raise Refusal(f"{_WHAT} is truncated or damaged: it declares {n_entries} entries")


def _check_entries(text: str, start: int, form: str, field: str) -> None:
    """SciPy would read 1,5 as 1, and ignore the rest of the line."""
    parts = ["[0-9]+"] * (2 * (form == "coordinate")) + [_NUMBER] * (field != "pattern")
    entry = r"[ \t]+".join(parts)
    if stray := re.compile(rf"\n(?![ \t]*(?:{entry}[ \t]*)?(?:\n|$))(.*)").search(text, start - 1):
        line = text.count("\n", 0, stray.start()) + 2
        raise Refusal(f"line {line} of {_WHAT} is not an entry: {stray[1]!r:.40}")

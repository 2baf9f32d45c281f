"""Vectorised parsing of millions of cells. Only unusual cells are parsed one by one."""

import io
import math
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.io import mmread

from ..._types import Floats, Integers
from ..columns.cell_text import BLANK, COMMA, MISSING, PLAIN, POINT, TEXT, Kinds, classify

_CHUNK = 1 << 19  # bytes scanned at a time, which bounds the work arrays
_USUAL_GAPS = np.frombuffer(b"".join(gap.rjust(8, b"\0") for gap in (b"NA", b"NaN", b"nan")), "<u8")
_LONGEST = 100  # characters of a number that cannot overflow, with two digits of exponent


def encoded(cell: str) -> str:
    """Encode a cell for `scan`. A line feed ends a cell, so NUL stands for one inside it."""
    return cell.replace("\n", "\0")


def decoded(cell: bytes) -> str:
    return cell.decode(errors="surrogatepass").replace("\0", "\n").strip()


def scan(text: bytes, missing: list[str]) -> tuple[Integers, Kinds, Floats]:
    """Return the offset, kind and value of each cell. A line feed must end every cell."""
    n_cells = int(np.count_nonzero(np.frombuffer(text, dtype=np.uint8) == ord("\n")))
    starts, kinds = np.empty(n_cells, dtype=np.int64), np.empty(n_cells, dtype=np.int8)
    values = np.empty(n_cells)

    @lru_cache(maxsize=1 << 16)
    def classify_bytes(cell: bytes) -> tuple[int, float]:
        word = decoded(cell)
        return (MISSING, math.nan) if word and word in missing else classify(word)

    begin = done = 0
    while begin < len(text):
        end = text.index(b"\n", min(begin + _CHUNK, len(text) - 1)) + 1
        chunk = text[begin:end]
        first, last, found, are_counts = _simple_numbers(chunk)
        part = slice(done, done + len(found))
        np.add(first, begin, out=starts[part])
        kinds[part] = found
        odd = np.flatnonzero(found == TEXT)
        simple = found > TEXT
        if are_counts:
            values[part] = _counts(chunk, first, last)
        else:
            values[part][simple] = _parse(
                chunk, first[odd], last[odd], int(np.count_nonzero(simple))
            )
        values[part][~simple] = np.nan
        gaps = np.isin(_words(chunk, first[odd], last[odd]), _USUAL_GAPS)
        kinds[done + odd[gaps]], odd = MISSING, odd[~gaps]
        if len(odd):
            spans = zip(first[odd].tolist(), last[odd].tolist(), strict=True)
            others = [classify_bytes(chunk[i:j]) for i, j in spans]
            kinds[done + odd], values[done + odd] = zip(*others, strict=True)
        begin, done = end, part.stop
    mark_missing(kinds, values, missing)
    return starts, kinds, values


def mark_missing(kinds: Kinds, values: Floats, missing: list[str]) -> None:
    """Apply the missing-value marks that are numbers, however the file spells them."""
    for mark in missing:
        marked = (values == classify(mark)[1]) & (kinds >= PLAIN)
        kinds[marked], values[marked] = MISSING, np.nan


# A simple number is told by its symbols other than digits: each may follow only certain others,
# with no digits between them (0), one or two (1), or more (2).
_END, _SPACE, _MINUS, _PLUS, _DOT, _COMMA, _E, _E_SIGN, _OTHER = range(9)
_SYMBOLS = np.full(256, _OTHER, dtype=np.uint8)
_SYMBOLS[list(b"\n -+.,eE")] = [_END, _SPACE, _MINUS, _PLUS, _DOT, _COMMA, _E, _E]
_GRAMMAR = [
    ((_END, _SPACE), (_SPACE, _MINUS), (0,)),
    ((_END, _SPACE, _MINUS), (_DOT, _COMMA), (0, 1, 2)),
    ((_END, _SPACE, _MINUS, _DOT, _COMMA), (_E, _END), (1, 2)),
    ((_E,), (_E_SIGN,), (0,)),
    ((_E, _E_SIGN), (_END,), (1,)),
]
_HAS_DOT, _HAS_COMMA, _UNGRAMMATICAL = 1, 2, 4
_FLAGS = np.full((9, 9, 3), _UNGRAMMATICAL, dtype=np.uint8)
for _rule in _GRAMMAR:
    for _step in product(*_rule):
        _FLAGS[_step] = {_DOT: _HAS_DOT, _COMMA: _HAS_COMMA}.get(_step[1], 0)
_KIND_OF_FLAGS = np.array([PLAIN, POINT, COMMA, *[TEXT] * 5], dtype=np.int8)


def _simple_numbers(chunk: bytes) -> tuple[Integers, Integers, Kinds, bool]:
    """Return each cell's start, end and kind, and whether all numbers are up to 8 bare digits.

    TEXT stands for whatever needs `classify`.
    """
    characters = np.frombuffer(b"\n" + chunk, dtype=np.uint8)
    at = np.flatnonzero(characters - np.uint8(ord("0")) > 9)
    symbols = _SYMBOLS.take(characters.take(at))
    before, after = symbols[:-1], symbols[1:]
    after[(before == _E) & ((after == _MINUS) | (after == _PLUS))] = _E_SIGN
    distance = np.diff(at)
    digits = (distance > 1).view(np.uint8) + (distance > 3).view(np.uint8)
    flags = _FLAGS.take((before * np.uint8(9) + after) * np.uint8(3) + digits)

    ends = np.flatnonzero(symbols == _END)
    # Most cells of counts have no symbol but their end.
    several = np.diff(ends) > 1
    if np.count_nonzero(several) < len(several) // 8:
        of_cells, spans = flags.take(ends[:-1]), np.flatnonzero(several)
        edges = np.column_stack([ends[spans], ends[spans + 1]]).ravel()
        of_cells[spans] = np.bitwise_or.reduceat(np.append(flags, np.uint8(0)), edges)[::2]
    else:
        of_cells = np.bitwise_or.reduceat(flags, ends[:-1])
    kinds = _KIND_OF_FLAGS.take(of_cells)
    bounds = at.take(ends)
    first, last = bounds[:-1], bounds[1:] - 1
    lengths = last - first
    kinds[lengths > _LONGEST] = TEXT
    kinds[lengths == 0] = BLANK
    are_counts = not ((kinds > TEXT) & (several | (lengths > 8))).any()
    return first, last, kinds, are_counts


def _words(chunk: bytes, first: Integers, last: Integers) -> NDArray[np.uint64]:
    """Load up to 8 bytes of each cell into the high end of a little-endian word."""
    windows = np.ndarray(len(chunk), dtype="<u8", buffer=chunk + bytes(8), strides=(1,))
    words: NDArray[np.uint64] = windows[first]
    words <<= (8 * (8 - (last - first).clip(1, 8))).view(np.uint64)
    return words


def _counts(chunk: bytes, first: Integers, last: Integers) -> Floats:
    """Parse up to 8 digits in each word, by merging neighbouring groups in three steps."""
    words = _words(chunk, first, last)
    for digits, mask in ((1, 0x0F0F0F0F0F0F0F0F), (2, 0x00FF00FF00FF00FF), (4, 0x0000FFFF0000FFFF)):
        words &= np.uint64(mask)
        words *= np.uint64(1 + (10**digits << 8 * digits))
        words >>= np.uint64(8 * digits)
    return words.view(np.int64).astype(np.float64)


def _parse(chunk: bytes, first: Integers, last: Integers, n_numbers: int) -> Floats:
    """Parse the numbers of a chunk, after blanking the cells from `first` to `last`.

    SciPy's Matrix Market reader is the one parser at hand that is both fast and rounds correctly:
    pandas' default is off by an ulp on long numbers, and its exact mode is ten times slower.
    """
    if n_numbers == 0:
        return np.empty(0)
    numbers = bytearray(chunk.replace(b",", b"."))
    lengths = last - first
    others = np.repeat(last - lengths.cumsum(), lengths) + np.arange(lengths.sum())
    np.frombuffer(numbers, dtype=np.uint8)[others] = ord("\n")
    banner = b"%%%%MatrixMarket matrix array real general\n%d 1\n" % n_numbers
    return np.asarray(mmread(io.BytesIO(banner + numbers))).ravel()

"""The meaning of a cell's text: a number, a missing value, a value beyond a limit, or a word."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Mask

Kinds = NDArray[np.int8]

# ABSENT is past the end of its line. The last four are numbers: one with grouped thousands or
# other typography, one with a decimal comma, one without a mark, and one with a decimal point.
ABSENT, BLANK, MISSING, LIMIT, TEXT, STYLED, COMMA, PLAIN, POINT = range(9)
DECIMAL_MARKS = (".", ",")

# Most text is a label such as gene12, which need not be tried against every notation.
_LABEL = re.compile(r"[A-Za-z][A-Za-z_.-]*[0-9][\w.-]*")
_TRUTH = {"true": 1.0, "false": 0.0}
# These are the usual words, and the error values of spreadsheets in several languages.
_MISSING = re.compile(
    r"(?i:na|#?n/a|n\.a\.?|<na>|-?nan|null|none)"
    r"|#N/A .*|#N/?[BDV]|#[¡¿]?[^\W\da-z][^\sa-z]*[!?]|Err:\d{3}"
)
_NO_ANSWER = re.compile(
    r"(?:i )?(?:(?:don['’]?t|do not) know|(?:prefer not to|would rather not) (?:say|answer))"
    r"|no (?:answer|response)|not (?:applicable|answered)|refused",
    re.IGNORECASE,
)
_LIMIT_NAME = r"[lu]?lo[dq]|[im]?dl|[mlp]?[rq]l|ld|lq|nwg|bg|(?:detection )?limit|detection|range"
_BELOW = re.compile(
    rf"(?:<|below) ?(?:{_LIMIT_NAME})|b\.?d\.?l\.?|blo?[dq]|bql|n\.?d\.?|oor ?<"
    r"|(?:not |non-?|un)detect(?:ed|able)?",
    re.IGNORECASE,
)
_ABOVE = re.compile(rf"(?:>|above) ?(?:{_LIMIT_NAME})|alo?q|oor ?>", re.IGNORECASE)
_BOUND = re.compile(r"(?:([<≤])|[>≥])=? ?(.+)")

# This maps full-width characters, and typographic minus signs and spaces, to ASCII.
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "−–△▲’\xa0\u202f\u2009\u3000￥￡", "----'    ¥£"
)
_CODE = (
    r"USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|BRL|SEK|NOK|DKK|PLN|CZK|kr\.?|zł|Kč|руб\.?|Ft|Fr\.|Rs\.?"
)
_SYMBOL = r"(?:US|NZ|HK|[ACRS])?\$|[¢-¥\u20a0-\u20c0฿円元]"
# A currency code before a number needs a space, because USD1 is a name.
_BEFORE, _AFTER = rf"(?:(?:{_SYMBOL}) *|(?:{_CODE}) +)", rf"(?: *(?:{_SYMBOL}|%|‰|{_CODE}))"
_NO_MONEY = re.compile(rf"{_BEFORE}-|-(?: *(?:{_SYMBOL}))")  # zero in accounting format
_ADORNMENT = re.compile(rf"{_SYMBOL}|{_CODE}|[%‰％(]")
_MONEY_WITH = {".": re.compile(r"[-(]?[$£¥₹].*"), ",": re.compile(r".*€\)?")}


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" * (group == ",")
    digits = rf"(?:{thousands}{lakhs}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(
        rf"(?P<before>[-+(]?{_BEFORE}?[-+(]?)(?P<digits>{digits})(?:[eE](?P<power>[-+]?\d{{1,9}}))?"
        rf"(?P<after>[-)]?{_AFTER}?[-)]?)"
    )


_NUMBER_WITH = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_NO_SIGN, _NO_DIGIT = re.compile(r"[^-+()]"), re.compile(r"[^\d.]")
_SWAP_MARKS = str.maketrans(".,", ",.")


def number_in(cell: str, mark: str) -> float | None:
    """Parse a number with this decimal mark, or return None. As in Excel, 12.5% is 0.125."""
    if not cell.isascii():
        cell = cell.translate(_TO_ASCII)
    if not (parts := _NUMBER_WITH[mark].fullmatch(cell)):
        return 0.0 if _NO_MONEY.fullmatch(cell) else None
    before, digits, power, after = parts.groups("0")
    signs = _NO_SIGN.sub("", before + after)
    if digits.endswith(mark) and after.startswith("-"):
        signs = signs[:-1]  # the dash of 12,- stands for no cents
    if signs not in _SIGNS:
        return None
    digits = _NO_DIGIT.sub("", digits.translate(_SWAP_MARKS) if mark == "," else digits)
    return float(f"{_SIGNS[signs]}{digits}e{int(power) - 2 * ('%' in after) - 3 * ('‰' in after)}")


def limit_in(cell: str, mark: str) -> tuple[int, float] | None:
    """Parse a cell such as <0.05 into its side (−1 or 1) and its limit, which is NaN for <LOD."""
    if not cell.isascii():
        cell = cell.translate(_TO_ASCII)
    if _BELOW.fullmatch(cell) or _ABOVE.fullmatch(cell):
        return -1 if _BELOW.fullmatch(cell) else 1, math.nan
    if (bound := _BOUND.fullmatch(cell)) and (limit := number_in(bound[2], mark)) is not None:
        return -1 if bound[1] else 1, limit
    return None


def classify(cell: str) -> tuple[int, float]:
    """Return a trimmed cell's kind, and its value unless that depends on the decimal mark."""
    if not cell:
        return BLANK, math.nan
    if _LABEL.fullmatch(cell):
        return TEXT, math.nan
    try:
        value = float(cell)
    except ValueError:
        if cell.lower() in _TRUTH:
            return PLAIN, _TRUTH[cell.lower()]
        if number_in(cell, ".") is not None or number_in(cell, ",") is not None:
            return STYLED, math.nan
        if _MISSING.fullmatch(cell) or _NO_ANSWER.fullmatch(cell):
            return MISSING, math.nan
        return LIMIT if limit_in(cell, ".") or limit_in(cell, ",") else TEXT, math.nan
    # Python would read the label 2024_01 as a number.
    if "_" in cell:
        return TEXT, math.nan
    return MISSING if math.isnan(value) else POINT if "." in cell else PLAIN, value


def fits(cell: str, mark: str) -> bool:
    """Test whether a number or a limit can be read with this decimal mark."""
    return number_in(cell, mark) is not None or limit_in(cell, mark) is not None


def is_adorned(number: str) -> bool:
    """Test whether a number has a currency, a percent sign or brackets."""
    return bool(_ADORNMENT.search(number))


def mark_of_money(cells: Iterable[str]) -> str | None:
    """Infer the decimal mark from a currency, which decides $1,234 and 1.234 €."""
    marks = (mark for cell in cells for mark, money in _MONEY_WITH.items() if money.fullmatch(cell))
    return next(marks, None)


class Meanings(NamedTuple):
    """The meaning of each cell of a column. A cell that is NaN and in no mask is missing.

    `values` has the limit of a cell that is `below` or `above` one, if the cell states it.
    """

    values: Floats
    below: Mask
    above: Mask
    words: Mask


def read_cells(cells: Iterable[Any]) -> Meanings:
    """Read a column of text, perhaps among numbers and None. Each distinct cell is read once.

    The decimal mark is the one that most cells fit. Among words alone, `<18`, `ND` and `None`
    are words too.
    """
    places: dict[Any, int] = {}
    codes = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), dtype=np.intp)
    texts = ["" if cell is None else str(cell).strip() for cell in places]
    kinds, values = np.array([*map(classify, texts)]).reshape(-1, 2).T.copy()
    written = np.array([isinstance(cell, str) for cell in places], dtype=bool)
    doubtful = np.flatnonzero(written & np.isin(kinds, (LIMIT, STYLED, POINT))).tolist()
    sides = np.zeros(len(texts))
    if np.isin(kinds, (LIMIT, STYLED)).any():
        usual = mark_of_money(texts[i] for i in doubtful) or "."
        mark = max(
            DECIMAL_MARKS, key=lambda m: (sum(fits(texts[i], m) for i in doubtful), m == usual)
        )
        for i in doubtful:
            if (number := number_in(texts[i], mark)) is not None:
                values[i] = number
            elif limit := limit_in(texts[i], mark):
                sides[i], values[i] = limit
            else:
                kinds[i] = TEXT
    words = kinds == TEXT
    if words.any() and not (kinds > TEXT).any():
        none = [isinstance(cell, str) and cell.strip().lower() == "none" for cell in places]
        words, sides = words | none | (kinds == LIMIT), np.zeros(len(texts))
    values[words] = np.nan
    return Meanings(values[codes], (sides < 0)[codes], (sides > 0)[codes], words[codes])

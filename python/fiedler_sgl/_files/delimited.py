"""Tables of edges or nodes as CSV or TSV."""

import re
from typing import IO, TYPE_CHECKING

from .._common.messages import listing
from .._result.record import GraphRecord
from .._types import warn

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.]*$))")
_PLAIN_WORD = re.compile(r"(?!(?:na|nan|null|none|inf|true|false)$)[^\W\d][\w.-]*", re.IGNORECASE)


def write_edges(graph: GraphRecord, stream: IO[bytes], separator: str = ",") -> None:
    """Write the columns source, target and weight, with the strongest edge first."""
    write_table(graph.table()[["source", "target", "weight"]], stream, separator)


def write_table(table: "pd.DataFrame", stream: IO[bytes], separator: str = ",") -> None:
    """Write a frame of names and numbers, without its index.

    Numbers keep all their digits, and NaN is an empty cell.
    """
    columns = [[title, *column.tolist()] for title, column in table.items()]
    texts = dict.fromkeys(cell for column in columns for cell in column if isinstance(cell, str))
    if formulas := [text for text in texts if _FORMULA.match(text)]:
        warn(
            f"a spreadsheet would run the names {listing(formulas)} as formulas, so the table has "
            "an apostrophe before them; .graphml and .npz keep them as they are"
        )
    quoted = {text: _quoted(text) for text in texts}
    for row in zip(*columns, strict=True):
        line = separator.join(quoted.get(cell) or _number(cell) for cell in row)
        stream.write(f"{line}\n".encode())


def _number(cell: float) -> str:
    return str(cell) if cell == cell else ""


def _quoted(text: str) -> str:
    """Quote everything except plain words, so that 007 and NA are marked as text."""
    if _PLAIN_WORD.fullmatch(text):
        return text
    guard = "'" if _FORMULA.match(text) else ""
    return '"' + guard + text.replace('"', '""') + '"'

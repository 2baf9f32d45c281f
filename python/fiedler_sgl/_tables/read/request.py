"""The options of one call of the reader, and the notes that it collects."""

import json
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Literal

from ..._common.messages import listing
from ..._common.streams import Refusal
from ..._types import Name
from ..columns.samples import Layout

Choice = bool | Literal["auto"]
MOST_ADVISED = 50  # lines or marks in one piece of advice; more would be too long to use


@dataclass(kw_only=True)
class Request:
    """The checked options of `read_table`, and what the reader has found out so far.

    Attributes:
        keep: The columns that describe the samples, and are returned apart from the data.
        sheet: The chosen sheet of a workbook. `table` then names a table within that sheet.
        orders: The order of the words in each column that the file declares as ordered.
        categories: The columns that the file declares as categorical.
        index_levels: The columns that the file declares as levels of an index.
        mark_found: The decimal mark with which the data were read.
        rows_hold: What the rows hold, if the format suggests that they should be the nodes.
        open_files: The files to close once the frame is complete.
        notes: The decisions that the reader has taken.
    """

    nodes: Layout = "columns"
    columns: list[str] | None = None
    drop: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    header: Choice = "auto"
    labels: Choice = "auto"
    skip_lines: frozenset[int] = frozenset()
    separator: str = "auto"
    decimal: str = "auto"
    encoding: str = "auto"
    table: str | None = None
    sheet: str | None = None
    layout: str = "auto"
    only: list[str] | None = None
    most_variable: int | None = None
    keep: list[str] = field(default_factory=list)
    orders: dict[str, list[str]] = field(default_factory=dict)
    categories: set[str] = field(default_factory=set)
    index_levels: list[str] = field(default_factory=list)
    mark_found: str = "."
    rows_hold: str | None = None
    open_files: ExitStack = field(default_factory=ExitStack)
    notes: list[str] = field(default_factory=list)

    def skipping(self, *lines: int) -> str:
        """Return the option that also skips these lines."""
        return advice("skip_lines", sorted({*self.skip_lines, *map(int, lines)}))

    def mend_or_skip(self, lines: Sequence[int]) -> str:
        """Return the advice for faulty lines, of which a message has named the first."""
        if len(lines) <= 1:
            return "correct it" + (f", or pass {self.skipping(*lines)}" if len(lines) else "")
        if len(lines) > MOST_ADVISED:
            return "correct it and the many others like it"
        return f"correct it and {len(lines) - 1} more like it, or pass {self.skipping(*lines)}"

    def note_rows_hold(self, things: str) -> None:
        """Add a note if a format has its variables in rows, but the columns were made the nodes."""
        if self.nodes == "columns":
            self.rows_hold = things
            self.notes.append(
                f"the rows hold {things}, but the columns were taken as the nodes: "
                f"for a graph of the {things}, pass {advice('nodes', 'rows')}"
            )

    def note_other_tables(self, tables: Sequence[str], chosen: str) -> None:
        if others := [table for table in tables if table != chosen]:
            choice = advice("table", f"{self.sheet}:{others[0]}" if self.sheet else others[0])
            self.notes.append(f"it also holds {listing(others)}: choose as in {choice}")

    def choose_table(self, tables: Sequence[str]) -> str:
        """Choose the sheet or array to read, among those that hold a table of numbers."""
        if not tables:
            raise Refusal("the file holds no 2-D table of numbers")
        if self.table is not None:
            if self.table not in tables:
                raise Refusal(f"there is no table {self.table!r}; there are {listing(tables)}")
            return self.table
        if "X" in tables or len(tables) == 1:
            return "X" if "X" in tables else tables[0]
        raise Refusal(
            f"the file holds several tables ({listing(tables)}); choose one, "
            f"as in {advice('table', tables[0])}"
        )

    def choose_part(self, parts: Sequence[str]) -> str:
        """Choose the matrix to read. `table` may also name a kind of feature within it."""
        outer, colon, within = (self.table or "").partition(":")
        if self.table in parts:
            outer, within = self.table or "", ""
        elif not colon and (len(parts) == 1 or "X" in parts):
            outer, within = "", outer
        self.table = outer or None
        part = self.choose_table(parts)
        self.table = within or None
        if len(parts) > 1 and "X" not in parts:
            self.sheet = part
        return part

    def chosen(self, names: Sequence[Name], known: Iterable[Name] = ()) -> list[int]:
        """Return the positions among `names` that `columns` and `drop` leave."""
        texts = [str(name) for name in names]
        present = {*texts, *map(str, known)}
        if unknown := [name for name in [*(self.columns or []), *self.drop] if name not in present]:
            raise ValueError(f"there is no column {listing(unknown)}; there are {listing(names)}")
        kept = set(texts if self.columns is None else self.columns) - set(self.drop)
        return [position for position, text in enumerate(texts) if text in kept]


def advice(option: str, value: object) -> str:
    """Write an option as a caller would."""
    return f"{option}={json.dumps(value, ensure_ascii=False)}"

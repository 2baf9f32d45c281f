"""What the caller asked of the reader, and what the reader has to tell in return."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ..._common.messages import listing
from ..._input.samples import Layout
from ..._types import Name

Choice = bool | Literal["auto"]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The checked options of `read_table`; each step adds to `notes` what it decided."""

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
    notes: list[str] = field(default_factory=list)

    def skipping(self, line: int) -> str:
        """The advice to skip this line too."""
        return advice("skip_lines", [*sorted(self.skip_lines), int(line)])

    def chosen(self, names: Sequence[Name], known: Iterable[Name] = ()) -> list[int]:
        """The positions among `names` that `columns` and `drop` leave."""
        texts = [str(name) for name in names]
        present = {*texts, *map(str, known)}
        if unknown := [name for name in [*(self.columns or []), *self.drop] if name not in present]:
            raise ValueError(f"there is no column {listing(unknown)}; there are {listing(names)}")
        kept = set(texts if self.columns is None else self.columns) - set(self.drop)
        return [position for position, text in enumerate(texts) if text in kept]


def advice(option: str, value: object) -> str:
    """An option as a caller would write it."""
    return f"{option}={json.dumps(value, ensure_ascii=False)}"

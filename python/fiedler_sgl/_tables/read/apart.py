"""Columns that describe the samples, such as covariates and groups, set apart from the data."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._types import Name
from .grid import Grid
from .numbers import values_or_limits
from .request import Request
from .sheet import Sheet
from .words import words_of


class Table(NamedTuple):
    """Samples × nodes, and for the same samples the columns that `keep` named."""

    frame: pd.DataFrame
    kept: pd.DataFrame


def positions_of(keep: list[str], names: Iterable[Name], axis: str) -> list[int]:
    texts = [str(name) for name in names]
    if unknown := [name for name in keep if name not in texts]:
        raise ValueError(f"there is no {axis} {listing(unknown)}; there are {listing(texts)}")
    return [texts.index(name) for name in keep]


def columns_apart(sheet: Sheet, request: Request) -> tuple[Sheet, Grid]:
    apart = positions_of(request.keep, sheet.names, "column")
    rest = [column for column in range(sheet.body.width) if column not in apart]
    return sheet.columns(rest), sheet.body.columns(apart)


def rows_apart(grid: Grid, request: Request) -> tuple[Grid, Grid]:
    """Remove the rows that `keep` names first, because rows of words would look like a header."""
    apart = positions_of(request.keep, grid.column(0), "row")
    request.skip_lines |= set(grid.lines[apart].tolist())
    if len(apart) == len(grid):
        raise ValueError(f"the file has no rows but {listing(request.keep)}")
    return grid.rows(np.delete(np.arange(len(grid)), apart)), grid.rows(apart)


def values_or_words(grid: Grid | None, index: Any, request: Request) -> pd.DataFrame:
    """Read the columns that `keep` names, as numbers if possible, and otherwise as text."""
    if grid is None:
        return pd.DataFrame(index=index)
    columns: dict[str, Any] = {}
    for position, name in enumerate(request.keep):
        column = grid.columns([position])
        if column.texts.any():
            columns[name] = pd.Series(words_of(column, request), dtype=object)
        else:
            quiet = replace(request, notes=[])
            columns[name] = pd.Series(values_or_limits(column, [name], quiet, headed=True)[:, 0])
    return pd.DataFrame(columns, index=range(len(index))).set_axis(index)

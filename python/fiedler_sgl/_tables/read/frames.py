"""Conversion of a binary file's data frame to a grid, so that it is laid out as text is."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ..._common.messages import listing
from ..columns.cell_text import BLANK, MISSING, PLAIN, TEXT
from .grid import NO_TEXT, Grid, check_cells
from .request import Request
from .scan import encoded, mark_missing, scan


def grid_of_frame(frame: pd.DataFrame, request: Request) -> Grid:
    """Put the names on line 1, and make any index other than row numbers the first column."""
    frame = _without_objects(frame, request)
    titles = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
        for name in frame.columns
    ]
    # Filtered row numbers have gaps, and are dropped if the first column holds words.
    numbered = frame.index.name is None and types.is_integer_dtype(frame.index)
    outdone = numbered and frame.size > 0 and not _is_real(frame.dtypes.iloc[0])
    if not (isinstance(frame.index, pd.RangeIndex) or outdone):
        titles = [*(str(name or "") for name in frame.index.names), *titles]
        if frame.index.nlevels == 1:
            request.labels = request.labels is not False
        else:
            request.index_levels = titles[: frame.index.nlevels]
        index = frame.index.to_frame(index=False)
        frame = pd.concat([index, frame.reset_index(drop=True)], axis=1, ignore_index=True)
    if frame.empty:
        raise ValueError(f"the table is empty: its shape is {frame.shape}")
    check_cells(*frame.shape)

    numeric = np.array([_is_real(dtype) for dtype in frame.dtypes])
    words = [*titles]
    for position in np.flatnonzero(~numeric):
        column = frame.iloc[:, position]
        words += np.where(column.isna(), "", _spelled(column)).tolist()
        if not isinstance(column.dtype, pd.CategoricalDtype):
            continue
        request.categories.add(titles[position])
        if column.dtype.ordered:
            levels = (level.strip() for level in _spelled(column.dtype.categories.to_series()))
            request.orders[titles[position]] = list(dict.fromkeys(levels))
    text = "\n".join([*map(encoded, words), ""]).encode(errors="surrogatepass")

    shape = (len(frame) + 1, len(titles))
    starts, kinds = np.full(shape, NO_TEXT), np.full(shape, PLAIN, dtype=np.int8)
    values = np.empty(shape)
    arrays: list[Any] = [starts, kinds, values]
    values[1:, numeric] = frame.iloc[:, numeric].to_numpy(dtype=float, na_value=np.nan)
    scanned: Sequence[Any] = scan(text, request.missing)
    for array, flat in zip(arrays, scanned, strict=True):
        array[0] = flat[: shape[1]]
        array[1:, ~numeric] = flat[shape[1] :].reshape(-1, len(frame)).T
    kinds[(kinds == PLAIN) & np.isnan(values)] = MISSING
    mark_missing(kinds, values, request.missing)
    kinds[0], values[0] = np.where(kinds[0] == BLANK, BLANK, TEXT), np.nan

    lines = np.arange(1, shape[0] + 1)
    grid = Grid(text, starts, kinds, values, lines, np.arange(shape[1]), typed=True)
    return grid.rows(~np.isin(lines, list(request.skip_lines - {1})))


def _without_objects(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Drop the columns of lists, records, or bytes that are not text, such as a geometry."""
    opaque = [
        position
        for position, dtype in enumerate(frame.dtypes)
        if dtype.kind == "O" and any(map(_is_opaque, frame.iloc[:, position]))
    ]
    if not opaque:
        return frame
    titles = [str(title) for title in frame.columns[opaque]]
    request.notes.append(f"left out as binary or nested: {listing(titles)}")
    request.drop = [name for name in request.drop if name not in titles]
    return frame.iloc[:, np.delete(np.arange(frame.shape[1]), opaque)]


def _is_opaque(cell: object) -> bool:
    return _text_in(cell) is None if isinstance(cell, bytes) else types.is_list_like(cell)


def _text_in(cell: bytes) -> str | None:
    text = cell.decode(errors="surrogateescape")
    return text if text.isprintable() else None


def _spelled(column: pd.Series) -> Any:
    if column.dtype == object or isinstance(column.dtype, pd.CategoricalDtype):
        cells = [
            (_text_in(c) or f"0x{c.hex()}") if isinstance(c, bytes) else str(c) for c in column
        ]
        return np.array(cells, dtype=object)
    return column.astype(str).to_numpy(object)


def _is_real(dtype: object) -> bool:
    return bool(types.is_numeric_dtype(dtype) and not types.is_complex_dtype(dtype))


def apply_labels(
    frame: pd.DataFrame, declared: Mapping[str, Mapping[Any, str]], request: Request
) -> None:
    """Replace codes by their labels in the covariates and groups, if most codes have a label."""
    for name in set(request.keep) & set(declared):
        labels = declared[name]
        if not pd.api.types.is_numeric_dtype(frame[name]):
            frame[name] = frame[name].replace(labels)
            continue
        words = {code: labels.get(code) or f"{code:g}" for code in frame[name].dropna().unique()}
        if 2 * sum(code in labels for code in words) > len(words):
            # Codes that share a label are still different codes.
            uses = Counter(words.values())
            words |= {code: f"{word} ({code:g})" for code, word in words.items() if uses[word] > 1}
            frame[name] = frame[name].map(words)

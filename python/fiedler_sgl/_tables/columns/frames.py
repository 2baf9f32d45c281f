"""Data frames of any library, through Narwhals."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import narwhals.stable.v2 as nw
import numpy as np
from narwhals.dependencies import is_pandas_like_dataframe

from ..._types import Floats
from .arrays import as_floats


class Text(NamedTuple):
    """A column that is not plain numbers. Missing cells are None, and `order` is as declared."""

    cells: list[Any]
    order: list[str] | None = None
    temporal: bool = False


class Frame:
    """A frame whose columns are taken by position. `index` is None where its library has none."""

    def __init__(self, native: Any) -> None:
        self._native = native
        self.index: list[Any] | None = None
        if is_pandas_like_dataframe(native):
            # pandas allows labels that repeat or are tuples, and Narwhals does not.
            self.columns, self.index = list(native.columns), list(native.index)
            native = native.copy(deep=False)
            native.columns, native.index = range(len(self.columns)), range(len(self.index))
        self._table = nw.from_native(native, eager_only=True)
        if self.index is None:
            self.columns = self._table.columns
        self.shape = self._table.shape

    def labelled_rows(self) -> tuple[list[Any] | None, range]:
        """Return the row labels (the index, or a first column of text) and the data columns."""
        if self.index is None and self.columns:
            first = self._table[:, 0].to_list()
            if first and all(isinstance(label, str) for label in first):
                return first, range(1, len(self.columns))
        return self.index, range(len(self.columns))

    def rows(self) -> list[tuple[Any, ...]]:
        return list(self._table.rows())

    def has_gaps(self, places: Sequence[int]) -> bool:
        columns = (self._table[:, place] for place in places)
        return any(
            column.is_null().any() or (column.dtype.is_float() and column.is_nan().any())
            for column in columns
        )

    def text(self, places: Sequence[int]) -> dict[int, Text]:
        """Return those of these columns that hold words or dates."""
        if self.index is not None:
            dtypes = list(self._native.dtypes)
            odd = {dtype for dtype in set(dtypes) if dtype.kind not in "biuf"}
            places = [place for place in places if dtypes[place] in odd] if odd else []
        else:
            dtypes = list(self._table.schema.values())
            places = [place for place in places if not dtypes[place].is_numeric()]
        found = {}
        for place in places:
            column = self._table[:, place]
            pairs = zip(column.to_list(), column.is_null().to_list(), strict=True)
            cells = [None if gap else cell for cell, gap in pairs]
            kinds = set(map(type, cells))
            temporal = any(issubclass(kind, date | time | timedelta) for kind in kinds)
            if temporal or any(issubclass(kind, str) for kind in kinds):
                found[place] = Text(cells, _declared_order(column), temporal)
        return found

    def numbers(self, places: Sequence[int], argument: str) -> Floats:
        """Return a copy of these columns, with NaN for missing values."""
        labels = [self.columns[place] for place in places]
        if not (labels and self.shape[0]):
            return np.empty((self.shape[0], len(labels)))
        table = self._table if places == range(self.shape[1]) else self._table[:, list(places)]
        if self.index is not None:
            # Narwhals visits each column of a pandas frame, which takes seconds on a wide one.
            native = table.to_native()
            if all(dtype.kind in "biuf" for dtype in set(native.dtypes)):
                values: Floats = native.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
                return values
        elif all(dtype.is_numeric() for dtype in table.schema.values()):
            cells = table.to_numpy()
            if cells.dtype != object:
                return as_floats(cells, labels, argument)
        columns = zip(table.iter_columns(), labels, strict=True)
        return np.hstack([_column(series, label, argument) for series, label in columns])

    def with_numbers(self, places: Sequence[int], values: Floats) -> Any:
        """Return a frame of the caller's library, with `values` in these columns."""
        keys = self._table.columns
        replaced = [keys[place] for place in places]
        new = nw.from_numpy(values, backend=self._table.implementation)
        new = new.rename(dict(zip(new.columns, replaced, strict=True)))
        if self.index is None:
            gappy = [nw.col(replaced[i]) for i in np.flatnonzero(np.isnan(values).any(axis=0))]
            new = new.with_columns(*(nw.when(~column.is_nan()).then(column) for column in gappy))
        if len(places) < len(keys):
            new = nw.concat([new, self._table.drop(replaced)], how="horizontal")
        position = {key: place for place, key in enumerate(new.columns)}
        native = new[:, [position[key] for key in keys]].to_native()
        if self.index is not None:
            native.index, native.columns = self._native.index, self._native.columns
        return native


def as_frame(X: Any) -> Frame | None:
    """Wrap a frame, or return None if X is not one. A lazy frame is collected."""
    if is_pandas_like_dataframe(X):
        return Frame(X)
    wrapped = nw.from_native(X, pass_through=True)
    if isinstance(wrapped, nw.LazyFrame):
        wrapped = wrapped.collect()
    if isinstance(wrapped, nw.DataFrame):
        return Frame(wrapped.to_native())
    if hasattr(X, "__arrow_c_stream__") and hasattr(X, "schema"):
        return Frame(nw.from_arrow(X, backend="pyarrow").to_native())
    return None


def _declared_order(column: nw.Series[Any]) -> list[str] | None:
    if column.dtype not in (nw.Categorical, nw.Enum) or not nw.is_ordered_categorical(column):
        return None
    # Polars reports a plain categorical as ordered, in the order of first appearance.
    if column.implementation.is_polars() and column.dtype != nw.Enum:
        return None
    return [str(word) for word in column.cat.get_categories().to_list()]


def _column(series: nw.Series[Any], label: Any, argument: str) -> Floats:
    if series.dtype.is_temporal():
        raise ValueError(f"column {label!r} of {argument} holds dates or times, not numbers")
    if series.dtype in (nw.Boolean, nw.Decimal):
        series = series.cast(nw.Float64)
    cells = np.ma.masked_array(series.to_numpy(), series.is_null().to_numpy())
    return as_floats(cells[:, None], [label], argument)

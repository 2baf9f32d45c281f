"""R's .rds and .RData, through rdata: data frames, and dense or sparse matrices."""

import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...._common.streams import library_for, parsing
from ...._types import Name
from ..entries import compressed
from ..frames import grid_of_frame
from ..grid import Grid
from ..matrix import Matrix
from ..request import Request
from ..source import Source

# R Internals, "Serialization Formats": a workspace's mark, or the encoding and then the version.
_MAGIC = re.compile(
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n(?:\d{6}\r?\n){2}"
)
_CODE = ("CLO", "ENV", "PROM", "LANG", "BCODE", "EXPR", "DOT", "EXTPTR", "WEAKREF", "NAMESPACE")


def recognises(source: Source) -> bool:
    return bool(_MAGIC.match(source.head))


def read(source: Source, request: Request) -> Grid | Matrix:
    rdata = library_for("R data", "rdata", "r")
    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CONSTRUCTORS}
    make_frame = constructors["data.frame"]
    constructors["data.frame"] = lambda columns, attributes: make_frame(
        dict(_plain_columns(columns)), attributes
    )
    encoding = "utf-8" if request.encoding == "auto" else request.encoding
    with parsing("the R data"), warnings.catch_warnings():
        # rdata warns of each class for which it has no constructor, such as a tibble.
        warnings.simplefilter("ignore")
        extension = ".rda" if source.head.startswith(b"RD") else ".rds"
        parsed = rdata.parser.parse_data(source.binary, extension=extension)
        _remove_code(parsed.object, rdata.parser.RObjectType.NILVALUE)
        tables = _tables(rdata.conversion.convert(parsed, constructors, default_encoding=encoding))
    if not tables:
        raise ValueError(
            "the R data hold no data frame or matrix; save the table alone, by saveRDS"
        )
    name = request.choose_table(list(tables)) if list(tables) != [""] else ""
    request.notes.append(f"{name!r} of R data" if name else "R data")
    if isinstance(table := tables[name], pd.DataFrame):
        return grid_of_frame(table, request)
    with parsing("the R data"):
        return _matrix(table)


def _remove_code(root: Any, null: Any) -> None:
    """Replace functions, environments and the like by NULL, since rdata cannot convert them all."""
    pending = [root]
    while pending:
        if (item := pending.pop()) is None:
            continue
        if (item.referenced_object or item).info.type.name in _CODE:
            item.info.type, item.info.object, item.attributes = null, False, None
        pending.append(item.attributes)
        if item.info.type.name in ("LIST", "VEC"):
            pending += item.value


def _plain_columns(columns: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Split the matrices and frames within a data frame into columns, named as R prints them."""
    for name, column in columns.items():
        if isinstance(column, pd.DataFrame):
            yield from ((f"{name}.{title}", inner.array) for title, inner in column.items())
        elif getattr(column, "ndim", 1) == 2:
            _, titles = _dimension_names(column)
            cells = getattr(column, "values", column)
            for place, title in enumerate(titles or range(1, cells.shape[1] + 1)):
                yield name if cells.shape[1] == 1 else f"{name}.{title}", cells[:, place]
        else:
            yield name, column.values if hasattr(column, "dims") else column


def _tables(found: Any, name: str = "") -> dict[str, Any]:
    """Collect the tables of a workspace or a named list, under their names in R."""
    if isinstance(found, Mapping):
        inner = (_tables(item, f"{name}${key}".lstrip("$")) for key, item in found.items())
        return {key: table for tables in inner for key, table in tables.items()}
    is_sparse = "dgCMatrix" in np.ravel(getattr(found, "class", []))
    is_matrix = getattr(found, "ndim", 0) == 2 and np.asarray(found).dtype.kind in "biuf"
    return {name: found} if isinstance(found, pd.DataFrame) or is_sparse or is_matrix else {}


def _matrix(table: Any) -> Matrix:
    if hasattr(table, "Dim"):
        names = table.Dimnames.values() if isinstance(table.Dimnames, Mapping) else table.Dimnames
        values = compressed("csc", table.x, table.i, table.p, table.Dim)
        rows, columns = map(_names, names)
        return Matrix(values, rows, columns)
    return Matrix(getattr(table, "values", table), *_dimension_names(table))


def _dimension_names(matrix: Any) -> tuple[list[Name] | None, list[Name] | None]:
    """rdata returns a matrix with dimnames as a DataArray."""
    if not hasattr(matrix, "dims"):
        return None, None
    rows, columns = (matrix[axis].values if axis in matrix.coords else None for axis in matrix.dims)
    return _names(rows), _names(columns)


def _names(names: Any) -> list[Name] | None:
    return None if names is None else [str(name) for name in names]


def _floats(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def _without_declared_codes(values: Any, attributes: Mapping[str, Any]) -> Any:
    """Replace by NaN the SPSS missing codes that haven declares in a column's attributes."""
    if np.asarray(values).dtype.kind not in "iuf":
        return values
    values = _floats(values)
    low, high = attributes.get("na_range", (np.inf, np.inf))
    declared = np.isin(values, attributes.get("na_values", [])) | (
        (low <= values) & (values <= high)
    )
    return np.where(declared, np.nan, values)


def _integer64(bits: Any, _: Mapping[str, Any]) -> Any:
    """The package bit64 stores each integer in the bits of a double, and NA as the least one."""
    integers = np.asarray(bits, dtype=np.float64).view(np.int64)
    values = np.where(integers == np.iinfo(np.int64).min, np.nan, integers)
    return bits.copy(data=values) if hasattr(bits, "dims") else values


_CONSTRUCTORS = {
    "integer64": _integer64,
    "Date": lambda days, _: pd.to_datetime(_floats(days), unit="D").to_numpy(),
    "POSIXct": lambda seconds, _: pd.to_datetime(_floats(seconds), unit="s").to_numpy(),
    "haven_labelled_spss": _without_declared_codes,
    "ts": lambda values, _: values,
}

"""AnnData's .h5ad: observations × variables (anndata.readthedocs.io, "On-disk format")."""

from typing import Any

import numpy as np

from ...._types import Name
from ..matrix import Matrix
from ..request import Request, advice
from .datasets import array, as_strings, dense_in, sparse_in
from .tenx import one_kind


def is_hdf5(file: Any) -> bool:
    return "obs" in file and "var" in file


def read_hdf5(file: Any, request: Request) -> Matrix:
    places = {"X": "X", "raw": "raw/X" if "raw" in file else "raw.X"}
    places |= {name: f"layers/{name}" for name in file.get("layers", []) if name not in places}
    tables = [name for name, place in places.items() if place in file]
    table = request.choose_part(tables)
    request.notes.append(f"{table!r} of an AnnData file")
    request.note_other_tables(tables, table)
    request.sheet = table
    if request.nodes == "rows":
        request.notes.append(
            "the rows hold cells or samples, and were taken as the nodes: "
            f"for a graph of the genes, pass {advice('nodes', 'columns')}"
        )
    rows, columns = file["obs"], file[places["raw"][:-1] + "var" if table == "raw" else "var"]
    values, names = _values(file[places[table]]), _index(columns)
    samples = columns if request.nodes == "rows" else rows
    details = {name: _column(samples, name) for name in request.keep if name in _titles(samples)}
    # Scanpy keeps these two columns of a 10x file.
    kinds, ids = (
        as_strings(_column(columns, title)) if title in _titles(columns) else []
        for title in ("feature_types", "gene_ids")
    )
    if request.table is not None and request.table not in kinds:
        request.choose_table([*tables, *dict.fromkeys(kinds)])
    if (kept := one_kind(kinds, request)) is not None:
        values, names = values.columns(kept), [names[i] for i in kept]
        ids = ids and [ids[i] for i in kept]
        if request.nodes == "rows":
            details = {name: column[kept] for name, column in details.items()}
    aliases = (ids,) if ids and request.nodes == "columns" else ()
    return Matrix(values, _index(rows), names, details, aliases)


def _values(element: Any) -> Any:
    if hasattr(element, "dtype"):
        return dense_in(element)
    # Before version 0.7 the attributes had other names.
    about = element.attrs
    (form,) = as_strings([about.get("encoding-type", about.get("h5sparse_format"))])
    return sparse_in(element, form[:3], about.get("shape", about.get("h5sparse_shape")))


def _titles(frame: Any) -> list[str]:
    """Name a frame's columns. It is a group, or before version 0.7 an array of records."""
    return list(frame.dtype.names if hasattr(frame, "dtype") else frame)


def _index(frame: Any) -> list[Name]:
    (title,) = as_strings([frame.attrs.get("_index", _titles(frame)[0])])
    return [*as_strings(_column(frame, title))]


def _column(frame: Any, title: str) -> Any:
    if hasattr(frame, "dtype"):
        return _plain(array(frame)[title])
    element = frame[title]
    if hasattr(element, "dtype") and "categories" not in element.attrs:
        return _plain(array(element))
    if hasattr(element, "dtype"):
        codes, categories = element, frame.file[element.attrs["categories"]]
    elif "codes" in element:
        codes, categories = element["codes"], element["categories"]
    else:
        values = _plain(array(element["values"]))
        return np.where(array(element["mask"]), None if values.dtype == object else np.nan, values)
    categories = categories if hasattr(categories, "dtype") else categories["values"]
    # The code -1 is a missing value.
    return np.array([*as_strings(array(categories)), None], dtype=object)[array(codes)]


def _plain(values: Any) -> Any:
    return values if values.dtype.kind in "biuf" else np.array(as_strings(values), dtype=object)

"""BIOM's observations × samples (biom-format.org): version 1 is JSON, and version 2 HDF5."""

import json
import re
from typing import Any

import numpy as np
from scipy import sparse

from ...._common.streams import Refusal, parsing
from ..matrix import Matrix
from ..request import Request
from ..source import Source, text_of
from .datasets import sparse_in, strings

_JSON = re.compile(r'\{\s*"(?!ImportId)[^"]*"\s*:')


def recognises(source: Source) -> bool:
    return bool(_JSON.match(source.opening))


def read(source: Source, request: Request) -> Matrix:
    text = text_of(source.take(), request)
    with parsing("the JSON"):
        table = json.loads(text)
    if not {"rows", "columns", "data"} <= set(table):
        raise ValueError("this is JSON, but not a BIOM table; save the table as CSV")
    with parsing("the BIOM table"):
        rows, columns = (
            [str(entry["id"]) for entry in table[axis]] for axis in ("rows", "columns")
        )
        shape = (len(rows), len(columns))
        if tuple(table["shape"]) != shape:
            raise Refusal(f"the BIOM table is damaged: it names {shape}, which is not its shape")
        values = np.array(table["data"], dtype=float)
        # R's writer puts a single value in a list.
        (form,) = np.ravel(table["matrix_type"]).tolist()
        if form == "sparse":
            values = _from_triples(values.reshape(len(values), 3), shape)
        elif form != "dense":
            raise Refusal(f"a BIOM table is sparse or dense, but this one says {form!r:.40}")
    _note(request)
    return Matrix(values, [*rows], [*columns])


def _from_triples(triples: Any, shape: tuple[int, int]) -> Any:
    places = triples[:, :2]
    if not np.all((places >= 0) & (places < shape) & (places == np.floor(places))):
        raise Refusal("the BIOM table is damaged: an entry lies outside its rows and columns")
    return sparse.coo_array((triples[:, 2], tuple(places.T.astype(np.int64))), shape=shape)


def is_hdf5(file: Any) -> bool:
    return "observation/matrix" in file and "sample/ids" in file


def read_hdf5(file: Any, request: Request) -> Matrix:
    rows, columns = strings(file["observation/ids"]), strings(file["sample/ids"])
    _note(request)
    values = sparse_in(file["observation/matrix"], "csr", (len(rows), len(columns)))
    return Matrix(values, [*rows], [*columns])


def _note(request: Request) -> None:
    request.notes.append("a BIOM table")
    request.note_rows_hold("taxa")

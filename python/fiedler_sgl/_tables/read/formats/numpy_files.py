"""NumPy's .npy and .npz."""

import io
import zipfile
from typing import Any

from ...._common.streams import HEADER, Refusal, parsing, read_member, read_npy
from ..entries import Entries, compressed
from ..matrix import Matrix
from ..request import Request
from ..source import Source

_SPARSE = frozenset(["format", "data", "indices", "indptr", "shape"])


def recognises(source: Source) -> bool:
    members = source.archive.namelist() if source.archive else []
    return source.head.startswith(b"\x93NUMPY") or any(m.endswith(".npy") for m in members)


def read(source: Source, request: Request) -> Matrix:
    if (archive := source.archive) is None:
        request.notes.append("a NumPy array")
        return Matrix(read_npy(io.BytesIO(source.binary), len(source.binary), "the .npy file"))

    keys = [member[:-4] for member in archive.namelist() if member.endswith(".npy")]
    if HEADER in keys:
        raise ValueError("this is a saved graph, not data; fiedler_sgl.load opens it")

    if _SPARSE.issubset(keys):
        request.notes.append("a sparse matrix of SciPy")
        return matrix_of_member(archive, "X", request)

    def is_table(key: str) -> bool:
        array = read_member(archive, key, "the archive")
        return array.ndim == 2 and array.dtype.kind in "biufc"

    named = request.table is not None or "X" in keys
    key = request.choose_table(keys if named else list(filter(is_table, keys)))
    request.notes.append(f"array {key!r} of a NumPy archive")
    return matrix_of_member(archive, key, request)


def matrix_of_member(archive: zipfile.ZipFile, key: str, request: Request) -> Matrix:
    """Read the array `key` or the sparse matrix, with node names from the array `names`."""
    is_sparse = _SPARSE.issubset(member[:-4] for member in archive.namelist())
    array: Any = _sparse_in(archive) if is_sparse else read_member(archive, key, "the archive")
    if "names.npy" not in archive.namelist() or len(array.shape) != 2:
        return Matrix(array)
    labels = [
        _label(name) for name in read_member(archive, "names", "the archive").ravel().tolist()
    ]
    if len(labels) != array.shape[request.nodes == "columns"]:
        request.notes.append(f"'names' is not used: it has {len(labels)} entries")
        return Matrix(array)
    request.notes.append("node names from 'names'")
    names = labels if all(type(name) is int for name in labels) else [*map(str, labels)]
    return Matrix(array, rows=names) if request.nodes == "rows" else Matrix(array, columns=names)


def _sparse_in(archive: zipfile.ZipFile) -> Entries:
    parts = {key: read_member(archive, key, "the archive") for key in _SPARSE}
    with parsing("the sparse matrix"):
        form = str(parts["format"].astype(str))
        if form not in ("csr", "csc") or parts["data"].dtype.kind not in "biuf":
            raise Refusal("a sparse matrix must hold real numbers, and be saved as CSR or CSC")
        return compressed(form, parts["data"], parts["indices"], parts["indptr"], parts["shape"])


def _label(name: Any) -> Any:
    if isinstance(name, bytes):
        name = name.decode(errors="replace")
    # MATLAB pads the rows of a character matrix, and keeps whole numbers as doubles.
    if isinstance(name, str):
        return name.rstrip()
    return int(name) if isinstance(name, float) and name.is_integer() else name

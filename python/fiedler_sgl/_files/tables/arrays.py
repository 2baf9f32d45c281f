"""Tables from the array files of NumPy and MATLAB."""

import io
import math
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._input.samples import as_names, as_samples
from ..graphs.archive import HEADER
from ..streams import check_size, parsing, read_member, read_npy
from .request import Request, advice

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")


def from_npy(content: bytes, request: Request) -> pd.DataFrame:
    request.notes.append("a NumPy array")
    return _frame(read_npy(io.BytesIO(content), len(content), "the .npy file"), None, request)


def from_npz(archive: zipfile.ZipFile, request: Request) -> pd.DataFrame:
    keys = [member[:-4] for member in archive.namelist() if member.endswith(".npy")]
    if HEADER in keys:
        raise ValueError("this is a saved graph, not data; fiedler_sgl.load opens it")

    def is_table(key: str) -> bool:
        array = read_member(archive, key, "the archive")
        return array.ndim == 2 and array.dtype.kind in "biufc"

    named = request.table is not None or "X" in keys
    key = choose_table(keys if named else list(filter(is_table, keys)), request)
    request.notes.append(f"array {key!r} of a NumPy archive")
    return _frame_of_member(archive, key, request)


def from_mat(content: bytes, request: Request) -> pd.DataFrame:
    from scipy.io import whosmat

    with parsing("the .mat file"):
        variables = whosmat(io.BytesIO(content))
    shapes = {key: shape for key, shape, _ in variables}
    tables = [
        key
        for key, shape, kind in variables
        if kind.startswith(_MATLAB_NUMBERS) and len(shape) == 2 and min(shape) > 1
    ]
    key = choose_table(tables, request)
    request.notes.append(f"variable {key!r} of a MATLAB file")
    for name in {key, "names"} & set(shapes):
        check_size(16 * math.prod(shapes[name]), f"variable {name!r}, of shape {shapes[name]},")
    with parsing("the .mat file"):
        command = [sys.executable, str(Path(__file__).with_name("mat_to_npz.py")), key]
        converted = subprocess.run(command, input=content, capture_output=True)
        if converted.returncode:
            complaint = converted.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise OSError(complaint or "SciPy could not read it")
    return _frame_of_member(zipfile.ZipFile(io.BytesIO(converted.stdout)), "X", request)


def choose_table(tables: Sequence[str], request: Request) -> str:
    """The sheet or array to read, among those that hold a table of numbers."""
    if not tables:
        raise ValueError("the file holds no 2-D table of numbers")
    if request.table is not None:
        if request.table not in tables:
            raise ValueError(f"there is no table {request.table!r}; there are {listing(tables)}")
        return request.table
    if "X" in tables or len(tables) == 1:
        return "X" if "X" in tables else tables[0]
    raise ValueError(
        f"the file holds several tables ({listing(tables)}); choose one, "
        f"as in {advice('table', tables[0])}"
    )


def _frame_of_member(archive: zipfile.ZipFile, key: str, request: Request) -> pd.DataFrame:
    named = "names.npy" in archive.namelist()
    names = read_member(archive, "names", "the archive") if named else None
    return _frame(read_member(archive, key, "the archive"), names, request)


def _frame(array: Any, names: Any, request: Request) -> pd.DataFrame:
    frame = pd.DataFrame(as_samples(array, argument="the array").values)
    if names is not None:
        axis = 0 if request.nodes == "rows" else 1
        labels = [_label(name) for name in np.ravel(names).tolist()]
        if len(labels) == frame.shape[axis]:
            frame = frame.set_axis(as_names(labels), axis=axis)
            request.notes.append("node names from 'names'")
        else:
            request.notes.append(f"'names' is not used: it has {len(labels)} entries")
    if request.missing:
        marks = pd.to_numeric(pd.Series(request.missing), errors="coerce").to_numpy(float)
        frame = frame.mask(np.isin(frame.to_numpy(), marks))
    return frame.iloc[:, request.chosen(list(frame.columns))]


def _label(name: Any) -> Any:
    if isinstance(name, bytes):
        name = name.decode(errors="replace")
    # MATLAB pads the rows of a character matrix, and keeps whole numbers as doubles.
    if isinstance(name, str):
        return name.rstrip()
    return int(name) if isinstance(name, float) and name.is_integer() else name

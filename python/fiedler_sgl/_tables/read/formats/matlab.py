"""MATLAB's .mat, versions 5 to 7."""

import io
import math
import zipfile
from collections.abc import Iterator

from scipy.io import whosmat

from ...._common.streams import check_size, parsing
from ..matrix import Matrix
from ..request import Request
from ..source import Source
from .isolated import run_script
from .numpy_files import matrix_of_member

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")
_HEADER, _TAG = 128, 8  # bytes before the first variable, and of each one's type and length
_OBJECTS = (
    "objects such as strings, tables and dates cannot be read: save numbers as a matrix, by "
    "table2array, and node names as 'names', by cellstr"
)


def recognises(source: Source) -> bool:
    return source.head[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def read(source: Source, request: Request) -> Matrix:
    elements, variables, n_objects = {}, [], 0
    for element in _elements(source.binary):
        with parsing("the .mat file"):
            try:
                (variable,) = whosmat(io.BytesIO(source.head[:_HEADER] + element))
            except TypeError:
                # SciPy raises an error for an object, because it has no shape.
                n_objects += 1
                continue
        elements[variable[0]] = element
        variables.append(variable)
    shapes = {key: shape for key, shape, _ in variables}
    sparse = {key for key, _, kind in variables if kind == "sparse"}
    tables = [
        key
        for key, shape, kind in variables
        if kind.startswith(_MATLAB_NUMBERS) and len(shape) == 2 and min(shape) > 1
    ]
    if not tables and (structs := [key for key, _, kind in variables if kind == "struct"]):
        raise ValueError(
            f"the .mat file holds no matrix outside the struct {structs[0]!r}; save its fields as "
            f"variables, by save(file, '-struct', {structs[0]!r})"
        )
    if n_objects and not tables:
        raise ValueError(f"the .mat file holds no matrix, and {_OBJECTS}")
    key = request.choose_table(tables)
    request.notes.append(f"variable {key!r} of a MATLAB file")
    if n_objects and "names" not in shapes:
        request.notes.append(_OBJECTS)
    wanted = sorted({key, "names"} & set(shapes))
    for name in wanted:
        n_stored = sum(shapes[name]) if name in sparse else math.prod(shapes[name])
        check_size(16 * n_stored, f"variable {name!r}, of shape {shapes[name]},")
    content = b"".join([source.head[:_HEADER], *map(elements.__getitem__, wanted)])
    with parsing("the .mat file"):
        converted = run_script("mat_to_npz", content, key)
    return matrix_of_member(zipfile.ZipFile(io.BytesIO(converted)), "X", request)


def _elements(content: bytes) -> Iterator[bytes]:
    """Yield each variable's bytes, so that an unreadable one does not hide the others."""
    start = _HEADER
    while start < len(content):
        length = content[start + 4 : start + _TAG]
        end = start + _TAG + int.from_bytes(length, "little" if content[126] == ord("I") else "big")
        if end > len(content):
            raise ValueError("the .mat file is truncated or damaged: a variable ends early")
        yield content[start:end]
        start = end

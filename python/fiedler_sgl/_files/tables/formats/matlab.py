"""MATLAB's .mat, versions 5 to 7."""

import io
import math
import zipfile

from scipy.io import whosmat

from ...streams import check_size, parsing
from ..matrix import Matrix
from ..request import Request
from ..source import Source
from .isolated import run_script
from .numpy_files import matrix_of_member

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")


def recognises(source: Source) -> bool:
    return source.binary[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def read(source: Source, request: Request) -> Matrix:
    content = source.binary
    with parsing("the .mat file"):
        variables = whosmat(io.BytesIO(content))
    shapes = {key: shape for key, shape, _ in variables}
    tables = [
        key
        for key, shape, kind in variables
        if kind.startswith(_MATLAB_NUMBERS) and len(shape) == 2 and min(shape) > 1
    ]
    key = request.choose_table(tables)
    request.notes.append(f"variable {key!r} of a MATLAB file")
    for name in {key, "names"} & set(shapes):
        check_size(16 * math.prod(shapes[name]), f"variable {name!r}, of shape {shapes[name]},")
    with parsing("the .mat file"):
        converted = run_script("mat_to_npz", content, key)
    return matrix_of_member(zipfile.ZipFile(io.BytesIO(converted)), "X", request)

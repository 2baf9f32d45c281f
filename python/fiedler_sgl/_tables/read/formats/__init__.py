"""The formats that store a table. To add one, write a module like `Format` and list it below."""

import os
import re
from pathlib import Path
from typing import Protocol

from ..grid import Grid
from ..matrix import Matrix
from ..request import Request
from ..source import Readable, Source, open_source
from . import (
    arff,
    arrow,
    biom,
    hdf5,
    matlab,
    matrix_market,
    numpy_files,
    r_data,
    spss,
    stata,
    tenx,
    text,
    workbook,
)


class Format(Protocol):
    def recognises(self, source: Source) -> bool:
        """Test for the format's signature, without needing an optional library."""

    def read(self, source: Source, request: Request) -> Grid | Matrix:
        """Return the file's cells or its matrix, and add a note that names the format."""


FORMATS: list[Format] = [
    numpy_files,
    matlab,
    workbook,
    hdf5,
    arrow,
    spss,
    stata,
    r_data,
    matrix_market,
    biom,
    arff,
    text,
]
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as a plain .xlsx",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file; save it with -v7",
    rb"\0{12}\xc2\xea\x81\x60": "a SAS data set; export it as CSV",
    rb"HEADER RECORD\*{7}LIB": "a SAS transport file; export it as CSV",
    rb".{40}ASCII SPSS PORT FILE": "an SPSS portable file; save it as .sav",
    rb"SQLite format 3\0": "an SQLite database; export the table as CSV",
    rb"CDF[\x01\x02\x05]": "a NetCDF file; export the table as CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save the table as Parquet or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed by Zstandard; unpack it",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it",
    rb"%PDF-": "a PDF document, not a table",
}


def read_content(readable: Readable, request: Request) -> Grid | Matrix:
    if isinstance(readable, str | os.PathLike) and os.path.isdir(readable):
        readable = tenx.matrix_in(Path(readable), request)
    source = open_source(readable, request)
    for magic, kind in _UNREAD.items():
        if re.match(magic, source.head, re.DOTALL):
            raise ValueError(f"this is {kind}")
    return next(form for form in FORMATS if form.recognises(source)).read(source, request)

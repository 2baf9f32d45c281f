"""Parquet files, and Arrow files, which are also called Feather."""

from typing import Any

from ...._common.streams import library_for, parsing
from ..frames import grid_of_frame
from ..grid import Grid, check_cells
from ..request import Request
from ..source import Source

_PARQUET, _STREAM = b"PAR1\x15", b"\xff\xff\xff\xff"


def recognises(source: Source) -> bool:
    return source.head.startswith((_PARQUET, b"ARROW1\0", b"FEA1\0", _STREAM)) or (
        source.head[:4] == b"FEA1" == source.binary[-4:]
    )


def read(source: Source, request: Request) -> Grid:
    is_parquet = source.head.startswith(_PARQUET)
    what = "Parquet" if is_parquet else "Feather (Arrow)"
    pyarrow = library_for(what, "pyarrow", "arrow")
    closing = {b"PAR1": b"PAR1", b"ARRO": b"ARROW1"}.get(source.head[:4], b"")
    if not source.binary.endswith(closing):
        raise ValueError(f"the {what} file is truncated or damaged: it lacks its closing mark")
    buffer = pyarrow.BufferReader(source.binary)
    table: Any
    with parsing(f"the {what} file"):
        if is_parquet:
            file = library_for(what, "pyarrow.parquet", "arrow").ParquetFile(buffer)
            check_cells(file.metadata.num_rows, file.metadata.num_columns)
            table = file.read(use_pandas_metadata=True)
        elif source.head.startswith(_STREAM):
            table = pyarrow.ipc.open_stream(buffer).read_all()
        else:
            table = library_for(what, "pyarrow.feather", "arrow").read_table(buffer)
        table.validate(full=True)
        frame = table.to_pandas()
    request.notes.append(f"a {what} file")
    return grid_of_frame(frame, request)

"""SPSS's .sav and .zsav, through ReadStat."""

import pickle
import tempfile

from ...._common.memory import memory_limit
from ...._common.messages import listing
from ...._common.streams import library_for, parsing
from ..frames import apply_labels, grid_of_frame
from ..grid import BYTES_A_CELL, Grid
from ..request import Request
from ..source import Source
from .isolated import run_script


def recognises(source: Source) -> bool:
    return source.head.startswith((b"$FL2", b"$FL3"))


def read(source: Source, request: Request) -> Grid:
    library_for("SPSS data", "pyreadstat", "spss")
    encoding = "" if request.encoding == "auto" else request.encoding
    most_cells = str(memory_limit() / BYTES_A_CELL)
    with tempfile.TemporaryDirectory() as folder, parsing("the SPSS file"):
        converted = run_script("sav_to_pickle", source.binary, folder, most_cells, encoding)
        frame, coded, value_labels = pickle.loads(converted)
    request.notes.append("an SPSS file")
    if coded:
        request.notes.append(f"missing codes as declared for {listing(coded)}")
    apply_labels(frame, value_labels, request)
    return grid_of_frame(frame, request)

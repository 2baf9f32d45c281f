"""SPSS's .sav and .zsav, through ReadStat."""

import tempfile
from pathlib import Path

from ...streams import library_for, parsing
from ..frames import grid_of_frame
from ..grid import Grid, check_cells
from ..request import Request
from ..source import Source


def recognises(source: Source) -> bool:
    return source.binary.startswith((b"$FL2", b"$FL3"))


def read(source: Source, request: Request) -> Grid:
    pyreadstat = library_for("SPSS data", "pyreadstat", "spss")
    encoding = None if request.encoding == "auto" else request.encoding
    # Older releases of pyreadstat read only from a path.
    with tempfile.TemporaryDirectory() as folder, parsing("the SPSS file"):
        path = Path(folder, "data.sav")
        path.write_bytes(source.binary)
        _, about = pyreadstat.read_sav(
            str(path), metadataonly=True, user_missing=True, encoding=encoding
        )
        check_cells(about.number_rows or 0, about.number_columns)
        frame, _ = pyreadstat.read_sav(str(path), encoding=encoding)
    request.notes.append("an SPSS file")
    if about.missing_ranges:
        request.notes.append(f"missing codes as declared for {len(about.missing_ranges)} variables")
    # Labelled codes are numbers as data, but categories as covariates or groups.
    for name in set(request.keep) & set(about.variable_value_labels):
        labels = frame[name].map(about.variable_value_labels[name])
        if labels.count() == frame[name].count():
            frame[name] = labels
    return grid_of_frame(frame, request)

"""Stata's .dta, through pandas."""

import io
import re
import warnings

import pandas as pd

from ...streams import parsing
from ..frames import grid_of_frame
from ..grid import Grid
from ..request import Request
from ..source import Source

# Up to Stata 12: the release, the byte order, the file type, and a byte of padding.
_MAGIC = re.compile(rb"<stata_dta>|[\x68\x69\x6c\x6e\x6f\x71\x72\x73][\x01\x02]\x01\0")


def recognises(source: Source) -> bool:
    return bool(_MAGIC.match(source.binary))


def read(source: Source, request: Request) -> Grid:
    with parsing("the Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # The missing codes, . and .a to .z, all become NaN.
        frame = pd.read_stata(io.BytesIO(source.binary), convert_categoricals=False)
        # Labelled codes are numbers as data, but categories as covariates or groups.
        if apart := [name for name in request.keep if name in frame]:
            frame[apart] = pd.read_stata(io.BytesIO(source.binary), columns=apart)
    request.notes.append("a Stata file")
    return grid_of_frame(frame.reset_index(drop=True), request)

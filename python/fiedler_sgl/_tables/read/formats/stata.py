"""Stata's .dta, through pandas."""

import io
import re
import warnings

import pandas as pd

from ...._common.streams import parsing
from ..frames import apply_labels, grid_of_frame
from ..grid import Grid
from ..request import Request
from ..source import Source

# Up to Stata 12: the release, the byte order, the file type, and a byte of padding.
_MAGIC = re.compile(rb"<stata_dta>|[\x68\x69\x6c\x6e\x6f\x71\x72\x73][\x01\x02]\x01\0")


def recognises(source: Source) -> bool:
    return bool(_MAGIC.match(source.head))


def read(source: Source, request: Request) -> Grid:
    if source.head.startswith(b"<") and b"</stata_dta>" not in source.binary[-64:]:
        raise ValueError("the Stata file is truncated or damaged: it lacks its closing mark")
    with parsing("the Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # The missing codes, . and .a to .z, all become NaN.
        with pd.read_stata(io.BytesIO(source.binary), iterator=True) as reader:
            frame = reader.read(convert_categoricals=False)
            # pandas has no public way to say which set of labels belongs to which column.
            sets, used = reader.value_labels(), zip(frame, reader._lbllist, strict=True)
    apply_labels(frame, {name: sets[key] for name, key in used if key in sets}, request)
    request.notes.append("a Stata file")
    return grid_of_frame(frame.reset_index(drop=True), request)

"""Messages for standard error, in which Python options are rewritten as flags."""

import ast
import csv
import io
import re
import shlex
import sys

from .._common.kinds import as_flag
from .._common.options import FIT_FLAGS
from .reader_flags import READER_FLAGS

_QUOTED = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_LIST, _DICT = rf"\[(?:{_QUOTED}|[\d, ])*\]", rf"\{{(?:{_QUOTED}|[\[\]:, ])*\}}"
_VALUE = rf"{_QUOTED}|{_LIST}|{_DICT}|True|False|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_NAMES = "|".join([*FIT_FLAGS, *READER_FLAGS])
# Quoted text is matched first and kept, so that a node called 'mu=1' keeps its name.
_ADVICE = re.compile(rf"(?<![\w=])(?:{_QUOTED})|`?\b({_NAMES})=({_VALUE})?`?")
_COVARIANCE = re.compile(r"(?:to )?(?:fiedler_sgl\.)?fit_covariance\([^)]*\)")


def tell(message: str) -> None:
    message = _COVARIANCE.sub("with --covariance N_SAMPLES", " ".join(message.splitlines()))
    print(f"fiedler-sgl: {_ADVICE.sub(_as_flag, message)}", file=sys.stderr)


def _as_flag(advice: re.Match[str]) -> str:
    if advice[1] is None:
        return advice[0]
    flag = advice[1].replace("_", "-")
    value = True if advice[2] is None else ast.literal_eval(advice[2])
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    if flag == "robust":
        flag = "guards"
    if isinstance(value, dict):
        value = as_flag(value)
    if isinstance(value, list):
        line = io.StringIO()
        csv.writer(line).writerow(value)
        value = line.getvalue().removesuffix("\r\n")
    return f"--{flag}{'=' if str(value).startswith('-') else ' '}{shlex.quote(str(value))}"

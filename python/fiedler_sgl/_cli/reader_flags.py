"""The flags of `read_table`. They have their own module, so that --help need not load pandas."""

import argparse
import re

from .._common import flags


def _lines(text: str) -> list[int]:
    lines: list[int] = []
    for part in text.split(","):
        if not (span := re.fullmatch(r"(\d{1,9})(?:-(\d{1,6}))?", part.strip())):
            raise argparse.ArgumentTypeError(f"{text!r} is not a list of lines such as 1-3,7")
        lines += range(int(span[1]), int(span[2] or span[1]) + 1)
    return lines


def _separator(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)


READER_FLAGS: dict[str, flags.Flag] = {
    "nodes": {"choices": ("columns", "rows"), "help": "where the nodes are (default: columns)"},
    "columns": flags.values(
        flags.names, "A,B", "use only these columns; without a header, count from 0"
    ),
    "drop": flags.values(flags.names, "A,B", "leave out these columns"),
    "only": flags.values(flags.names, "A,B|FILE", "keep only these nodes, or those a file lists"),
    "most_variable": flags.value(int, "N", "keep only the N nodes that vary most"),
    "missing": flags.values(
        flags.names, "A,B", "what marks a missing value, besides NA and an empty cell"
    ),
    "header": flags.switch("whether a row of names stands above the numbers"),
    "labels": flags.switch("whether the first column labels the rows"),
    "skip_lines": flags.values(_lines, "1-3,7", "ignore these lines"),
    "separator": flags.value(_separator, "CHAR", "the character between cells, or tab, or space"),
    "decimal": flags.value(str, "CHAR", "the decimal mark: a point or a comma"),
    "encoding": flags.value(str, "NAME", "the encoding of text, such as cp1250"),
    "table": flags.value(str, "NAME", "the sheet, array or table to read, if there are several"),
    "layout": {
        "choices": ("auto", "plain", "long"),
        "help": "plain: take no row or column for annotation; long: pivot time, name and value",
    },
}

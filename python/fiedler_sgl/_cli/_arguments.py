"""The flags. Each is the library's option of that name, and is passed on only if given."""

import argparse
import csv
import re
from typing import Any, NoReturn, get_args

from .. import __version__
from .._options import Method


def _coefficient(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]


def _lines(text: str) -> list[int]:
    lines: list[int] = []
    for part in text.split(","):
        if not (span := re.fullmatch(r"(\d{1,9})(?:-(\d{1,6}))?", part.strip())):
            raise argparse.ArgumentTypeError(f"{text!r} is not a list of lines such as 1-3,7")
        lines += range(int(span[1]), int(span[2] or span[1]) + 1)
    return lines


def _separator(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)


def _switch(meaning: str) -> dict[str, Any]:
    return {"action": argparse.BooleanOptionalAction, "help": meaning}


def _value(kind: Any, placeholder: str, meaning: str) -> dict[str, Any]:
    action = "extend" if kind in (_names, _lines) else "store"
    return {"type": kind, "metavar": placeholder, "action": action, "help": meaning}


READER_OPTIONS: dict[str, dict[str, Any]] = {
    "nodes": {"choices": ("columns", "rows"), "help": "where the nodes are (default: columns)"},
    "columns": _value(_names, "A,B", "use only these columns; without a header, count from 0"),
    "drop": _value(_names, "A,B", "leave out these columns"),
    "missing": _value(_names, "A,B", "what marks a missing value, besides NA and an empty cell"),
    "header": _switch("whether a row of names stands above the numbers"),
    "labels": _switch("whether the first column labels the rows"),
    "skip_lines": _value(_lines, "1-3,7", "ignore these lines"),
    "separator": _value(_separator, "CHAR", "the character between cells, or tab, or space"),
    "decimal": _value(str, "CHAR", "the decimal mark: a point or a comma"),
    "encoding": _value(str, "NAME", "the encoding of text, such as cp1250"),
    "table": _value(str, "NAME", "the sheet of a workbook, or the array of an .npz or .mat"),
}
FIT_OPTIONS: dict[str, dict[str, Any]] = {
    "degree": _value(float, "D", "the mean number of edges at a node, in place of --mu"),
    "alpha": _value(_coefficient, "A", "the shift of the Laplacian"),
    "beta": _value(_coefficient, "B", "the ridge on the weights"),
    "gamma": _value(_coefficient, "G", "the reward for connectivity"),
    "mu": _value(_coefficient, "M", "the price of an edge"),
    "method": {"choices": get_args(Method), "help": "the solver"},
    "center": _switch("subtract each node's mean (default: yes)"),
    "standardize": _switch("divide each node by its spread"),
    "robust": _switch("give outlying samples less weight (default: yes)"),
    "drop_constant": {"action": "store_true", "help": "leave out constant and empty nodes"},
    "allowed": _value(str, "FILE", "a table of the pairs of nodes that may be joined"),
    "warm_start": _value(str, "FILE", "start from a graph saved as .npz"),
    "n_threads": _value(int, "N", "the number of threads (default: all cores)"),
    "random_state": _value(int, "SEED", "the seed (default: 0)"),
    "progress": _switch("show a progress bar (default: on a terminal)"),
}

_EXAMPLES = """examples:
  fiedler-sgl fit data.csv > edges.csv
  fiedler-sgl fit genes.tsv --nodes rows --degree 4 -o genes.graphml --plot genes.png
  fiedler-sgl fit stations.csv --missing=-999 --drop remarks --drop-constant"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(
            # An abbreviation would break as soon as a later flag shared it.
            allow_abbrev=False,
            argument_default=argparse.SUPPRESS,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            **settings,
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"fiedler-sgl: error: {message}; see {self.prog} --help\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="fiedler-sgl",
        description="Learn a sparse, connected graph from few samples.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{fit,demo}")

    fit = commands.add_parser(
        "fit",
        help="learn the graph of a data file",
        usage="%(prog)s FILE [options]",
        description="Learn a graph, and print its edges as the CSV source,target,weight.\n"
        "How the file was read, and all else, goes to standard error.",
        epilog=_EXAMPLES,
    )
    fit.add_argument(
        "file",
        metavar="FILE",
        help="CSV, TSV, .xlsx, .npy, .npz or .mat, perhaps compressed; - is standard input",
    )
    fit.add_argument(
        "-o", "--output", metavar="OUT", help="write .csv, .tsv, .graphml, .mtx or .npz instead"
    )
    fit.add_argument("--plot", metavar="IMAGE", help="draw the graph as .png, .svg or .pdf")
    fit.add_argument(
        "--covariance", **_value(int, "N_SAMPLES", "FILE is a covariance of this many samples")
    )
    groups = {
        "reading the file (detected unless given)": READER_OPTIONS,
        "the fit (chosen from the data unless given)": FIT_OPTIONS,
    }
    for title, options in groups.items():
        group = fit.add_argument_group(title)
        for name, settings in options.items():
            group.add_argument(f"--{name.replace('_', '-')}", **settings)

    demo = commands.add_parser("demo", help="learn the graph of 140 US weather stations")
    demo.add_argument("--plot", metavar="IMAGE", help="draw the map as .png, .svg or .pdf")
    return parser

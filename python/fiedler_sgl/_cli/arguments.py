"""The command line's flags. Each sets the library's option of that name, if it is given."""

import argparse
from typing import Any, NoReturn

from .. import __version__, _core
from .._common import flags
from .._common.options import FIT_FLAGS
from .network_arguments import add_network_commands
from .reader_flags import READER_FLAGS

_EXAMPLES = """examples:
  fiedler-sgl describe data.csv
  fiedler-sgl fit data.csv > edges.csv
  fiedler-sgl fit genes.tsv --nodes rows --degree 4 -o genes.graphml --plot genes.png
  fiedler-sgl fit survey.csv --covariates age,site --fdr 0.1
  fiedler-sgl fit stations.csv --missing=-999 --drop remarks --drop-constant"""
_GRAPH_EXAMPLES = """
  fiedler-sgl sparsify poses.csv --n-edges 3000 --keep odometry.csv > thin.csv
  fiedler-sgl augment roads.graphml --n-new 20 -o more.graphml"""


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
        description="Learn a sparse, connected graph from few samples, or cut, sparsify or\n"
        "augment a graph that you have.",
        epilog=_EXAMPLES + _GRAPH_EXAMPLES,
    )
    threads = "" if _core.HAS_OPENMP else " (built without OpenMP: recursive cuts use one thread)"
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}{threads}")
    commands = parser.add_subparsers(
        dest="command", required=True, metavar="{fit,describe,cut,sparsify,augment,demo}"
    )

    fit = commands.add_parser(
        "fit",
        help="learn the graph of a data file",
        usage="%(prog)s FILE... [options]",
        description="Learn a graph, and print its edges as the CSV source,target,weight.\n"
        "The weights have no signs unless --details is given. The summary and the notes go to\n"
        "standard error.",
        epilog=_EXAMPLES,
    )
    fit.add_argument(
        "file",
        metavar="FILE",
        nargs="+",
        help="a table as text, .xlsx, Parquet, SPSS, Stata, R data, .h5ad, a 10x folder and more; "
        "- is standard input. Several files give related graphs",
    )
    fit.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="write the graph to a .csv, .tsv, .graphml, .html, .mtx or .npz file",
    )
    fit.add_argument("--plot", metavar="IMAGE", help="draw the graph as .png, .svg or .pdf")
    fit.add_argument(
        "--coords",
        metavar="FILE",
        help="the positions of the nodes in --plot or an .html page, as name,x,y or name,lat,lon",
    )
    fit.add_argument(
        "--node-table",
        metavar="FILE",
        help="write each node's centrality and module as .csv or .tsv",
    )
    fit.add_argument(
        "--details",
        action="store_true",
        help="add each edge's sign, partial correlation and probability",
    )
    fit.add_argument(
        "--fdr",
        **flags.value(
            float,
            "Q",
            "list the edges, or the differences between tables, at this false-discovery rate",
        ),
    )
    fit.add_argument(
        "--covariance",
        **flags.value(
            int, "N_SAMPLES", "FILE is a covariance matrix, computed from this many samples"
        ),
    )
    fit.add_argument(
        "--groups", metavar="COLUMN", help="learn related graphs, one for each value of this column"
    )
    fit.add_argument(
        "--ordered", action="store_true", help="the files or groups are a sequence, such as years"
    )
    _add_options(fit)

    describe = commands.add_parser(
        "describe",
        help="show how fit will prepare each column",
        usage="%(prog)s FILE [options]",
        description="Print each column's kind, its missing values, and what fit will do with it.",
    )
    describe.add_argument("file", metavar="FILE", nargs=1, help="a table, as for fit")
    _add_options(describe)

    add_network_commands(commands, _add_flag)

    demo = commands.add_parser("demo", help="learn the graph of 140 US weather stations")
    demo.add_argument("--plot", metavar="IMAGE", help="draw the map as .png, .svg or .pdf")
    return parser


def _add_options(command: Any) -> None:
    groups = {
        "reading the file (detected unless given)": READER_FLAGS,
        "the fit (chosen from the data unless given)": FIT_FLAGS,
    }
    for title, options in groups.items():
        group = command.add_argument_group(title)
        for name, settings in options.items():
            _add_flag(group, name, **settings)
    # --robust takes no value, so a separate flag selects single kinds of robustness.
    guards = flags.value(
        str, "rows,tails,cells", "use only these kinds of robustness, in place of --robust"
    )
    group.add_argument("--guards", dest="robust", **guards)


def _add_flag(group: Any, name: str, *, or_off: bool = False, **settings: Any) -> None:
    flag = name.replace("_", "-")
    group.add_argument(f"--{flag}", **settings)
    if or_off:
        group.add_argument(
            f"--no-{flag}", dest=name, action="store_false", help=f"turn off --{flag}"
        )

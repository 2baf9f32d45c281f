"""The flags of the commands that read a graph: cut, sparsify and augment."""

from collections.abc import Callable
from typing import Any

from .._common import flags
from .._common.options import FIT_FLAGS
from .reader_flags import READER_FLAGS

READING = ("header", "skip_lines", "separator", "decimal", "encoding")
NETWORK_COMMANDS = ("cut", "sparsify", "augment")
_PRINTS_EDGES = (
    "The edges are printed as the CSV source,target,weight. The Fiedler value, and a proven\n"
    "upper bound on the best possible one, go to standard error."
)


def add_network_commands(commands: Any, add_flag: Callable[..., None]) -> None:
    def command(name: str, summary: str, usage: str, description: str) -> Any:
        parser = commands.add_parser(
            name, help=summary, usage=f"%(prog)s GRAPH {usage}[options]", description=description
        )
        parser.add_argument(
            "file",
            metavar="GRAPH",
            help="an edge list with the columns source, target and optionally weight, a Matrix "
            "Market or GraphML file, or a saved .npz graph; - is standard input",
        )
        return parser

    cut = command(
        "cut",
        "split a graph in two along its Fiedler vector",
        "",
        "Find the weakest cut along the Fiedler vector, and print the CSV node,side,fiedler.\n"
        "The smaller side is side 1. The Fiedler value goes to standard error.",
    )
    sparsify = command(
        "sparsify",
        "keep the edges that connect a graph best",
        "--n-edges N ",
        "Keep N edges of a graph, so that its Fiedler value stays as high as possible.\n"
        + _PRINTS_EDGES,
    )
    sparsify.add_argument(
        "-n",
        "--n-edges",
        required=True,
        **flags.value(int, "N", "the number of edges in the result, including those of --keep"),
    )
    sparsify.add_argument("--keep", metavar="FILE", help="a graph of the edges that must stay")
    augment = command(
        "augment",
        "add the edges that connect a graph best",
        "--n-new N ",
        "Add N edges to a graph, so that its Fiedler value is as high as possible. The new edges\n"
        "come last. " + _PRINTS_EDGES,
    )
    augment.add_argument(
        "-n", "--n-new", required=True, **flags.value(int, "N", "the number of edges to add")
    )
    augment.add_argument(
        "--candidates", metavar="FILE", help="the edges that may be added (default: any pair)"
    )
    augment.add_argument(
        "--weight",
        **flags.value(
            float, "W", "the weight of each new edge (default: a candidate's own, or the median)"
        ),
    )

    for parser in (cut, sparsify, augment):
        parser.add_argument(
            "-o",
            "--output",
            metavar="OUT",
            help="write the result to a .csv, .tsv, .graphml, .html, .mtx or .npz file",
        )
        parser.add_argument("--plot", metavar="IMAGE", help="draw the result as .png, .svg or .pdf")
        parser.add_argument(
            "--coords",
            metavar="FILE",
            help="the positions of the nodes in --plot or an .html page, "
            "as name,x,y or name,lat,lon",
        )
        for name in ("n_threads", "random_state", "progress"):
            add_flag(parser, name, **FIT_FLAGS[name])
        reading = parser.add_argument_group("reading an edge list (detected unless given)")
        for name in READING:
            add_flag(reading, name, **READER_FLAGS[name])

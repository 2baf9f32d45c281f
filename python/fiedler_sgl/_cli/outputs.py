"""The files that a command writes. Paths are checked first, so a mistyped one wastes no fit."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._common.extras import require
from .._common.streams import replacing
from .._files.export import write_table, writer_for

_SEPARATORS = {"csv": ",", "tsv": "\t"}


class Outputs(NamedTuple):
    """The destinations of a result.

    Attributes:
        path: The file to write, or None for standard output.
        picture, ax: The image to write and the axes to draw it on, or None if there is no picture.
        details: Whether a table of edges has all columns of `graph.table()`.
        node_table: The file for the table of nodes, or None if that table is not written.
        coords: The positions of the nodes in the picture or the page, or None to compute a layout.
    """

    path: str | None
    picture: str | None
    ax: Any
    details: bool
    node_table: str | None
    coords: Any = None

    @property
    def page_coords(self) -> Any:
        """The coordinates if the output is a page, since no other format takes them."""
        return self.coords if _format(self.path or "") == "html" else None


def outputs_of(options: dict[str, Any], sources: Sequence[str]) -> Outputs:
    path = None if options.get("output", "-") == "-" else options["output"]
    picture, nodes = options.get("plot"), options.get("node_table")
    if path is not None:
        writer_for(path)
    if nodes is not None and _format(nodes) not in _SEPARATORS:
        raise ValueError(f"--node-table writes a table, so {nodes!r} must end in .csv or .tsv")
    if path and nodes and Path(path).resolve() == Path(nodes).resolve():
        raise ValueError(f"--node-table and -o both name {path!r}; give each a file of its own")
    for target in filter(None, (path, nodes)):
        check_destination(target)
        existing = filter(os.path.exists, sources) if os.path.exists(target) else ()
        if any(os.path.samefile(source, target) for source in existing):
            raise ValueError(f"the output {target!r} would replace the data")
    ax = None if picture is None else axes_for(picture, (9, 7))
    coords = None
    if "coords" in options:
        if picture is None and _format(path or "") != "html":
            raise ValueError("--coords places the nodes, so it needs --plot or an .html output")
        # This import is delayed because it loads the modules that draw.
        from .coordinates import read_coordinates

        coords = read_coordinates(options["coords"])
    return Outputs(path, picture, ax, "details" in options, nodes, coords)


def save_nodes(table: Any, path: str) -> None:
    with replacing(path) as stream:
        write_table(table, stream, _SEPARATORS[_format(path)])


def check_destination(path: str) -> None:
    folder = Path(path).parent
    if Path(path).is_dir():
        raise ValueError(f"cannot write {path!r}: it is a folder")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"cannot write {path!r}: there is no writable folder {str(folder)!r}")


def axes_for(path: str, size: tuple[float, float]) -> Any:
    """Create axes without pyplot, so that no display is needed."""
    figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    if _format(path) not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"{path!r} must end in an image's extension, such as .png, .svg or .pdf")
    check_destination(path)
    return figure.subplots()


def save_picture(ax: Any, path: str) -> None:
    with replacing(path) as stream:
        ax.figure.savefig(stream, format=_format(path), dpi=150, bbox_inches="tight")


def _format(path: str) -> str:
    return Path(path).suffix[1:].lower()

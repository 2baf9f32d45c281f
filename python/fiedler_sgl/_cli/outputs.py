"""Files that a command writes. They are checked first, so that no fit is lost to a typing slip."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._common.extras import require
from .._files.graphs.export import writer_for
from .._files.streams import replacing


class Outputs(NamedTuple):
    """Where a result goes.

    Attributes:
        path: The file to write; None for standard output.
        picture, ax: The image to write, and the axes to draw it on; None for no picture.
        details: Whether a table has all columns of `graph.table()`.
    """

    path: str | None
    picture: str | None
    ax: Any
    details: bool


def outputs_of(options: dict[str, Any], sources: Sequence[str]) -> Outputs:
    path, picture = options.get("output", "-"), options.get("plot")
    if path != "-":
        writer_for(path)
        check_destination(path)
        existing = filter(os.path.exists, sources) if os.path.exists(path) else ()
        if any(os.path.samefile(source, path) for source in existing):
            raise ValueError(f"the output {path!r} would replace the data")
    ax = None if picture is None else axes_for(picture, (9, 7))
    return Outputs(None if path == "-" else path, picture, ax, "details" in options)


def check_destination(path: str) -> None:
    folder = Path(path).parent
    if Path(path).is_dir():
        raise ValueError(f"cannot write {path!r}: it is a folder")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"cannot write {path!r}: there is no writable folder {str(folder)!r}")


def axes_for(path: str, size: tuple[float, float]) -> Any:
    """Axes outside pyplot, which need no display."""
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

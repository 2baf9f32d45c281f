"""Files that a command writes. They are checked first, so that no fit is lost to a typing slip."""

import os
from pathlib import Path
from typing import Any

from .._common.extras import require
from .._files.streams import replacing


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

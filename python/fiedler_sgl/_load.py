"""`load`."""

from typing import Any

from ._files.graphs.archive import read_saved
from ._files.streams import FilePath
from ._graph import Graph


def load(path: FilePath) -> Any:
    """Open what `save("name.npz")` wrote, in this release or an earlier one.

    That is a `Graph`, or the result of `posterior` or of `fit_joint`. Nothing in the file is run.
    A truncated, foreign or newer file is a ValueError that says which.
    """
    saved = read_saved(path)
    if saved.kind == "graph":
        return Graph(**saved.graphs[0])
    from . import _joint, _posterior

    if saved.kind == _posterior.KIND:
        return _posterior.posterior_from_saved(saved)
    if saved.kind == _joint.KIND:
        return _joint.joint_from_saved(saved)
    raise ValueError(
        f"{saved.what} holds a result of the kind {saved.kind!r:.40}, which only a newer "
        "fiedler_sgl knows, so upgrade it"
    )

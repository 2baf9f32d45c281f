"""`load`."""

from ._files.graphs.archive import read_archive
from ._files.streams import FilePath
from ._graph import Graph


def load(path: FilePath) -> Graph:
    """Open a graph that `graph.save("name.npz")` wrote, in this release or an earlier one.

    Nothing in the file is run. A truncated, foreign or newer file is a ValueError that says which.
    """
    return Graph(**read_archive(path))

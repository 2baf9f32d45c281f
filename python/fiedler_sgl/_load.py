"""`load`."""

from typing import Any

from ._common.streams import FilePath
from ._files.archive import read_saved
from ._graph import Graph


def load(path: FilePath) -> Any:
    """Open what ``save("name.npz")`` wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path
        The file. Nothing in it is run.

    Returns
    -------
    Graph, Posterior or Joint
        Whichever was saved.

    Raises
    ------
    ValueError
        If the file is truncated, foreign or newer. The message says which.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from fiedler_sgl import datasets, fit, load
    >>> graph = fit(datasets.signals(datasets.grid_graph(9), 200))
    >>> with TemporaryDirectory() as folder:
    ...     graph.save(f"{folder}/graph.npz")
    ...     load(f"{folder}/graph.npz").edges() == graph.edges()
    True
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

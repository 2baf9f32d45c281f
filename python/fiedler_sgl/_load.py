"""`load`."""

from typing import Any

from ._common.streams import FilePath
from ._files.archive import Saved, read_saved
from ._graph import Graph
from ._network import Cut, Network
from ._networks.edge_list import EdgeList


def load(path: FilePath) -> Any:
    """Open what ``save("name.npz")`` wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path
        The file. It holds no code, so opening it is safe.

    Returns
    -------
    object
        The `Graph`, `Posterior` or `Joint` that was saved, or the result of `sparsify`, `augment`
        or the command ``cut``.

    Raises
    ------
    ValueError
        If the file is truncated, was written by another program, or needs a newer release. The
        message says which.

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
    if saved.edges is not None:
        return _from_saved_edges(saved, saved.edges)
    from . import _joint, _posterior

    if saved.kind == _posterior.KIND:
        return _posterior.posterior_from_saved(saved)
    if saved.kind == _joint.KIND:
        return _joint.joint_from_saved(saved)
    raise ValueError(
        f"{saved.what} holds a result of the kind {saved.kind!r:.40}, which only a newer "
        "fiedler_sgl knows, so upgrade it"
    )


def _from_saved_edges(saved: Saved, edges: EdgeList) -> Network | Cut:
    fields, arrays = saved.fields, saved.arrays
    try:
        value = float(fields["fiedler_value"])
        if saved.kind == "cut":
            vector, side = (arrays[name].reshape(edges.n_nodes) for name in ("fiedler", "side"))
            ratio = float(fields["ratio"])
            return Cut(value, vector, side.astype(bool), ratio, edges.names, list(edges.notes))
        removed = arrays["removed"].reshape(-1, 2)
        return Network(edges, value, float(fields["upper_bound"]), removed, int(fields["n_added"]))
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(
            f"{saved.what} is damaged: a field is absent or of the wrong type"
        ) from error

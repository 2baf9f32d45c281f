"""One graph in an archive: its part of the header, and its arrays."""

from typing import Any

import numpy as np
from scipy import sparse

from .._common.edge_lists import adjacency_of, edges_of
from .._gaussian.factor_model import FactorModel
from .._gaussian.refit import Refit
from .._result.record import GraphRecord, covariance_model, refit_of, refitted_precision
from .members import Members

_NUMBER = (int, float)
_HEADER_FIELDS: dict[str, tuple[type, ...]] = {
    "names": (list,),
    "dropped": (list,),
    "notes": (list,),
    "params": (dict,),
    "n_samples": (int,),
    "fiedler_value": _NUMBER,
    "objective": _NUMBER,
    "gap": (*_NUMBER, type(None)),
    "converged": (bool,),
    "n_iter": (int,),
}
_REFIT = ("refit_partial_correlation", "refit_predictability", "refit_share")
_NODE_VECTORS = ("location", "scale", "fiedler_vector")


def members_of_graph(graph: GraphRecord) -> tuple[dict[str, Any], dict[str, Any]]:
    pairs, weights = edges_of(graph.signed_adjacency)
    floats = {field: getattr(graph, field) for field in (*_NODE_VECTORS, "sample_weights")}
    floats |= {"weights": abs(weights), "tuning": list(graph.tuning.values())}
    arrays: dict[str, Any] = {name: np.asarray(floats[name], dtype=float) for name in floats}

    optional: dict[str, Any] = {}
    if graph._negative is not None:
        optional["signs"] = np.where(weights < 0, -1, 1).astype(np.int8)
    if graph._added is not None:
        optional["added"] = graph._added
    if (refit := refit_of(graph)) is not None:
        optional |= dict(zip(_REFIT, (*refit[:2], np.array([refit.share])), strict=True))
    if graph.probability is not None:
        optional["probability"] = graph.probability
    if (precision := refitted_precision(graph)) is not None:
        optional["precision"] = precision
    if (model := covariance_model(graph)) is not None:
        optional["model_precision"], loadings = model
        # An empty array is not stored: its header alone could declare any length.
        optional |= {"model_loadings": loadings} if loadings.size else {}
    # The list keeps a lost member from passing for one that the graph never had.
    header = {"tuning": list(graph.tuning), "optional": list(optional)}
    header |= {field: getattr(graph, field) for field in _HEADER_FIELDS}
    return header, arrays | optional | {"pairs": pairs}


def graph_from_members(header: Any, members: Members) -> dict[str, Any]:
    """The checked fields of a graph."""
    _check_header(header, members)
    n_nodes = len(header["names"])
    fields = {field: header[field] for field in _HEADER_FIELDS}
    fields |= {field: members.floats(field, n_nodes) for field in _NODE_VECTORS}
    members.require((fields["scale"] > 0).all(), "a scale is not positive")
    fields["sample_weights"] = members.floats("sample_weights", None)
    shape = (len(header["tuning"]), None) if header["tuning"] else (0,)
    columns = members.floats("tuning", *shape, finite=False)
    fields["tuning"] = dict(zip(header["tuning"], columns, strict=True))
    fields |= _edges(members, n_nodes, signed="signs" in header["optional"])

    if "added" in header["optional"]:
        fields["_added"] = members.matrix("added", n_nodes)
    if _REFIT[0] in header["optional"]:
        fields["_refit"] = _refit(members, fields["adjacency"].nnz // 2, n_nodes)
    if "probability" in header["optional"]:
        fields["probability"] = members.matrix("probability", n_nodes)
        chances = fields["probability"].data
        members.require(np.all((chances >= 0) & (chances <= 1)), "a probability is not in [0, 1]")
    if "precision" in header["optional"]:
        fields["_precision"] = _precision(members, "precision", n_nodes)
    if "model_precision" in header["optional"]:
        loadings = np.zeros((n_nodes, 0))
        if "model_loadings" in header["optional"]:
            loadings = members.floats("model_loadings", n_nodes, None)
        precision = _precision(members, "model_precision", n_nodes)
        fields["_covariance"] = FactorModel(precision, loadings)
    return fields


def _check_header(header: Any, members: Members) -> None:
    members.require(type(header) is dict, "a graph has no header")
    for field, kinds in (_HEADER_FIELDS | {"tuning": (list,), "optional": (list,)}).items():
        present = field in header and type(header[field]) in kinds
        members.require(present, f"{field} is absent or of the wrong type")
    for field in ("names", "dropped", "tuning"):
        names = header[field]
        valid = all(type(name) in (str, int) for name in names) and len(set(names)) == len(names)
        members.require(valid, f"{field} is not a list of distinct names")
    members.require(all(type(note) is str for note in header["notes"]), "a note is not text")
    members.require(header["names"], "it has no nodes")
    params = header["params"]
    complete = "method" in params and type(params.get("alpha")) in _NUMBER
    members.require(complete, "params lacks the method or alpha")


def _edges(members: Members, n_nodes: int, *, signed: bool) -> dict[str, sparse.csr_array]:
    weights = members.floats("weights", None)
    members.require((weights >= 0).all(), "a weight is not positive")
    pairs = members.integers("pairs", len(weights), 2)
    first, second = pairs.T
    inside = (first >= 0) & (first < second) & (second < n_nodes)
    members.require(inside.all(), "an edge does not join two nodes")
    n_distinct = len(np.unique(first * n_nodes + second))
    members.require(n_distinct == len(pairs), "an edge is listed twice")
    fields = {"adjacency": adjacency_of(n_nodes, pairs, weights)}
    if signed:
        signs = members.integers("signs", len(weights))
        members.require((abs(signs) == 1).all(), "a sign is neither 1 nor -1")
        fields["_negative"] = adjacency_of(n_nodes, pairs, (signs < 0).astype(np.float64))
    return fields


def _refit(members: Members, n_edges: int, n_nodes: int) -> Refit:
    partial, predictability, share = (
        members.floats(name, length, finite=False)
        for name, length in zip(_REFIT, (n_edges, n_nodes, 1), strict=True)
    )
    in_range = not (abs(np.concatenate([partial, predictability])) > 1).any() and 0 <= share[0] <= 1
    members.require(in_range, "a value of the refit is out of range")
    return Refit(partial, predictability, float(share[0]))


def _precision(members: Members, name: str, n_nodes: int) -> sparse.csr_array:
    matrix = members.matrix(name, n_nodes)
    members.require((matrix.diagonal() > 0).all(), f"the diagonal of {name} is not positive")
    return matrix

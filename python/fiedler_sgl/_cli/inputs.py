"""The files that `fiedler-sgl fit` reads: the data, and those that its flags name."""

import os
import sys
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import pandas as pd

from .._common import flags
from .._common.kinds import advice
from .._common.messages import listing
from .._common.options import FIT_FLAGS
from .._graph import Graph
from .._load import load
from .._pipeline.fit import options_of_fit
from .._tables.prepare import totals_of
from .._tables.read import read_apart, read_covariates, read_edges, read_pairs
from .messages import tell
from .reader_flags import READER_FLAGS

_JUDGING = ("select", "method", "beta", "mu", "degree", "kinds")  # these affect totals


class Data(NamedTuple):
    """A table of samples, with its covariates if there are any."""

    frame: pd.DataFrame
    covariates: pd.DataFrame | None


def read_data(options: dict[str, Any]) -> dict[str, Data]:
    """Read one table for each file, each group of a file, or each subject within the groups."""
    sources, column = options["file"], options.get("groups")
    if len(set(sources)) < len(sources):
        raise ValueError("a file is named twice")
    if column is None:
        return _without_totals({s: read_file(s, options, [])[0] for s in sources}, options)
    if len(sources) > 1:
        raise ValueError("--groups splits one file, and several files are groups already")
    columns = [column, *([options["subjects"]] if "subjects" in options else [])]
    (frame, covariates), kept = read_file(sources[0], options, columns)
    gaps = kept[columns].isna()
    for name in gaps.columns[gaps.any()]:
        samples = listing(kept.index[gaps[name].to_numpy()])
        tell(f"note: {name!r} is empty for the samples {samples}, which were left out")
    if gaps.any(axis=1).all():
        raise ValueError(f"no sample has a value in {listing(columns)}")

    found = {}
    labels = kept[columns].astype(object).reset_index(drop=True)
    for key, rows in labels.groupby(columns, sort=False):
        names = [f"{label:.15g}" if isinstance(label, float) else str(label) for label in key]
        own = frame.iloc[rows.index]
        own.attrs = frame.attrs | ({"group": names[0]} if len(names) > 1 else {})
        found["/".join(names)] = Data(
            own, None if covariates is None else covariates.iloc[rows.index]
        )
    return _without_totals(found, options)


def labels_of(tables: dict[str, Data]) -> list[str] | None:
    """Return the group of each table, if the tables are subjects."""
    labels = [data.frame.attrs.get("group") for data in tables.values()]
    return None if None in labels else labels


def read_file(source: str, options: dict[str, Any], keep: list[str]) -> tuple[Data, pd.DataFrame]:
    """Read the data, and the columns that `keep` names."""
    reading = {name: options[name] for name in READER_FLAGS if name in options}
    given, who = options.get("covariates"), options.get("subjects")
    columns = [] if given is None or os.path.isfile(given) else flags.names(given)
    stream = sys.stdin.buffer if source == "-" else source
    apart = list(dict.fromkeys(keep + columns + ([who] if who else [])))
    frame, kept = read_apart(stream, apart, **reading)
    which = f"{source}: " if len(options["file"]) > 1 else ""
    tell(f"{which}read " + "; ".join(frame.attrs["notes"]))
    if who and who not in keep:
        frame.insert(0, who, kept[who].to_numpy())
    covariates = kept[columns] if columns else None
    if given is not None and not columns:
        covariates = _side_file("covariates", read_covariates, given, frame.index)
    return Data(frame, covariates), kept


def _without_totals(tables: dict[str, Data], options: dict[str, Any]) -> dict[str, Data]:
    """Drop the totals, which `fit` would keep as nodes, but which would clutter a list of edges."""
    given = {name: options[name] for name in _JUDGING if name in options}
    if "covariance" in options or not (checked := options_of_fit(given)[0]).judges:
        return tables
    first, *others = (totals_of(data.frame, checked) for data in tables.values())
    if not (totals := [name for name in first if all(name in found for found in others)]):
        return tables
    tell(
        f"note: Left out because they look like a sum of other columns: {listing(totals)}. "
        f"Use {advice(totals, 'continuous')} to include them."
    )
    return {
        key: data._replace(frame=data.frame.drop(columns=totals)) for key, data in tables.items()
    }


def fitting_options(options: dict[str, Any], nodes: Any) -> dict[str, Any]:
    """Return the options for `fit` except the covariates, with each named file read."""
    fitting = {name: options[name] for name in FIT_FLAGS if name in options}
    fitting.pop("covariates", None)
    if "groups" in options:
        fitting.pop("subjects", None)  # they are the tables
    readers = {
        "allowed": read_pairs,
        "warm_start": _saved_graph,
        "prior": _prior,
        "blocks": _blocks,
    }
    for name, read in readers.items():
        if name in fitting:
            fitting[name] = _side_file(name, read, fitting[name], nodes)
    return fitting


def _blocks(given: str, nodes: Any) -> dict[Any, Any]:
    """Read the blocks from a file of node labels, or from a name pattern for each block."""
    if os.path.isfile(given):
        return dict(read_covariates(given, nodes).iloc[:, -1].items())
    found: dict[Any, Any] = {}
    for pattern in flags.names(given):
        if not (members := [node for node in nodes if fnmatchcase(str(node), pattern)]):
            raise ValueError(f"{pattern!r} is neither a file nor a pattern that a node's name fits")
        found |= dict.fromkeys(members, pattern)
    return found


def _side_file(option: str, read: Any, path: str, labels: Any) -> Any:
    try:
        return read(path, labels)
    except ValueError as error:
        raise ValueError(f"in the file of --{option.replace('_', '-')}, {error}") from None


def _saved_graph(path: str, _: Any) -> Graph:
    """Load a saved graph: a posterior's fitted graph, or a joint fit's shared graph."""
    saved = load(path)
    graph: Graph = getattr(saved, "graph", None) or getattr(saved, "shared", saved)
    return graph


def _prior(path: str, nodes: Any) -> Any:
    if path.lower().endswith(".npz"):
        return _saved_graph(path, nodes)
    return pd.DataFrame(read_edges(path, nodes), columns=["source", "target", "weight"])

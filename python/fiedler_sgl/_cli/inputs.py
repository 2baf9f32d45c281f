"""The files that `fiedler-sgl fit` reads: the data, and those that its flags name."""

import os
import sys
from typing import Any, NamedTuple

import pandas as pd

from .._common import flags
from .._files.reader_flags import READER_FLAGS
from .._files.tables import read_apart, read_covariates, read_edges, read_pairs
from .._graph import Graph
from .._input.options import FIT_FLAGS
from .._load import load
from .messages import tell


class Data(NamedTuple):
    """A table of samples, with its covariates if there are any."""

    frame: pd.DataFrame
    covariates: pd.DataFrame | None


def read_data(options: dict[str, Any]) -> dict[str, Data]:
    """Each file by its name, or each group of the one file."""
    sources, column = options["file"], options.get("groups")
    if len(set(sources)) < len(sources):
        raise ValueError("a file is named twice")
    if column is None:
        return {source: _read(source, options, [])[0] for source in sources}
    if len(sources) > 1:
        raise ValueError("--groups splits one file, and several files are groups already")
    (frame, covariates), kept = _read(sources[0], options, [column])
    groups = kept[column]
    if groups.isna().any():
        row = groups.index[groups.isna().to_numpy()][0]
        raise ValueError(f"the column {column!r} of --groups is empty for the sample {row!r}")
    found = {}
    for group in groups.unique():
        rows = (groups == group).to_numpy()
        name = f"{group:.15g}" if isinstance(group, float) else str(group)
        found[name] = Data(frame[rows], None if covariates is None else covariates[rows])
    return found


def _read(source: str, options: dict[str, Any], keep: list[str]) -> tuple[Data, pd.DataFrame]:
    reading = {name: options[name] for name in READER_FLAGS if name in options}
    given = options.get("covariates")
    columns = [] if given is None or os.path.isfile(given) else flags.names(given)
    stream = sys.stdin.buffer if source == "-" else source
    frame, kept = read_apart(stream, list(dict.fromkeys(keep + columns)), **reading)
    which = f"{source}: " if len(options["file"]) > 1 else ""
    tell(f"{which}read " + "; ".join(frame.attrs["notes"]))
    covariates = kept[columns] if columns else None
    if given is not None and not columns:
        covariates = _side_file("covariates", read_covariates, given, frame.index)
    return Data(frame, covariates), kept


def fitting_options(options: dict[str, Any], nodes: Any) -> dict[str, Any]:
    """The options for `fit`, but for the covariates, with each file in place of its name."""
    fitting = {name: options[name] for name in FIT_FLAGS if name in options}
    fitting.pop("covariates", None)
    readers = {"allowed": read_pairs, "warm_start": _saved_graph, "prior": _prior}
    for name, read in readers.items():
        if name in fitting:
            fitting[name] = _side_file(name, read, fitting[name], nodes)
    return fitting


def _side_file(option: str, read: Any, path: str, labels: Any) -> Any:
    try:
        return read(path, labels)
    except ValueError as error:
        raise ValueError(f"in the file of --{option.replace('_', '-')}, {error}") from None


def _saved_graph(path: str, _: Any) -> Graph:
    """That of a posterior is its fit, and that of related graphs the shared one."""
    saved = load(path)
    graph: Graph = getattr(saved, "graph", None) or getattr(saved, "shared", saved)
    return graph


def _prior(path: str, nodes: Any) -> Any:
    if path.lower().endswith(".npz"):
        return _saved_graph(path, nodes)
    return pd.DataFrame(read_edges(path, nodes), columns=["source", "target", "weight"])

"""The command `fiedler-sgl fit`, when it is given several related tables."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from .._files.export import save, write_table
from .._joint import fit_joint
from .._joint.picture import size_for
from .._joint.result import by_key, check_format, headline
from .messages import tell
from .outputs import Outputs, save_nodes, save_picture
from .summary import UNSIGNED_TABLE


def run_joint(
    tables: dict[str, pd.DataFrame],
    fitting: dict[str, Any],
    ordered: bool,
    outputs: Outputs,
    fdr: float | None = None,
) -> None:
    """Fit the tables, and write the edges of all graphs, or with `fdr` the edges that differ."""
    if outputs.path:
        check_format(outputs.path)
    joint = fit_joint(tables, ordered=ordered, **fitting)
    tell(headline(joint))
    for note in joint.notes:
        tell(f"note: {note}")

    if labels := fitting.get("groups"):
        subjects = {key.removeprefix(label) for key, label in zip(tables, labels, strict=True)}
        if len(subjects) < len(tables):
            tell("note: a subject in two groups counts as two subjects, because no test is paired")

    table = joint.table() if fdr is None else joint.differences(fdr)
    whole = Path(outputs.path or "").suffix.lower() == ".npz"
    if fdr is None and not outputs.details:
        if not whole and (table["sign"] < 0).any():
            tell(UNSIGNED_TABLE)
        table = table[["group", "source", "target", "weight"]]
    if outputs.path and whole:
        joint.save(outputs.path)
    elif outputs.path:
        save(joint.shared, outputs.path, table=table, coords=outputs.page_coords)
    if outputs.node_table:
        nodes = {key: graph.node_table() for key, graph in by_key(joint).items()}
        save_nodes(pd.concat(nodes, names=["group", None]).reset_index(0), outputs.node_table)
    if outputs.picture and fdr is not None and "groups" in fitting:
        save_picture(
            joint.plot(outputs.coords, kind="differences", fdr=fdr, ax=outputs.ax)[0],
            outputs.picture,
        )
    elif outputs.picture:
        outputs.ax.figure.set_size_inches(size_for(len(by_key(joint)) + 1))
        save_picture(joint.plot(outputs.coords, ax=outputs.ax)[0], outputs.picture)
    if not outputs.path:
        write_table(table, sys.stdout.buffer)

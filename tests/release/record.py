"""Records what a release offers. `python record.py FOLDER`, with that release installed."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import fiedler_sgl
from fiedler_sgl import datasets
from fiedler_sgl._cli import main

COMMANDS = ("", "fit", "describe", "demo")
COEFFICIENTS = {"alpha": 0.5, "beta": 0.2, "gamma": 0.1}
CALLS = {
    "dense": {"mu": 0},
    "priced": {"mu": 0.01},
    "budget": {"degree": 3, "standardize": True},
    "plain": {"mu": 0.01, "center": False, "robust": False},
    "sketch": {"mu": 0, "method": "sketch"},
    "greedy": {"mu": 0.01, "method": "greedy"},
}


def samples():
    """Named nodes with a constant, an opposed node, skew and a gap: what "auto" might act on."""
    X = datasets.signals(datasets.ring_graph(12, neighbours=1), 40, distribution="t")
    X[:, 3] *= -1
    X[:, 5] = np.exp(X[:, 5])
    X[7, 2] = np.nan
    return pd.DataFrame(X, columns=[f"n{i}" for i in range(12)]).assign(flat=1.0)


def related_samples():
    """Two tables that share their graph, but for a node whose edges change their sign."""
    X = datasets.signals(datasets.ring_graph(12, neighbours=1), 400)
    X[200:, 3] *= -1
    frame = pd.DataFrame(X, columns=[f"n{i}" for i in range(12)]).assign(flat=1.0)
    return {"before": frame[:200], "after": frame[200:]}


def sums_of(table):
    return {name: float(column.sum()) for name, column in table.select_dtypes("number").items()}


def digest_of_posterior(found):
    listed = found.table(fdr=0.1)
    return sums_of(found.table()) | {"listed": len(listed), "notes": len(found.notes)}


def digest_of_joint(joint):
    differences = {f"differences {k}": v for k, v in sums_of(joint.differences(0.1)).items()}
    return (
        sums_of(joint.table())
        | differences
        | {"shared": joint.shared.adjacency.sum(), "notes": len(joint.notes)}
        | {key: graph.covariance().sum() for key, graph in joint.graphs.items()}
    )


def objective(call):
    return fiedler_sgl.fit(samples(), drop_constant=True, **COEFFICIENTS, **CALLS[call]).objective


def public_names(owner=fiedler_sgl, prefix=""):
    """Each public name, with the arguments of those that can be called."""
    found = {}
    if inspect.isclass(owner):
        inherited = [base for base in owner.__mro__ if base.__module__.startswith("fiedler_sgl")]
        names = {name for base in inherited for name in vars(base) if not name.startswith("_")}
        if dataclasses.is_dataclass(owner):
            names |= {field.name for field in dataclasses.fields(owner)}
    else:
        names = owner.__all__
    for name in sorted(names):
        member = getattr(owner, name, None)
        found[prefix + name] = arguments(member)
        if inspect.ismodule(member) or inspect.isclass(member):
            found |= public_names(member, f"{prefix}{name}.")
    return found


def arguments(member):
    try:
        parameters = inspect.signature(member).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        str(parameter.replace(annotation=parameter.empty)) + f" {parameter.kind.name}"
        for parameter in parameters
    ]


def flags(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue())))


def record(folder):
    estimator = fiedler_sgl.FiedlerSGL(drop_constant=True).fit(samples())
    graph = estimator.graph_
    stable = fiedler_sgl.stability(samples(), n_resamples=3, drop_constant=True)
    graph.save(folder / "graph.npz")
    objects = {"graph": graph, "edges": graph.edges(), "estimator": estimator, "stability": stable}
    found = fiedler_sgl.posterior(samples(), drop_constant=True)
    joint = fiedler_sgl.fit_joint(related_samples(), drop_constant=True)
    found.save(folder / "posterior.npz")
    joint.save(folder / "joint.npz")
    objects |= {"posterior": found, "joint": joint}
    joblib.dump(objects, folder / "objects.joblib", compress=9)
    offered = {
        "names": public_names(),
        "flags": {command: flags(*command.split()) for command in COMMANDS},
        "objectives": {call: objective(call) for call in CALLS},
        "score": estimator.score(samples()),
        "filled": graph.interpolate(samples()).iloc[7, 2],
        "precision": graph.precision.sum(),
        "params": graph.params,
        "posterior": digest_of_posterior(found),
        "joint": digest_of_joint(joint),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in offered.items())
    (folder / "offered.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))

"""The default call on outside data whose graph is known, beside what users run today."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from sklearn.covariance import GraphicalLassoCV, LedoitWolf

from accuracy_cases import FIRST_SEED, Cell, questionnaire
from accuracy_rivals import FORMS, lasso_path
from fiedler_sgl import fit, metrics
from fiedler_sgl._types import Floats, Mask
from report import print_table

_SUBJECTS = 10


class Known(NamedTuple):
    """Samples, and the pairs that are right."""

    X: Floats
    truth: Mask


def same_label(labels: Any) -> Mask:
    same: Mask = (labels[:, None] == labels) & ~np.eye(len(labels), dtype=bool)
    return same


def known_sets(folder: Path | None) -> Iterator[tuple[str, list[Known]]]:
    if folder:
        dreams = [np.load(folder / f"dream4_{number}.npz") for number in (1, 2, 3)]
        yield "DREAM4, networks 1–3", [Known(d["X"].astype(float), d["truth"]) for d in dreams]
        for number in (4, 2, 11):
            stored = np.load(folder / f"netsim_{number}.npz")
            subjects = stored["X"][:_SUBJECTS].astype(float)
            yield f"NetSim {number}", [Known(X, stored["truth"]) for X in subjects]
        stored = np.load(folder / "bfi.npz")
        yield "bfi", [Known(stored["X"].astype(float), same_label(stored["labels"]))]
    drawn = (questionnaire(np.random.default_rng(FIRST_SEED + draw)) for draw in range(3))
    yield "135 items, 200 people (simulated)", [Known(X, same_label(scales)) for X, scales in drawn]


def judge(estimate: Any, truth: Mask) -> tuple[float, float]:
    return metrics.average_precision(estimate, truth), metrics.edge_f1(estimate, truth)


def sizes(matrix: Floats) -> Floats:
    """The absolute correlations of a covariance, or partial correlations of a precision."""
    root = np.sqrt(matrix.diagonal())
    unit: Floats = abs(matrix + matrix.T) / 2 / np.outer(root, root)
    np.fill_diagonal(unit, 0)
    return unit


def rivals(X: Floats, truth: Mask) -> Floats:
    """AP and F1 of correlation, Ledoit-Wolf, the cross-validated lasso, then the lasso's paths."""
    Z = np.nan_to_num((X - np.nanmean(X, axis=0)) / np.nanstd(X, axis=0))
    matrices = [Z.T @ Z, LedoitWolf().fit(Z).precision_, GraphicalLassoCV().fit(Z).precision_]
    for form in FORMS:
        if form.standardize:
            matrices += [estimate.precision for estimate in islice(lasso_path(Z, form), 11)]
    return np.array([judge(sizes(matrix), truth) for matrix in matrices])


def outside(folder: Path | None, memory: joblib.Memory) -> None:
    def row(name: str, cases: list[Known]) -> list[object]:
        ours = np.mean([judge(fit(X), truth) for X, truth in cases], axis=0)
        theirs = np.mean([memory.cache(rivals)(*case) for case in cases], axis=0)
        sparse = (f"{ap:.3f} / {f1:.3f}" for ap, f1 in (ours, theirs[2], theirs[3:].max(axis=0)))
        return [name, *sparse, f"{theirs[0, 0]:.3f}", f"{theirs[1, 0]:.3f}"]

    print_table(
        "Average precision / edge F1 on outside data",
        [
            "set",
            "`fit`",
            "lasso, cross-validated",
            "lasso, hindsight",
            "correlation",
            "Ledoit-Wolf",
        ],
        (row(*named) for named in known_sets(folder)),
    )


def growing_samples(n_graphs: int) -> None:
    counts = (100, 400, 4000)

    def mean_f1(graph: str, n_samples: int) -> float:
        cases = Cell(graph, 100, "gaussian", n_samples).draw(n_graphs)
        return float(np.mean([metrics.edge_f1(fit(X), truth) for truth, X in cases]))

    print_table(
        f"Edge F1 on Gaussian signals, N = 100, means over {n_graphs} graphs",
        ["graph", *(f"K = {count}" for count in counts)],
        (
            [g, *(mean_f1(g, count) for count in counts)]
            for g in ("grid", "Erdős–Rényi", "geometric")
        ),
    )

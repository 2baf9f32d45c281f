"""What the Fiedler term gains and costs, at multiples of the default γ and with `min_fiedler`."""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from accuracy_outside import COLLECTIONS, outside_sets
from fiedler_sgl import FiedlerWarning, Graph, fit, metrics
from operators import SETS, Operator, cases_of, interpolation_error
from report import print_table

# Each setting gives its options from the default graph of the same table.
Setting = Callable[[Graph], dict[str, Any]]


def times_gamma(multiple: float, default: Graph) -> dict[str, Any]:
    return {"gamma": multiple * default.params["gamma"]}


SETTINGS: dict[str, Setting] = {
    **{f"γ × {times:,}": partial(times_gamma, times) for times in (0, 1, 10, 100, 1000)},
    "`min_fiedler`, 3 × λ₂": lambda default: {"min_fiedler": 3 * default.fiedler_value},
}


def on_signals(folder: Path, n_splits: int) -> None:
    found: dict[str, list[list[float]]] = {label: [] for label in SETTINGS}
    for file, n_rows in SETS.values():
        for case in cases_of(folder / f"{file}.npz", n_rows, n_splits):
            default = fit(case.train)
            for label, setting in SETTINGS.items():
                graph = fit(case.train, **setting(default))
                operator = Operator.of(graph.signed_adjacency.toarray(), graph.scale)
                error = interpolation_error(operator, case)
                found[label].append([graph.fiedler_value, graph.n_edges, error])

    def row(label: str) -> list[object]:
        ratios = np.divide(found[label], found["γ × 1"])
        return [label, ratios[:n_splits, 0].mean(), *np.median(ratios, axis=0), ratios[:, 2].mean()]

    header = ["setting", "λ₂ on the weather", "λ₂", "edges", "interpolation error", "its mean"]
    print_table("Medians over the sets of signals, over the default's", header, map(row, SETTINGS))


def on_known_graphs(folder: Path) -> None:
    cases = [each[0] for name in COLLECTIONS for _, each in outside_sets(folder / name)]
    defaults = [fit(X) for X, _ in cases]

    def row(label: str) -> list[object]:
        setting, pairs = SETTINGS[label], zip(cases, defaults, strict=True)
        scores = [
            metrics.edge_f1(fit(X, **setting(default)), truth) for (X, truth), default in pairs
        ]
        return [label, f"{np.mean(scores):.3f}"]

    multiples = [label for label in SETTINGS if label.startswith("γ")]
    print_table("The first table of each outside set", ["setting", "edge F1"], map(row, multiples))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the real sets")
    parser.add_argument("--splits", type=int, default=2)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", FiedlerWarning)
    on_signals(arguments.data, arguments.splits)
    on_known_graphs(arguments.data)


if __name__ == "__main__":
    main()

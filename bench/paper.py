"""The paper's two experiments: its error figure and its runtime table."""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import joblib
import numpy as np
from matplotlib.figure import Figure

import fiedler_sgl
import paper_runtime
from fiedler_sgl import baselines, datasets, metrics, paper
from fiedler_sgl._types import Floats
from peers import penalty_path
from report import print_table

Distribution = Literal["mixture", "t"]
N_NODES = 30
SAMPLE_COUNTS = (6, 12, 21, 30)
TITLES: dict[Distribution, str] = {"mixture": "Gaussian mixture", "t": "Student's t"}
BASELINE_COLOURS = {"glasso": "C0", "clime": "C2", "jpr": "C4"}
OUR_COLOURS = {"fit (default)": "C3", "printed, greedy": "C1", "printed, recursive": "C5"}


def baseline_errors(distribution: Distribution, n_samples: int, seed: int) -> dict[str, float]:
    truth = datasets.geometric_graph(N_NODES, random_state=seed)
    X = datasets.signals(truth, n_samples, distribution=distribution, random_state=seed)
    errors = {}
    for name in BASELINE_COLOURS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fiedler_sgl.ConvergenceWarning)
            tuned = getattr(baselines, name)(X)
        tried = [metrics.relative_error(e, truth) for e in [tuned, *penalty_path(name, X, 13)]]
        errors[f"{name.upper()}, cross-validated"] = tried[0]
        errors[f"{name.upper()}, hindsight"] = min(tried)
    return errors


def our_errors(distribution: Distribution, n_samples: int, seed: int) -> dict[str, float]:
    truth = datasets.geometric_graph(N_NODES, random_state=seed)
    X = datasets.signals(truth, n_samples, distribution=distribution, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fiedler_sgl.FiedlerWarning)  # the printed graphs fall apart
        printed = [paper.greedy(X), paper.recursive(X)]
    graphs = zip(OUR_COLOURS, [fiedler_sgl.fit(X), *printed], strict=True)
    return {name: metrics.relative_error(graph, truth) for name, graph in graphs}


def measure(
    errors: Callable[[Distribution, int, int], dict[str, float]],
    distribution: Distribution,
    n_graphs: int,
) -> dict[str, Floats]:
    """Each method's errors, sample counts × graphs."""
    cells = joblib.Parallel()(
        joblib.delayed(errors)(distribution, n_samples, seed)
        for n_samples in SAMPLE_COUNTS
        for seed in range(7000, 7000 + n_graphs)
    )
    return {name: np.reshape([cell[name] for cell in cells], (-1, n_graphs)) for name in cells[0]}


def standard_errors(errors: Floats) -> Floats:
    return np.asarray(errors.std(axis=1, ddof=1) / np.sqrt(errors.shape[1]))


def draw(results: dict[Distribution, dict[str, Floats]], path: Path) -> None:
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    panels = np.ravel(figure.subplots(1, 2, sharey=True))
    for axes, (distribution, methods) in zip(panels, results.items(), strict=True):
        axes.axhline(1, color="0.4", linestyle=":", label="empty graph")
        for name, errors in methods.items():
            axes.errorbar(
                np.divide(SAMPLE_COUNTS, N_NODES),
                errors.mean(axis=1),
                standard_errors(errors),
                label=name,
                color=OUR_COLOURS.get(name) or BASELINE_COLOURS[name.split(",")[0].lower()],
                linestyle="--" if "hindsight" in name else "-",
                linewidth=2.4 if name.startswith("fit") else 1.2,
                capsize=2,
            )
        axes.set(title=TITLES[distribution], xlabel="samples a node, K/N")
    panels[0].set_ylabel("relative error of the weights")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["figure", "runtime"])
    parser.add_argument("--graphs", type=int, default=20, help="graphs a point")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--cache", help="a folder that keeps the baselines' errors between runs")
    parser.add_argument(
        "--figure", type=Path, default=Path(__file__).parents[1] / "docs/images/paper-error.png"
    )
    arguments = parser.parse_args()
    if arguments.only != "runtime":
        cached = joblib.Memory(arguments.cache, verbose=0).cache(baseline_errors)
        with joblib.parallel_config(n_jobs=arguments.jobs):
            results = {
                kind: measure(our_errors, kind, arguments.graphs)
                | measure(cached, kind, arguments.graphs)
                for kind in TITLES
            }
        for kind, methods in results.items():
            rows = (
                [name, *map("{:.3f} ± {:.3f}".format, errors.mean(axis=1), standard_errors(errors))]
                for name, errors in methods.items()
            )
            print_table(TITLES[kind], ["method", *(f"K = {k}" for k in SAMPLE_COUNTS)], rows)
        draw(results, arguments.figure)
    if arguments.only != "figure":
        paper_runtime.main()


if __name__ == "__main__":
    main()

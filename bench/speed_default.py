"""The default call: on real tables beside pyhuge's tuned path, on tall tables, and with gaps."""

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from fiedler_sgl import datasets, fit, metrics
from fiedler_sgl._types import Floats
from report import best_time, print_table

Rows = Iterator[list[object]]


def stock_returns(n_days: int = 600, n_stocks: int = 452) -> Floats:
    """A market and ten sectors, with heavy tails."""
    random = np.random.default_rng(0)
    market = random.standard_t(5, (n_days, 1)) * random.uniform(0.5, 1.1, n_stocks)
    sectors = random.standard_t(5, (n_days, 10))[:, random.integers(10, size=n_stocks)]
    own = random.standard_t(4, (n_days, n_stocks)) * random.lognormal(0, 0.3, n_stocks)
    returns: Floats = 0.01 * (market + sectors * random.uniform(0.3, 0.8, n_stocks) + own)
    return returns


def tuned_by_pyhuge(X: Floats) -> object:
    import pyhuge

    path = pyhuge.huge(X, method="glasso", nlambda=10, verbose=False)
    return pyhuge.huge_select(path, criterion="ebic", verbose=False)


def real_tables(folder: Path | None) -> Rows:
    tables = {"Weather": datasets.us_weather().X, "Stock returns (simulated)": stock_returns()}
    if folder:
        tables["Traffic"] = np.load(folder / "metr_la.npz")["X"]
        tables["Resting fMRI"] = np.load(folder / "rest_fmri.npz")["X"][0]
        tables["DREAM4"] = np.load(folder / "dream4_1.npz")["X"]
    for name, table in tables.items():
        X = table.astype(float)
        ours, theirs = (best_time(partial(work, X), budget=3)[0] for work in (fit, tuned_by_pyhuge))
        yield [name, *X.shape, ours, theirs, theirs / ours]


def harder_tables() -> Rows:
    """Each beside the same graph's plain table of 100 samples."""
    for n_nodes, n_samples, missing in ((2000, 10_000, 0.0), (3000, 100, 0.01)):
        truth = datasets.geometric_graph(n_nodes)
        X = datasets.signals(truth, n_samples)
        plain = best_time(partial(fit, X[:100]), repeats=3)[0]
        X[np.random.default_rng(0).random(X.shape) < missing] = np.nan
        seconds, graph = best_time(partial(fit, X), repeats=3)
        f1 = metrics.edge_f1(graph, truth)
        yield [n_nodes, n_samples, f"{missing:.0%}", seconds, seconds / plain, f1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["real", "harder", "all"], nargs="?", default="all")
    parser.add_argument("--data", type=Path, help="the folder of the real sets")
    arguments = parser.parse_args()
    if arguments.part != "harder":
        header = ["table", "K", "N", "`fit`, s", "pyhuge, s", "pyhuge over `fit`"]
        print_table("The default call on real tables", header, real_tables(arguments.data))
    if arguments.part != "real":
        header = ["N", "K", "missing", "seconds", "over 100 whole samples", "edge F1"]
        print_table("Tall tables and gaps", header, harder_tables())


if __name__ == "__main__":
    main()

"""The default call on the outside sets of a folder, beside the best peer that needs no tuning."""

from collections.abc import Iterator
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from accuracy_known import Known, judge, judge_fit, same_label, sizes
from fiedler_sgl._types import Floats
from report import print_table

_SUBJECTS = 5  # as in results.csv
_PENALTIES = 19  # those of results.csv, and one between each two
_FOLDS = 5
_COUNTS = ("chickenpox", "microbiome_sim")  # the peers get their logarithms
COLLECTIONS = ("outside", "outside2")
_WITH_STORED_LASSO = "outside2"  # the stored lasso of the other collection has too few penalties
_STORED_PEERS = {
    "correlation": "correlation",
    "ledoit_wolf": "Ledoit-Wolf",
    "genie3": "GENIE3",
    "kalofolias": "log-degree model",
    "knn": "nearest neighbours",
}


def outside_sets(folder: Path) -> Iterator[tuple[str, list[Known]]]:
    for path in sorted(folder.glob("*.npz")):
        stored = np.load(path)
        X = stored["X"].astype(float)
        truth = stored["truth"] if "truth" in stored else same_label(stored["labels"])
        yield path.stem, [Known(table, truth) for table in (X[:_SUBJECTS] if X.ndim == 3 else [X])]


def cross_validated_lasso(X: Floats) -> Floats:
    """Its precision on standardised values, at the penalty with the best held-out likelihood."""
    import pyhuge

    def path(rows: Floats) -> list[Floats]:
        return list(pyhuge.huge(rows, method="glasso", lambda_=penalties, verbose=False).icov)

    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    largest = sizes(Z.T @ Z).max()
    penalties = largest * np.geomspace(0.9, 0.01 if len(Z) > Z.shape[1] else 0.03, _PENALTIES)
    scores = np.zeros(_PENALTIES)
    for test in np.array_split(np.random.default_rng(0).permutation(len(Z)), _FOLDS):
        train = np.delete(Z, test, axis=0)
        held_out = (Z[test] - train.mean(axis=0)) / train.std(axis=0)
        S = held_out.T @ held_out / len(test)
        scores += [np.linalg.slogdet(P)[1] - np.sum(S * P) for P in path(train)]
    penalties = penalties[: np.nanargmax(scores) + 1]
    return path(Z)[-1]


def outside(folder: Path | None, memory: joblib.Memory) -> None:
    if folder is None:
        return
    for collection in COLLECTIONS:
        compare(folder / collection, memory)


def compare(folder: Path, memory: joblib.Memory) -> None:
    stored = pd.read_csv(folder / "results.csv").set_index(["set", "method"])
    lasso = memory.cache(cross_validated_lasso)

    def of_lasso(name: str, cases: list[Known]) -> Floats:
        if folder.name == _WITH_STORED_LASSO:
            return np.asarray(stored.loc[(name, "glasso_cv"), ["ap", "f1"]], float)
        fits = [(lasso(np.log1p(X) if name in _COUNTS else X), truth) for X, truth in cases]
        return np.asarray(np.mean([judge(sizes(P), truth) for P, truth in fits], axis=0))

    def rows() -> Iterator[list[object]]:
        totals = []
        for name, cases in outside_sets(folder):
            ap, f1 = np.mean([judge_fit(*case) for case in cases], axis=0)
            lasso_ap, lasso_f1 = of_lasso(name, cases)
            peers = {
                label: stored["ap"].get((name, key), 0) for key, label in _STORED_PEERS.items()
            }
            best, label = max(
                (score, label) for label, score in (peers | {"lasso": lasso_ap}).items()
            )
            totals.append([ap, best, ap / best, f1, lasso_ap, lasso_f1])
            shape = " × ".join(map(str, cases[0].X.shape))
            yield [name, shape, label, *(f"{figure:.2f}" for figure in totals[-1])]
        yield ["mean", "", "", *(f"{figure:.3f}" for figure in np.mean(totals, axis=0))]

    header = ["best peer", "AP", "peer's AP", "ratio", "F1", "lasso's AP", "lasso's F1"]
    print_table(f"The sets of {folder.name}", ["set", "K × N", *header], rows())

"""The learned graph as an operator on new signals: interpolation, denoising and label spreading.

Each graph is learned from K random rows, and is judged on up to 200 other rows. Every graph gets
the best of five values for the one parameter of each task.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np
from sklearn.cluster import KMeans

from fiedler_sgl import FiedlerWarning, fit
from fiedler_sgl._types import Floats, Integers, Mask
from operator_peers import cgl, log_degree_model, nearest_neighbours
from report import print_table

# Each set's file, and the number of rows from which the graph is learned.
SETS = {
    "weather": ("us_weather", 30),
    "traffic, Los Angeles": ("metr_la", 40),
    "Molène": ("molene", 16),
    "temperatures of states": ("outside2/us_state_temp", 20),
    "EEG": ("outside2/eeg_scalp", 30),
    "traffic, Seattle": ("outside2/seattle_loop", 30),
}
PEERS = {"5 neighbours": nearest_neighbours, "log-degree": log_degree_model, "CGL": cgl}
_TEST_ROWS = 200
_SHIFTS = (1e-6, 1e-3, 1e-2, 0.1, 0.5)  # of the mean degree, added to the Laplacian's diagonal
_SMOOTHINGS = (0.3, 1.0, 3.0, 10.0, 30.0)  # τ in (I + τL)⁻¹, for a mean degree of 1
_NOISE = 0.5  # its standard deviation, over that of the signals
_CLASSES = 4


class Case(NamedTuple):
    """One split of a table.

    Attributes:
        test: The other rows, less the mean of the training rows.
        hidden: Three masks that hide half of the nodes, and three that hide nine tenths.
        labels: The clusters that k-means finds among the nodes on the test rows.
    """

    train: Floats
    test: Floats
    hidden: list[list[Mask]]
    noise: Floats
    labels: Integers


class Operator(NamedTuple):
    """A Laplacian with a mean degree of 1, which acts on the signals divided by `scale`."""

    laplacian: Floats
    scale: Floats

    @classmethod
    def of(cls, weights: Floats, scale: Floats) -> "Operator":
        degrees = abs(weights).sum(axis=1)
        return cls((np.diag(degrees) - weights) / degrees.mean(), scale)

    def extend(self, values: Floats, hidden: Mask, shift: float) -> Floats:
        """The harmonic extension of each row's known values to the hidden nodes."""
        inner = self.laplacian[np.ix_(hidden, hidden)] + shift * np.eye(hidden.sum())
        boundary = self.laplacian[np.ix_(hidden, ~hidden)] @ values[:, ~hidden].T
        return np.asarray(-np.linalg.solve(inner, boundary).T, float)


def cases_of(path: Path, n_rows: int, n_splits: int) -> Iterator[Case]:
    stored = np.load(path)["X"].astype(float)
    table = stored.reshape(-1, stored.shape[-1])
    n_nodes = table.shape[1]
    for seed in range(n_splits):
        random = np.random.default_rng(seed)
        train, test = np.split(table[random.permutation(len(table))], [n_rows])
        test = test[:_TEST_ROWS] - train.mean(axis=0)
        hidden = [
            [random.permutation(n_nodes) < share * n_nodes for _ in range(3)]
            for share in (0.5, 0.9)
        ]
        noise = _NOISE * test.std() * random.standard_normal(test.shape)
        labels = KMeans(_CLASSES, n_init=3, random_state=seed).fit_predict(test.T)
        yield Case(train, test, hidden, noise, labels)


def interpolation_error(operator: Operator, case: Case) -> float:
    """The geometric mean of the root-mean-square errors at the two shares of hidden nodes."""

    def squares(hidden: Mask, shift: float) -> float:
        filled = operator.extend(case.test / operator.scale, hidden, shift) * operator.scale[hidden]
        return float(np.mean((filled - case.test[:, hidden]) ** 2))

    best = [min(np.mean([squares(h, a) for h in masks]) for a in _SHIFTS) for masks in case.hidden]
    return float(np.prod(best) ** 0.25)


def denoising_error(operator: Operator, case: Case) -> float:
    """The root-mean-square error of Tikhonov smoothing."""
    laplacian, scale = operator
    noisy = ((case.test + case.noise) / scale).T
    smoothed = (np.linalg.solve(np.eye(len(scale)) + t * laplacian, noisy) for t in _SMOOTHINGS)
    return float(min(np.sqrt(np.mean((each.T * scale - case.test) ** 2)) for each in smoothed))


def labelling_error(operator: Operator, case: Case) -> float:
    """The share of wrong labels, when those of a tenth of the nodes are spread to the rest."""
    indicators = np.eye(_CLASSES)[case.labels].T

    def wrong(hidden: Mask, shift: float) -> float:
        spread = operator.extend(indicators, hidden, shift).argmax(axis=0)
        return float(np.mean(spread != case.labels[hidden]))

    return float(min(np.mean([wrong(hidden, a) for hidden in case.hidden[1]]) for a in _SHIFTS))


TASKS: dict[str, Callable[[Operator, Case], float]] = {
    "interpolation": interpolation_error,
    "denoising": denoising_error,
    "label spreading": labelling_error,
}


def scores(weights: Floats, scale: Floats, case: Case) -> list[float]:
    """The error at each task, and then the number of edges."""
    operator = Operator.of(weights, scale)
    return [*(error(operator, case) for error in TASKS.values()), np.count_nonzero(weights) / 2]


def scores_of_fit(case: Case) -> list[float]:
    graph = fit(case.train)
    return scores(graph.signed_adjacency.toarray(), graph.scale, case)


def scores_of_peers(case: Case) -> list[list[float]]:
    return [scores(peer(case.train), np.ones(len(case.labels)), case) for peer in PEERS.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the real sets")
    parser.add_argument("--splits", type=int, default=4)
    parser.add_argument("--cache", help="a folder that keeps the peers' scores between runs")
    arguments = parser.parse_args()
    of_peers = joblib.Memory(arguments.cache, verbose=0).cache(scores_of_peers)
    warnings.simplefilter("ignore", FiedlerWarning)

    found = {}
    for name, (file, n_rows) in SETS.items():
        cases = cases_of(arguments.data / f"{file}.npz", n_rows, arguments.splits)
        each = [[scores_of_fit(c), *of_peers(c)] for c in cases]
        found[name] = np.mean(each, axis=0)

    methods = ["`fit`", *PEERS]
    for column, task in enumerate(TASKS):
        ratios = {name: all_[:, column] / all_[1:, column].min() for name, all_ in found.items()}
        ratios["mean"] = np.mean([*ratios.values()], axis=0)
        rows = ([name, *(f"{ratio:.3f}" for ratio in row)] for name, row in ratios.items())
        print_table(f"The error of {task}, over that of the best peer", ["set", *methods], rows)
    print_table("Edges", ["set", *methods], ([name, *all_[:, -1]] for name, all_ in found.items()))


if __name__ == "__main__":
    main()

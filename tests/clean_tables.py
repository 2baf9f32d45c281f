"""Seeded families of tables that have no codes, outliers, factors, drift, keys or totals.

Any step that erases cells, removes a factor, filters the rows or sets a column aside is a false
alarm on these tables. Run this file to print the rates on other seeds than those of the tests.
"""

from collections.abc import Callable

import numpy as np
from scipy import signal

from fiedler_sgl import datasets
from fiedler_sgl._pipeline.fit import options_of_fit
from fiedler_sgl._tables.prepare import prepare
from fiedler_sgl._types import Floats

Random = np.random.Generator
STEPS = ("erases cells", "removes a factor", "filters the rows", "sets a column aside")
_GRAPHS = (datasets.grid_graph, datasets.erdos_renyi_graph, datasets.geometric_graph)
_NODES, _SAMPLES = (12, 20, 36, 64, 100), (25, 60, 150, 400, 1000)


def _adjacency(random: Random, n_nodes: int) -> Floats:
    make = _GRAPHS[random.integers(len(_GRAPHS))]
    return np.asarray(make(n_nodes, random_state=int(random.integers(2**31))).toarray())


def gaussian(random: Random, n_samples: int, n_nodes: int) -> Floats:
    alpha, seed = random.choice([0.5, 0.1, 0.02]), int(random.integers(2**31))
    z = datasets.signals(_adjacency(random, n_nodes), n_samples, alpha=alpha, random_state=seed)
    return np.asarray(z / z.std())


def rounded(random: Random, n_samples: int, n_nodes: int) -> Floats:
    scale, offset = random.choice([2, 4, 10]), random.choice([0, 50])
    return np.round(scale * gaussian(random, n_samples, n_nodes) + offset) / random.choice([1, 10])


def skewed_ratings(random: Random, n_samples: int, n_nodes: int) -> Floats:
    cuts = np.linspace(random.uniform(-0.5, 0.3), random.uniform(2, 2.8), random.choice([4, 6, 9]))
    return np.searchsorted(cuts, gaussian(random, n_samples, n_nodes)) + 1.0 * random.integers(2)


def low_counts(random: Random, n_samples: int, n_nodes: int) -> Floats:
    levels = random.choice([0.5, 2, 4]) * random.lognormal(0, random.choice([0, 0.6]), n_nodes)
    return 1.0 * random.poisson(levels * np.exp(0.4 * gaussian(random, n_samples, n_nodes)))


def rare_events(random: Random, n_samples: int, n_nodes: int) -> Floats:
    events = random.random((n_samples, n_nodes)) < random.choice([0.01, 0.03, 0.1])
    return events * (random.exponential(size=events.shape) if random.integers(2) else 1.0)


def smooth_diffusion(random: Random, n_samples: int, n_nodes: int) -> Floats:
    adjacency = _adjacency(random, n_nodes)
    values, vectors = np.linalg.eigh(np.diag(adjacency.sum(axis=1)) - adjacency)
    gains = np.exp(-random.choice([2, 5, 10]) * values / values[-1])
    sources, noise = random.normal(size=(2, n_samples, n_nodes))
    return np.asarray(sources * gains @ vectors.T + random.choice([0.02, 0.05]) * noise)


def hubs(random: Random, n_samples: int, n_nodes: int) -> Floats:
    """Stars with weights of either sign, whose precision matrix may be nearly singular."""
    leaves = np.arange(n_hubs := random.integers(1, n_nodes // 10 + 2), n_nodes)
    weights = np.zeros((n_nodes, n_nodes))
    signs = random.choice([-1, 1], len(leaves) if random.integers(2) else 1)
    weights[leaves % n_hubs, leaves] = signs * random.uniform(0.5, 1, len(leaves))
    values, vectors = np.linalg.eigh(weights + weights.T)
    values += random.choice([0.1, 0.5]) - values[0]
    return np.asarray(random.normal(size=(n_samples, n_nodes)) / np.sqrt(values) @ vectors.T)


def band_limited(random: Random, n_samples: int, n_nodes: int) -> Floats:
    """Low-pass filtered signals with a little white noise, as EEG and fMRI are."""
    sections = signal.butter(4, random.choice([0.1, 0.2, 0.4]), output="sos")
    series = signal.sosfilt(sections, gaussian(random, n_samples + 50, n_nodes), axis=0)[50:]
    return np.asarray(series / series.std() + 0.05 * random.normal(size=series.shape))


FAMILIES: dict[str, Callable[[Random, int, int], Floats]] = {
    "Gaussian": gaussian,
    "rounded": rounded,
    "skewed ratings": skewed_ratings,
    "low counts": low_counts,
    "rare events": rare_events,
    "smooth diffusion": smooth_diffusion,
    "hubs": hubs,
    "band-limited series": band_limited,
}


def clean_table(family: str, seed: int) -> Floats:
    """Draw a table of the family. Each 25 consecutive seeds cover all sizes."""
    random = np.random.default_rng([seed, list(FAMILIES).index(family)])
    while True:
        table = FAMILIES[family](random, _SAMPLES[seed % 5], _NODES[seed // 5 % 5])
        if np.count_nonzero(varying := np.ptp(table, axis=0) > 0) > 2:
            return table[:, varying]


def false_alarms(table: Floats) -> list[bool]:
    """Report, for each of `STEPS`, whether the default preparation takes it."""
    prepared = prepare(table, options_of_fit({})[0])
    recipe = prepared.recipe
    erases = bool(np.isnan(prepared.treated.as_given).any())
    return [erases, bool(recipe.factors), bool(recipe.memory), bool(recipe.idle)]


if __name__ == "__main__":
    print("family", *STEPS, sep=" | ")
    for name in FAMILIES:
        counts = np.sum(
            [false_alarms(clean_table(name, seed)) for seed in range(1000, 1400)], axis=0
        )
        print(name, *(f"{count} of 400" for count in counts), sep=" | ", flush=True)

"""The rows of several tables as one sample, without their own means and units."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from .._moments.dependence import inflation
from .._moments.table import Table, root_of
from .._types import Floats, Integers

Shares = Mapping[int, float]  # what a row of each table weighs


class Pool:
    """Tables on the same nodes.

    Attributes:
        ratios: For each table and node, its scale over the pool's.
        units: For each table, the geometric mean of those.
    """

    def __init__(self, tables: Sequence[Table]) -> None:
        self.tables = tables
        self.ratios = _scale_ratios(tables)
        self.units = np.exp(np.log(self.ratios).mean(axis=1))
        self._locations = [table.spread(student=False).location for table in tables]
        self._sizes = [len(table.rows) for table in tables]

    def stack(self, values: Sequence[Floats]) -> Floats:
        """The rows of all tables, moved to the pool's mean and scales."""
        parts = zip(values, self._locations, self.ratios, strict=True)
        rows = np.vstack([(own - location) / ratio for own, location, ratio in parts])
        rows += np.average(self._locations, axis=0, weights=self._sizes)
        return rows

    def stacked(self) -> Table:
        tables, first = self.tables, self.tables[0]
        noises = [table.noise / ratio**2 for table, ratio in zip(tables, self.ratios, strict=True)]
        distances = [table.distances for table in tables if table.distances is not None]
        seen = [np.ones(len(t.noise)) if t.seen is None else t.seen for t in tables]
        complete = all(table.seen is None for table in tables)
        return Table(
            self.stack([table.rows for table in tables]),
            np.average(noises, axis=0, weights=self._sizes),
            np.concatenate(distances) if distances else None,
            first.center,
            lost_freedom=sum(self._sizes) - first.center - sum(table.freedom for table in tables),
            seen=None if complete else np.average(seen, axis=0, weights=self._sizes),
        )

    def weighted(
        self, shares: Shares, nodes: Integers, held_out: Mapping[int, Integers], *, student: bool
    ) -> Table:
        """A root of the covariance of some tables on some nodes, without their `held_out` rows."""
        roots, noises, freedoms = [], [], []
        for k, share in shares.items():
            table, ratio = self.tables[k].on(nodes), self.ratios[k, nodes]
            weights = self.tables[k].weights(student=student)
            if k in held_out:
                weights[held_out[k]] = 0
            freedom = max(table.freedom - len(held_out.get(k, ())), 1)
            root = root_of((table.rows - table.location(weights)) / ratio, weights)
            roots.append(root * np.sqrt(share * table.freedom))
            noises.append(share * freedom * table.noise / ratio**2)
            freedoms.append((share * freedom, share**2 * freedom))
        total, squares = np.sum(freedoms, axis=0)
        # Kish's effective size of a weighted sample.
        return table_of_root(
            np.hstack(roots) / np.sqrt(total), sum(noises) / total, total**2 / squares
        )


def table_of_root(root: Floats, noise: Floats, n_samples: float) -> Table:
    """The table whose covariance is root · rootᵀ + diag(noise), with at most N rows."""
    width = root.shape[1]
    root = root_of(root.T.copy(), np.full(width, float(width)))
    return Table(root.T * np.sqrt(root.shape[1]), noise, None, False, max(round(n_samples), 1))


def _scale_ratios(tables: Sequence[Table]) -> Floats:
    """A table's overall unit is its own, and a node's scale as far as it differs beyond chance.

    That is the shrinkage of James and Stein, on the log variances.
    """
    logs = np.log([table.variance() for table in tables])
    freedoms = np.array([table.freedom / inflation(table.rows) for table in tables])
    chances = special.polygamma(1, np.maximum(freedoms, 1) / 2)
    units = np.log(np.mean(np.exp(logs - logs.mean(axis=0)), axis=1, keepdims=True))
    rest = logs - units
    rest -= np.average(rest, axis=0, weights=1 / chances)
    rest -= rest.mean(axis=1, keepdims=True)
    observed = np.mean(rest**2 / chances[:, None]) * len(tables) / (len(tables) - 1)
    real = max(observed - 1, 0) / np.mean(1 / chances)
    ratios: Floats = np.exp((units - units.mean() + rest * (real / (real + chances))[:, None]) / 2)
    return ratios

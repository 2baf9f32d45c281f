"""The rows of several tables as one sample, after removing each table's means and units."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from .._model.moments.table import Table, table_of_root
from .._types import Floats

# This maps the index of a table to the weight of each of its rows.
Weights = Mapping[int, float]


class Pool:
    """Tables that have the same nodes.

    Attributes:
        ratios: For each table and node, the node's scale in that table divided by its pooled scale.
        units: For each table, the geometric mean of its ratios.
    """

    def __init__(self, tables: Sequence[Table]) -> None:
        self.tables = tables
        self.ratios = _scale_ratios(tables)
        self.units = np.exp(np.log(self.ratios).mean(axis=1))

    def stacked(self) -> Table:
        """Return the rows of all tables, shifted and scaled to the pooled means and scales."""
        tables, first = self.tables, self.tables[0]
        sizes = [len(table.rows) for table in tables]
        locations = [table.spread(student=False).location for table in tables]
        parts = zip(tables, locations, self.ratios, strict=True)
        rows = np.vstack([(table.rows - location) / ratio for table, location, ratio in parts])
        rows += np.average(locations, axis=0, weights=sizes)
        noises = [table.noise / ratio**2 for table, ratio in zip(tables, self.ratios, strict=True)]
        distances = [table.distances for table in tables if table.distances is not None]
        gaps = np.vstack(
            [np.zeros(t.rows.shape, bool) if t.gaps is None else t.gaps for t in tables]
        )
        return Table(
            rows,
            np.average(noises, axis=0, weights=sizes),
            np.concatenate(distances) if distances else None,
            first.center,
            lost_freedom=sum(sizes) - first.center - sum(table.freedom for table in tables),
            seen=1 - gaps.mean(axis=0) if gaps.any() else None,
            gaps=gaps if gaps.any() else None,
        )

    def weighted(self, weights: Weights, *, student: bool) -> Table:
        """Return the weighted covariance of some tables, with its effective sample size."""
        freedoms = np.array([self.tables[k].freedom for k in weights])
        parts = np.array([*weights.values()]) * freedoms
        parts /= parts.sum()
        roots, noise, error = [], np.zeros(self.ratios.shape[1]), 0.0
        for k, part, freedom in zip(weights, parts, freedoms, strict=True):
            table, ratio = self.tables[k], self.ratios[k]
            roots.append(table.root(student=student) * (np.sqrt(part) / ratio[:, None]))
            noise += part * table.noise / ratio**2
            error += part**2 * table.inflation / freedom
        return table_of_root(np.hstack(roots), noise, 1 / error)


def _scale_ratios(tables: Sequence[Table]) -> Floats:
    """Estimate each node's scale in each table, relative to its pooled scale.

    A table's overall unit is not shrunk. The remaining differences between the log variances are
    shrunk towards zero by the James-Stein rule, so that differences due to chance are ignored.
    """
    logs = np.log([table.variance() for table in tables])
    freedoms = np.array([table.freedom / table.inflation for table in tables])
    sampling_variances = special.polygamma(1, np.maximum(freedoms, 1) / 2)
    units = np.log(np.mean(np.exp(logs - logs.mean(axis=0)), axis=1, keepdims=True))
    rest = logs - units
    rest -= np.average(rest, axis=0, weights=1 / sampling_variances)
    rest -= rest.mean(axis=1, keepdims=True)
    observed = np.mean(rest**2 / sampling_variances[:, None]) * len(tables) / (len(tables) - 1)
    real = max(observed - 1, 0) / np.mean(1 / sampling_variances)
    ratios: Floats = np.exp(
        (units - units.mean() + rest * (real / (real + sampling_variances))[:, None]) / 2
    )
    return ratios

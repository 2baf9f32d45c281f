"""Construction of a problem's dataset: preparation, outlying rows and missing values."""

from dataclasses import replace
from functools import partial

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._common.messages import listing
from .._common.samples import GROSS_OUTLIER, rare_events, varying_nodes
from .._model.moments.imputation import impute, rough_table
from .._model.moments.table import Table
from .._tables.prepare import Recipe, apply_recipe
from .._types import Floats, Integers, Mask
from .dataset import Dataset
from .problem import Problem


def tabulate(problem: Problem, run: _core.Run, recipe: Recipe | None = None) -> Dataset:
    raw, options, allowed = problem.values, problem.options, problem.allowed
    prior = problem.prior
    signed = options.tunes if is_auto(options.signed) else bool(options.signed)
    if problem.exact:
        used = np.ones(len(raw), bool)
        return Dataset(raw, Recipe(), used, problem.exact, None, signed, allowed, prior)

    if recipe is None:
        assert problem.prepared
        recipe, prepared = problem.prepared.recipe, problem.prepared.treated
    else:
        prepared = apply_recipe(raw, recipe)
    if prepared.values is not raw and not (varying := varying_nodes(prepared.values)).all():
        flat = listing(problem.names[i] for i in np.flatnonzero(~varying))
        raise ValueError(
            f"preparation leaves nothing of the nodes {flat}; leave them out, or give "
            "transform=False, memory=False, factors=False and no covariates"
        )
    rough = partial(rough_table, center=bool(options.center), robust=bool(options.robust))
    # Preparation breaks ties, so rare events are found in the values as given.
    events = np.delete(rare_events(prepared.as_given), recipe.idle)
    lost = prepared.lost_freedom
    active = np.delete(prepared.values, recipe.idle, axis=1) if recipe.idle else prepared.values
    table_of = partial(rough, signed=signed, lost_freedom=lost, events=events)
    used, table = _without_gross_outliers(active, table_of)
    values = active if used.all() else active[used]
    # The few gaps that outlying cells leave are seldom worth a pilot graph.
    only_outliers = recipe.cells and not recipe.codes and not np.isnan(raw).any()
    pairs = None if recipe.idle else allowed
    table = impute(table, values, signed=signed, allowed=pairs, run=run, rough=only_outliers)
    if recipe.idle:
        table = _with_idle(table, np.array(recipe.idle), prepared.values[used])

    as_given = None
    if recipe.changes_values:
        values = prepared.as_given[used]
        as_given = rough(values, signed=signed)
        as_given = impute(as_given, values, signed=signed, allowed=allowed, run=run, rough=True)
    return Dataset(raw, recipe, used, table, as_given, signed, allowed, prior)


def _with_idle(table: Table, idle: Integers, values: Floats) -> Table:
    """Insert the idle nodes, which took no part in the sample weights or the imputation."""
    places = idle - np.arange(len(idle))
    return replace(
        table,
        rows=np.insert(table.rows, places, values[:, idle], axis=1),
        noise=np.insert(table.noise, places, 0.0),
        seen=None if table.seen is None else np.insert(table.seen, places, 1.0),
    )


def _without_gross_outliers(values: Floats, table_of: "partial[Table]") -> tuple[Mask, Table]:
    """Return the rows that are neither empty nor gross outliers, and their table."""
    used = np.asarray(~np.isnan(values).all(axis=1))
    values = values if used.all() else values[used]
    table = table_of(values)
    if table.distances is not None:
        # A gross outlier has no weight anyway, but would still shift the folds and the count.
        inliers = table.distances < GROSS_OUTLIER
        if not inliers.all() and varying_nodes(values[inliers]).all():
            used[np.flatnonzero(used)] = inliers
            table = table_of(values[inliers])
    return used, table

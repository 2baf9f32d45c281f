"""`fit_joint`: tables → one preparation → the shared graph → each table's graph → the tests."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._common.arguments import check_flag
from .._common.runtime import progress_bar, single_blas_thread
from .._graph import Graph
from .._model.chain import Hints
from .._model.predict import Related
from .._model.weights.solver import Edges
from .._pipeline.dataset import Dataset
from .._pipeline.fit import fit, options_of_fit
from .._pipeline.inherit import FitOptions, inherits
from .._pipeline.learn import Learned, learn_from
from .._pipeline.problem import Problem
from .._pipeline.workers import Workers
from . import notes
from .changes import changes_in_shared_edges
from .differences import compare
from .pool import Pool
from .preparation import common_notes, datasets_of, with_factors_kept
from .result import Joint
from .sources import hints_from, sources_of, weights_from
from .tables import groups_of, problems_of, with_options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@inherits(fit)
def fit_joint(
    tables: Any, *, ordered: bool = False, groups: Any = None, **options: "Unpack[FitOptions]"
) -> Joint:
    """Learn a graph for each of several related tables, and test how they differ.

    The other tables set each pair's prior odds, and the chain learns how far to trust them: from
    not at all, which gives separate fits, to nearly the pooled graph for every table.

    Parameters
    ----------
    tables : list, dict or array
        Tables as `fit` takes them, or an array whose first axis is the table. Named nodes may
        come in any order; those that some table lacks are left out.
    ordered : bool
        Whether the tables are a sequence, in which each draws on those near it.
    groups : list or dict, optional
        If the tables are subjects, each one's group. The tests then compare the groups, with the
        subjects as their samples.
    covariates : list or dict, optional
        Like `tables`, with each table's covariates as `fit` takes them.

    Returns
    -------
    Joint
        With `graphs`, `shared`, `differences` and `p_value`.

    Raises
    ------
    ValueError
        If a table or an option cannot give a graph, or the nodes do not match.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit_joint
    >>> ring = datasets.ring_graph(8, neighbours=1).toarray()
    >>> cut = ring.copy()
    >>> cut[0, 1] = cut[1, 0] = 0
    >>> before, after = datasets.signals(ring, 900), datasets.signals(cut, 900, random_state=1)
    >>> joint = fit_joint({"before": before, "after": after})
    >>> joint.p_value < 0.05
    True
    """
    check_flag("ordered", ordered)
    checked, nodes = options_of_fit(options)
    given = problems_of(tables, nodes, checked)
    membership = groups_of(groups, list(given), ordered=ordered)
    whole = with_options(next(iter(given.values())), covariates=None)

    with progress_bar(checked.progress, "fit_joint") as observer, single_blas_thread:
        workers = Workers.of(checked.n_threads, len(whole.names), observer)
        each = {key: with_options(own, n_threads=workers.n_threads) for key, own in given.items()}
        data = datasets_of(each, workers.during(0, 0.15))
        pool = Pool([own.table for own in data])
        as_given = pool
        if any(own.as_given for own in data):
            as_given = Pool([own.as_given or own.table for own in data])
        shared = learn_from(
            whole, _stacked(data, pool, as_given), workers.during(0.15, 0.25).observer
        )
        # All are standardised alike, so that their weights can be compared.
        power = shared.shape.power if checked.standardize == "auto" else checked.standardize
        problems = [with_options(own, standardize=power) for own in each.values()]
        changes = changes_in_shared_edges(shared, pool) if ordered and len(data) > 2 else None
        graphs = _graphs(
            problems, data, shared, pool, as_given, changes, workers.during(0.25, 0.95)
        )
        if membership is None:
            data = with_factors_kept(each, data, workers.during(0.95, 1))
        differences, p_value, reported = compare(
            shared, data, graphs, membership, ordered, checked.random_state
        )

    return Joint(
        graphs=dict(zip(given, graphs, strict=True)) if isinstance(tables, Mapping) else graphs,
        shared=shared.graph,
        ordered=bool(ordered),
        notes=[
            *shared.graph.notes,
            notes.of_sharing(shared.graph, graphs, ordered=ordered, tuned=checked.tunes),
            *notes.of_design([list(given)[k] for k in reported], membership),
        ],
        p_value=p_value,
        _differences=differences,
        _groups=membership.names if membership else None,
    )


def _stacked(data: list[Dataset], pool: Pool, as_given: Pool) -> Dataset:
    """Each table is prepared on its own, and then the rows are stacked."""
    table, cells = pool.stacked(), any(own.recipe.cells for own in data)
    return replace(
        data[0],
        raw=table.rows,
        recipe=replace(data[0].recipe, notes=common_notes(data), cells=cells),
        used=np.concatenate([own.used for own in data]),
        table=table,
        as_given=None if as_given is pool else as_given.stacked(),
    )


def _graphs(
    problems: list[Problem],
    data: list[Dataset],
    shared: Learned,
    pool: Pool,
    as_given: Pool,
    changes: list[int] | None,
    workers: Workers,
) -> list[Graph]:
    tunes, student = problems[0].options.tunes, shared.shape.student
    sources = sources_of(len(data), changes, with_own=not tunes)
    pooled = [pool.weighted(weights, student=student) for weights in sources.weights]
    bare = replace(problems[0], values=pooled[0].rows), replace(data[0], as_given=None)
    said: list[Any] = workers.during(0, 0.4).run(
        hints_from if tunes else weights_from, [(*bare, source) for source in pooled]
    )
    if as_given is not pool:
        pooled = [as_given.weighted(weights, student=student) for weights in sources.weights]
    tasks = [
        (problems[k], data[k], said[at], Related(pooled[at], as_given.ratios[k]), pool.units[k])
        for k, at in enumerate(sources.of)
    ]
    return workers.during(0.4, 1).run(_graph, tasks)


def _graph(
    problem: Problem, data: Dataset, said: Hints | Edges, related: Related, unit: float
) -> Graph:
    problem, data = replace(problem, prior=None), replace(data, prior=None)
    if isinstance(said, Hints):
        learned = learn_from(problem, data, None, hints=said, related=related)
    else:
        learned = learn_from(problem, data, None, pull=Edges(said.pairs, said.weights / unit**2))
    trusted = learned.estimate is None or learned.estimate.uses_hints
    return replace(learned.graph, notes=[*learned.graph.notes, notes.OF_MEMBER[trusted]])

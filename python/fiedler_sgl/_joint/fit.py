"""`fit_joint`, which prepares the tables, fits the shared and the single graphs, and tests."""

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
    """Learn a graph for each of several related tables, and test how the graphs differ.

    In each table, the other tables set the prior odds that a pair is an edge. The MCMC sampler
    estimates how much weight that prior deserves. With no weight, the tables are fitted separately.
    With full weight, each table gets nearly the graph of the pooled rows.

    Parameters
    ----------
    tables : list, dict or array
        Tables in any form that `fit` accepts, or an array whose first axis runs over the tables.
        Named nodes may be in any order. A node that some table lacks is left out of all.
    ordered : bool
        Whether the tables are a sequence, such as years. The prior of each table then comes from
        the nearby tables, and the notes report any change points.
    groups : list or dict, optional
        The group of each table, if each table is one subject. The tests then compare the groups,
        and the subjects are their sampling units.
    covariates : list or dict, optional
        The covariates of each table, in the order or under the keys of `tables`. Each entry has a
        form that `fit` accepts.

    Returns
    -------
    Joint
        The graph of each table, the shared graph, and the tests of their differences.

    Raises
    ------
    ValueError
        If a table or an option cannot give a graph, or if the nodes of the tables do not match.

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
        # All tables are standardised in the same way, so that their weights can be compared.
        power = shared.shape.power if checked.standardize == "auto" else checked.standardize
        problems = [with_options(own, standardize=power) for own in each.values()]
        changes = changes_in_shared_edges(shared, pool) if ordered and len(data) > 2 else None
        members = _graphs(
            problems, data, shared, pool, as_given, changes, workers.during(0.25, 0.95)
        )
        graphs, trusted = map(list, zip(*members, strict=True))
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
            notes.of_sharing(shared.graph, graphs, trusted, ordered=ordered, tuned=checked.tunes),
            *notes.of_design([list(given)[k] for k in reported], membership),
        ],
        p_value=p_value,
        _differences=differences,
        _groups=membership.names if membership else None,
    )


def _stacked(data: list[Dataset], pool: Pool, as_given: Pool) -> Dataset:
    """Stack the rows of the tables, each of which has already been prepared."""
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
) -> list[tuple[Graph, bool]]:
    tunes, student = problems[0].options.tunes, shared.shape.student
    sources = sources_of(len(data), changes, with_own=not tunes)
    pooled = [pool.weighted(weights, student=student) for weights in sources.weights]
    bare = replace(problems[0], values=pooled[0].rows), replace(data[0], as_given=None)
    borrowed: list[Any] = workers.during(0, 0.4).run(
        hints_from if tunes else weights_from, [(*bare, source) for source in pooled]
    )
    if as_given is not pool:
        pooled = [as_given.weighted(weights, student=student) for weights in sources.weights]
    tasks = [
        (problems[k], data[k], borrowed[at], Related(pooled[at], as_given.ratios[k]), pool.units[k])
        for k, at in enumerate(sources.of)
    ]
    return workers.during(0.4, 1).run(_graph, tasks)


def _graph(
    problem: Problem, data: Dataset, borrowed: Hints | Edges, related: Related, unit: float
) -> tuple[Graph, bool]:
    problem, data = replace(problem, prior=None), replace(data, prior=None)
    if isinstance(borrowed, Hints):
        learned = learn_from(problem, data, None, hints=borrowed, related=related)
    else:
        learned = learn_from(
            problem, data, None, pull=Edges(borrowed.pairs, borrowed.weights / unit**2)
        )
    trusted = learned.estimate is None or learned.estimate.uses_hints
    return replace(learned.graph, notes=[*learned.graph.notes, notes.OF_MEMBER[trusted]]), trusted

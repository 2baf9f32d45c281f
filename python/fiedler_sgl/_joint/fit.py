"""`fit_joint`: tables → one preparation → the shared graph → how far to lean → each graph."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._common.arguments import check_flag
from .._common.runtime import progress_bar, single_blas_thread
from .._graph import Graph
from .._pipeline.fit import options_of_fit
from .._pipeline.problem import Problem
from .._tuning.dataset import Dataset
from . import notes
from .differences import differences_of
from .graphs import leaning_graphs, separate_graphs, untuned_graphs
from .leaning import best_leaning
from .neighbourhoods import Neighbourhoods, along_sequence
from .preparation import datasets_of
from .result import Joint
from .shared import Shared, shared_of
from .tables import problems_of, with_options
from .workers import Workers


def fit_joint(tables: Any, *, ordered: bool = False, **options: Any) -> Joint:
    """Learn a graph for each of several related tables, each leaning on the others.

    The ridge of each graph pulls towards the graph of the pooled rows. Held-out rows choose how
    hard: from not at all, which gives separate fits, to nearly the pooled graph for every table.

    Args:
        tables: A list or a dict of tables on the same nodes, each as `fit` takes X, or an array
            whose first axis is the table. Named nodes may come in any order.
        ordered: Whether the tables are a sequence, in which each leans on those near it.
        options: Any of those of `fit`. `covariates` is a list or a dict like `tables`, and `prior`
            is what the shared graph leans towards.

    Returns:
        A `Joint`, with `graphs`, `shared` and `differences()`.

    Raises:
        ValueError: If a table or an option cannot give a graph, or the nodes do not match.
    """
    check_flag("ordered", ordered)
    checked, nodes = options_of_fit(options)
    given = problems_of(tables, nodes, checked)
    whole = with_options(next(iter(given.values())), covariates=None)

    with progress_bar(checked.progress, "fit_joint") as observer, single_blas_thread:
        workers = Workers.of(checked.n_threads, len(whole.names), observer)
        each = {key: with_options(own, n_threads=workers.n_threads) for key, own in given.items()}
        data = datasets_of(each, workers.during(0, 0.15))
        shared = shared_of(whole, data, workers.during(0.15, 0.3).observer)
        data = [replace(own, signed=shared.data.signed) for own in data]
        graphs, leaned_on = _graphs([*each.values()], data, shared, ordered, workers.during(0.3, 1))
        differences = differences_of(shared, graphs, ordered=ordered)

    graphs = [replace(graph, notes=[*graph.notes, notes.of_member(leaned_on)]) for graph in graphs]
    sharing = notes.of_sharing(list(given), leaned_on, shared.graph, graphs, tuned=checked.tunes)
    return Joint(
        graphs=dict(zip(given, graphs, strict=True)) if isinstance(tables, Mapping) else graphs,
        shared=shared.graph,
        ordered=bool(ordered),
        notes=[*shared.graph.notes, sharing],
        _differences=differences,
    )


def _graphs(
    problems: list[Problem], data: list[Dataset], shared: Shared, ordered: bool, workers: Workers
) -> tuple[list[Graph], Neighbourhoods | None]:
    """The graphs, and the tables that each leans on, if any."""
    choices = [Neighbourhoods.of_runs([0], len(data))]
    if ordered and len(data) > 2:
        choices += along_sequence(shared)
    if not shared.options.tunes:
        return untuned_graphs(problems, data, shared, choices[-1], workers), choices[-1]
    leaning = best_leaning(data, shared, choices, workers.during(0, 0.3))
    if leaning is None:
        return separate_graphs(problems, data, workers.during(0.3, 1)), None
    graphs = leaning_graphs(problems, data, shared, leaning, workers.during(0.3, 1))
    return graphs, leaning.neighbourhoods

"""The graph of pooled rows: of all tables, and of the parts that each table leans on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._common.runtime import Observer, core_run
from .._graph import Graph
from .._input.options import Options
from .._moments.table import Table, summarise
from .._pipeline.learn import conclude
from .._pipeline.problem import Problem
from .._preparation import Recipe, prepare
from .._solving.default_penalty import units_of
from .._solving.solver import ROUGH, Edges, choose_method, solve, start_of
from .._tuning.candidate import Candidate
from .._tuning.dataset import Dataset
from .._tuning.scoring import edges_within
from .._tuning.search import tune
from .._types import Integers
from .pool import Pool, Shares
from .preparation import AGREED
from .workers import Workers

# Some tables, some nodes, the pairs allowed among them, and each table's rows to leave out.
Part = tuple[Shares, Integers, Integers | None, Mapping[int, Integers]]


@dataclass(frozen=True)
class Shared:
    """All tables as one.

    Attributes:
        pool, as_given: The tables after and before preparation.
        data: The prepared rows, stacked.
        candidate: What tuning chose for `graph`.
    """

    graph: Graph
    pool: Pool
    as_given: Pool
    data: Dataset
    candidate: Candidate
    options: Options

    @property
    def student(self) -> bool:
        return self.candidate.shape.student

    def graphs_of(
        self, parts: Sequence[Part], candidate: Candidate, workers: Workers
    ) -> list[Edges]:
        """In the pool's unit."""
        options, data = replace(self.options, n_threads=workers.n_threads), self.data
        tasks: list[tuple[Any, ...]] = []
        for shares, nodes, allowed, held_out in parts:
            table = self.pool.weighted(shares, nodes, held_out, student=candidate.shape.student)
            prior = data.prior and edges_within(data.prior, nodes)
            tasks.append(
                (table, candidate, options, data.signed, allowed, prior, self.graph.n_nodes)
            )
        return workers.run(_edges_of, tasks)


def shared_of(problem: Problem, data: list[Dataset], observer: Observer | None) -> Shared:
    """Each table is prepared on its own before the rows are stacked, and tuned on as one table."""
    first, pool = data[0], Pool([own.table for own in data])
    as_given = Pool([own.as_given or own.table for own in data]) if first.as_given else pool
    table = pool.stacked()
    rows = table.rows
    if table.seen is not None:
        rows = pool.stack([prepare(own.raw, own.recipe).values[own.used] for own in data])
    stacked = replace(
        first, raw=rows, recipe=Recipe(), used=np.ones(len(rows), bool), table=table, as_given=None
    )
    with core_run(problem.options.n_threads) as run:
        choice = tune(stacked, problem.options, run, observer)
    stacked = replace(stacked, signed=stacked.signed and not choice.unsigned)

    cells = any(own.recipe.cells for own in data)
    recipe = replace(first.recipe, notes=_common_notes(data), cells=cells)
    whole = replace(stacked, recipe=recipe, used=np.concatenate([own.used for own in data]))
    if first.as_given:
        whole = replace(whole, as_given=as_given.stacked())
        choice = choice._replace(refit=choice.refit or Candidate(*choice.best[:2]))
    graph = conclude(problem, whole, choice, None).graph
    return Shared(graph, pool, as_given, stacked, choice.best, problem.options)


def _common_notes(data: list[Dataset]) -> list[str]:
    """One for each step that all tables took, with its reason. Those on cells are a table's own."""
    by_option: dict[str, str] = {}
    for note in (note for own in data for note in own.recipe.notes):
        option = note.rpartition("; ")[2].partition("=")[0]
        if option != "robust" and AGREED in by_option.get(option, AGREED):
            by_option[option] = note
    return list(by_option.values())


def _edges_of(
    table: Table,
    candidate: Candidate,
    options: Options,
    signed: bool,
    allowed: Integers | None,
    prior: Edges | None,
    n_nodes: int,
) -> Edges:
    moments = summarise(table, candidate.shape).moments
    with core_run(options.n_threads) as run:
        units = units_of(moments, table.freedom, run, signed=signed, n_nodes=n_nodes)
        penalty = candidate.penalty(options, units, table.freedom, signed, prior)
        solution = solve(
            moments,
            replace(penalty, gamma=0.0),
            method=choose_method("auto", len(table.noise)),
            run=run,
            allowed=allowed,
            tolerance=ROUGH,
            seed=options.random_state,
        )
    return start_of(solution).edges

"""Checked input, as `fit`, `fit_covariance` and all that builds on them share it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

from .._common.options import Options
from .._model.moments.table import Table
from .._model.weights.solver import Edges, Start, check_problem_size
from .._tables.columns.samples import Known, Layout
from .._tables.prepare import Prepared, prepare
from .._types import Floats, Integers, Mask, Name
from .allowed import allowed_pairs
from .prior import prior_edges
from .warm_start import start_from


@dataclass(frozen=True)
class Problem:
    """The checked data and options of one fit.

    Attributes:
        values: The nodes' values before preparation.
        exact: The table of a covariance matrix, for which `values` are only surrogate samples.
        prepared: The prepared table. A joint fit has none, and passes a recipe to `tabulate`.
    """

    values: Floats
    names: list[Name]
    dropped: list[Name]
    allowed: Integers | None
    options: Options
    prior: Edges | None = None
    start: Start | None = None
    exact: Table | None = None
    notes: Sequence[str] = ()
    known: Known = field(default_factory=Known)
    prepared: Prepared | None = None


def problem_of(X: Any, options: Options, nodes: Layout = "columns") -> Problem:
    prepared = prepare(X, options, nodes)
    problem = problem_on(
        prepared.raw, prepared.samples.names, prepared.kept, options, prepared.known.columns
    )
    return replace(problem, known=prepared.known, prepared=prepared)


def problem_on(
    values: Floats, names: list[Name], kept: Mask, options: Options, columns: Sequence[Name] = ()
) -> Problem:
    """Check the size and the options now, so that no error is raised after the chain has run."""
    check_problem_size(options.method, int(kept.sum()))
    pairs = allowed_pairs(options.allowed, names, kept, columns)
    prior, notes = prior_edges(options.prior, names, kept, columns)
    used, dropped = [*compress(names, kept)], [*compress(names, ~kept)]
    start = start_from(options.warm_start, used, pairs)
    return Problem(values, used, dropped, pairs, options, prior, start, notes=notes)

"""Checked input, as `fit`, `fit_covariance` and all that builds on them share it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from .._common.options import Options
from .._model.moments.table import Table
from .._model.weights.solver import Edges, Start, choose_method
from .._tables.columns.columns import understood
from .._tables.columns.covariates import in_order_of
from .._tables.columns.samples import Known, Samples
from .._tables.columns.usable_nodes import usable_nodes, warn_if_covariance
from .._types import Floats, Integers, Mask, Name
from .allowed import allowed_pairs
from .prior import prior_edges
from .warm_start import start_from


@dataclass(frozen=True)
class Problem:
    """`exact` is the table to fit, where `values` are only surrogate samples."""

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


def problem_of(samples: Samples, options: Options) -> Problem:
    samples = understood(samples, options)
    kept = usable_nodes(samples, drop_constant=options.drop_constant)
    warn_if_covariance(samples.values)
    values = samples.values if kept.all() else samples.values.compress(kept, axis=1)
    options = replace(options, covariates=in_order_of(options.covariates, samples.sample_labels))
    problem = problem_on(values, samples.names, kept, options)
    return replace(problem, known=samples.known or Known())


def problem_on(values: Floats, names: list[Name], kept: Mask, options: Options) -> Problem:
    """Refuses what would otherwise fail only after the chain."""
    choose_method(options.method, int(kept.sum()))
    pairs = allowed_pairs(options.allowed, names, kept)
    prior, notes = prior_edges(options.prior, names, kept)
    used, dropped = [*compress(names, kept)], [*compress(names, ~kept)]
    start = start_from(options.warm_start, used, pairs)
    return Problem(values, used, dropped, pairs, options, prior, start, notes=notes)

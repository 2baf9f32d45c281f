"""`prepare`, the one function through which a table reaches the model."""

from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..._common.options import Options
from ..._common.runtime import single_blas_thread
from ..._common.samples import varying_nodes
from ..._types import Floats, Mask, Name
from ..columns.columns import understood
from ..columns.covariates import in_order_of
from ..columns.samples import Known, Layout, Samples, as_samples
from ..columns.usable_nodes import usable_nodes, warn_if_covariance
from .choice import choose_recipe
from .recipe import Recipe, Treated, apply_recipe
from .roles import roles_of


class Prepared(NamedTuple):
    """A table that is ready for the model.

    Attributes:
        samples: The columns that could be nodes, as numbers, with what is known of the table.
        kept: Which of those columns vary enough to be nodes.
        raw: The values of the kept columns, before any step.
        recipe: The steps that were chosen, with their notes.
        treated: The values after those steps.
    """

    samples: Samples
    kept: Mask
    raw: Floats
    recipe: Recipe
    treated: Treated


def prepare(X: Any, options: Options, nodes: Layout = "columns") -> Prepared:
    """Convert a table of any library to numbers, check it, and choose and apply its steps."""
    samples = understood(as_samples(X, nodes, words=True), options)
    kept = usable_nodes(samples, drop_constant=options.drop_constant)
    warn_if_covariance(samples.values)
    raw = samples.values if kept.all() else samples.values.compress(kept, axis=1)
    options = replace(options, covariates=in_order_of(options.covariates, samples.sample_labels))
    names = list(compress(samples.names, kept))
    with single_blas_thread:
        recipe = choose_recipe(raw, names, options, samples.known or Known())
        return Prepared(samples, kept, raw, recipe, apply_recipe(raw, recipe))


def totals_of(X: Any, options: Options) -> list[Name]:
    """Name the columns that `prepare` will treat as sums of other columns."""
    samples = understood(as_samples(X, words=True), options)
    if len(samples.values) < 2 or len(nodes := np.flatnonzero(varying_nodes(samples.values))) < 3:
        return []
    names, known = [samples.names[node] for node in nodes], samples.known or Known()
    roles = roles_of(samples.values[:, nodes], names, known, None, judge=True, codes=False)
    return [
        names[i] for i, kind in zip(roles.idle, roles.idle_kinds, strict=True) if kind == "derived"
    ]

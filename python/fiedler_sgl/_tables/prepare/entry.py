"""`prepare`, the one function through which a table reaches the model."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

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


@dataclass(frozen=True)
class Prepared:
    """A checked table. Its steps run on first use, so that a caller can refuse its size before.

    Attributes:
        samples: The columns that could be nodes, as numbers.
        kept: Which of those columns vary enough to be nodes.
        raw: The values of the kept columns, before any step.
    """

    samples: Samples
    known: Known
    kept: Mask
    raw: Floats
    options: Options

    @property
    def names(self) -> list[Name]:
        return list(compress(self.samples.names, self.kept))

    @cached_property
    def recipe(self) -> Recipe:
        with single_blas_thread:
            return choose_recipe(self.raw, self.names, self.options, self.known)

    @cached_property
    def treated(self) -> Treated:
        with single_blas_thread:
            return apply_recipe(self.raw, self.recipe)


def prepare(X: Any, options: Options, nodes: Layout = "columns") -> Prepared:
    """Convert a table of any library to numbers, check it, and choose and apply its steps."""
    samples = understood(as_samples(X, nodes, words=True), options)
    kept = usable_nodes(samples, drop_constant=options.drop_constant)
    warn_if_covariance(samples.values)
    raw = samples.values if kept.all() else samples.values.compress(kept, axis=1)
    options = replace(options, covariates=in_order_of(options.covariates, samples.sample_labels))
    return Prepared(samples, samples.known or Known(), kept, raw, options)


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

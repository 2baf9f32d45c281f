"""Which steps a table gets. Each is chosen on what the steps before it leave."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._input.options import Options
from .._moments.sample_weights import GROSS_OUTLIER
from .._types import Floats, Name, warn
from . import notes
from .checks import check_freedom, check_nodes, spent_nodes
from .codes import find_codes, without_codes
from .covariates import design_of
from .recipe import Recipe, prepare
from .scores import row_sizes, standard_scores
from .traits import (
    EVIDENT,
    WORTHWHILE,
    Evidence,
    factors_for,
    limits_for,
    memory_for,
    transform_for,
)
from .transforms import check_transform


def choose_recipe(values: Floats, names: list[Name], options: Options, run: _core.Run) -> Recipe:
    """Decide on all rows. A call that tunes nothing is only warned of what "auto" would do."""
    guards_cells = "cells" in options.guards
    if options.tunes:
        return _choose(values, names, options, WORTHWHILE, guards_cells=guards_cells)
    recipe = _choose(values, names, options, None, guards_cells=guards_cells)
    might_guard = bool(options.robust) and not isinstance(options.robust, str)
    if might_guard or any(map(is_auto, (options.transform, options.memory, options.factors))):
        try:
            advised = _choose(
                values, names, options, EVIDENT, guards_cells=guards_cells or might_guard
            )
        except ValueError:
            return recipe  # advice that would be refused is none
        if advice := notes.advice(recipe, advised):
            warn(advice)
    return recipe


def _choose(
    values: Floats,
    names: list[Name],
    options: Options,
    evidence: Evidence | None,
    *,
    guards_cells: bool,
) -> Recipe:
    """Without `evidence`, "auto" is off."""
    said = []
    design, causes = (
        (None, []) if options.covariates is None else design_of(options.covariates, len(values))
    )
    codes = find_codes(values) if guards_cells else ()
    if codes:
        said.append(notes.of_codes(codes, np.isin(values, codes), names))
        values = without_codes(values, codes)
        check_nodes(values, values, names, notes.codes_leave(codes))
    recipe = Recipe(design=design, center=bool(options.center))
    if evidence or options.robust:
        gross = row_sizes(standard_scores(values)) ** 2 > GROSS_OUTLIER
        recipe = replace(recipe, gross_rows=tuple(np.flatnonzero(gross).tolist()))
    check_freedom(values, recipe)

    trait = None
    if not is_auto(options.transform):
        assert options.transform != "auto"
        check_transform(options.transform, values, names)
        recipe = replace(recipe, transform=options.transform or False)
    elif evidence and options.center:
        kind, trait = transform_for(values, recipe, evidence)
        recipe = replace(recipe, transform=kind)
    if recipe.transform:
        said.append(notes.of_transform(recipe.transform, trait))

    if not is_auto(options.memory):
        recipe = replace(recipe, memory=float(options.memory))
    elif evidence:
        found = replace(recipe, memory=memory_for(values, recipe, evidence))
        if found.memory and not spent_nodes(prepare(values, found).values, values).any():
            recipe = found
    if recipe.memory:
        said.append(notes.of_memory(recipe.memory, found=is_auto(options.memory)))
        check_freedom(values, recipe)

    # A guard that is named does what "auto" does, or passing `params` back would not.
    named = isinstance(options.robust, str) and guards_cells
    false_cells = (WORTHWHILE if named or not evidence else evidence).false_cells
    if guards_cells:
        plain = replace(recipe, design=None)
        recipe = replace(recipe, limits=limits_for(values, plain, false_cells))
    if causes:
        said.append(notes.of_covariates(causes))

    if not is_auto(options.factors):
        recipe = replace(recipe, factors=int(options.factors))
        check_freedom(values, recipe)
    elif evidence:
        recipe = replace(recipe, factors=factors_for(values, recipe, evidence))
    if recipe.factors:
        said.append(notes.of_factors(recipe.factors, found=is_auto(options.factors)))

    if guards_cells and (causes or recipe.factors):
        recipe = replace(recipe, late_limits=limits_for(values, recipe, false_cells))

    has_cells = bool(recipe.limits or recipe.late_limits)
    if recipe.memory or causes or has_cells:
        prepared = prepare(values, recipe)
        if recipe.memory or causes:
            check_nodes(prepared.values, values, names, notes.steps_leave(recipe))
        if has_cells:
            said.append(notes.of_cells(np.isnan(prepared.as_given) & ~np.isnan(values), names))
    return replace(
        recipe,
        codes=codes,
        cells=bool(named or codes or has_cells),
        gross_rows=recipe.gross_rows if options.robust else (),
        notes=said,
    )

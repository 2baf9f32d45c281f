"""Which steps a table gets. Each is chosen on what the steps before it leave."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._common.arguments import is_auto
from .._input.options import Options
from .._moments.sample_weights import GROSS_OUTLIER
from .._types import Floats, Name, warn
from . import notes
from .cells import Limits, find_limits
from .checks import check_freedom, check_nodes, spent_nodes
from .codes import find_codes, without_codes
from .design import design_of
from .excerpt import Excerpt
from .factor_count import count_factors
from .memory import filtered
from .recipe import Recipe, prepare, training_rows
from .scores import row_weights
from .traits import EVIDENT, WORTHWHILE, Evidence, memory_for, transform_for
from .transforms import check_transform, transformed, unfit_values


def choose_recipe(values: Floats, names: list[Name], options: Options, run: _core.Run) -> Recipe:
    """Decide on all rows. A call that tunes nothing is only warned of what "auto" would do."""
    if options.tunes:
        return _choose(values, names, options, WORTHWHILE)
    recipe = _choose(values, names, options, None)
    try:
        advice = notes.advice(recipe, _choose(values, names, options, EVIDENT), options)
    except ValueError:
        return recipe  # advice that would be refused is none
    if advice:
        warn(advice)
    return recipe


def _choose(
    values: Floats, names: list[Name], options: Options, evidence: Evidence | None
) -> Recipe:
    """Without `evidence`, "auto" is off."""
    false_cells = _false_cells(options, evidence)
    asked = (options.transform, options.memory, options.factors)
    if not any(evidence if is_auto(step) else step for step in asked) and not (
        false_cells or options.covariates is not None
    ):
        return Recipe()

    said = []
    if codes := find_codes(values) if false_cells else ():
        said.append(notes.of_codes(codes, np.isin(values, codes), names))
        values = without_codes(values, codes)
        check_nodes(values, values, names, notes.codes_leave(codes))
    gross = np.flatnonzero(row_weights(values) < 1 / GROSS_OUTLIER) if options.robust else ()
    recipe = Recipe(center=bool(options.center), gross_rows=tuple(map(int, gross)))
    if options.covariates is not None:
        design, causes = design_of(options.covariates, len(values))
        recipe = replace(recipe, design=design)
        check_freedom(values, recipe)
        said.append(notes.of_covariates(causes))

    excerpt = Excerpt.of(values, recipe)
    recipe = _with_transform(values, names, replace(recipe, notes=said), excerpt, options, evidence)
    excerpt = excerpt.after(recipe)
    recipe = _with_memory(values, recipe, excerpt, options, evidence)
    recipe = replace(recipe, limits=_limits(values, replace(recipe, design=None), false_cells))
    recipe = _with_factors(values, recipe, excerpt.after(recipe), options, evidence)
    if recipe.factors or recipe.design is not None:
        recipe = replace(recipe, late_limits=_limits(values, recipe, false_cells))

    has_cells, may_spend = (
        bool(recipe.limits or recipe.late_limits),
        bool(recipe.memory) or recipe.design is not None,
    )
    if has_cells or may_spend:
        prepared = prepare(values, recipe)
        if may_spend:
            before = transformed(prepared.as_given, recipe.transform)
            check_nodes(prepared.values, before, names, notes.steps_leave(recipe))
        if has_cells:
            masked = np.isnan(prepared.as_given) & ~np.isnan(values)
            recipe = _noting(recipe, notes.of_cells(masked, names))
    named = isinstance(options.robust, str) and bool(false_cells)
    return replace(recipe, codes=codes, cells=named or has_cells or bool(codes))


def _false_cells(options: Options, evidence: Evidence | None) -> float:
    """The false discovery rate among outlying cells, or 0 if all cells are to stay."""
    if isinstance(options.robust, str):
        # A guard that is named does what "auto" does, or passing `params` back would not.
        return WORTHWHILE.false_cells * ("cells" in options.guards)
    return evidence.false_cells if evidence and options.robust else 0.0


def _with_transform(
    values: Floats,
    names: list[Name],
    recipe: Recipe,
    excerpt: Excerpt,
    options: Options,
    evidence: Evidence | None,
) -> Recipe:
    if options.transform != "auto":
        kind, trait = options.transform or False, None
        check_transform(kind, values, names)
    elif evidence and options.center:
        kind, trait = transform_for(excerpt, evidence)
        if kind in ("log", "clr") and unfit_values(kind, values).any():
            kind, trait = (False, None) if trait == "growth" else ("ranks", "skew")
    else:
        return recipe
    return (
        _noting(replace(recipe, transform=kind), notes.of_transform(kind, trait))
        if kind
        else recipe
    )


def _with_memory(
    values: Floats, recipe: Recipe, excerpt: Excerpt, options: Options, evidence: Evidence | None
) -> Recipe:
    found = is_auto(options.memory)
    share = (memory_for(excerpt, evidence) if evidence else 0.0) if found else float(options.memory)
    if not share:
        return recipe
    if found and spent_nodes(filtered(values, share), values).any():
        # Differences would flatten a node that only counts the rows.
        share = min(share, 0.99)
        if spent_nodes(filtered(values, share), values).any():
            return _noting(recipe, notes.MEMORY_STAYS)
    recipe = replace(recipe, memory=share)
    check_freedom(values, recipe)
    return _noting(recipe, notes.of_memory(share, found=found))


def _with_factors(
    values: Floats, recipe: Recipe, excerpt: Excerpt, options: Options, evidence: Evidence | None
) -> Recipe:
    found = is_auto(options.factors)
    if not found:
        recipe = replace(recipe, factors=int(options.factors))
        check_freedom(values, recipe)
    elif evidence:
        lost = 0 if recipe.design is None else recipe.design.shape[1] * (1 + bool(recipe.memory))
        recipe = replace(recipe, factors=count_factors(excerpt.rows, evidence.harm, lost))
    return (
        _noting(recipe, notes.of_factors(recipe.factors, found=found)) if recipe.factors else recipe
    )


def _limits(values: Floats, recipe: Recipe, false_cells: float) -> Limits | None:
    # Ranks have no far values, and among counts a zero or a burst is data.
    if not false_cells or recipe.transform in ("ranks", "clr"):
        return None
    rows, as_given, _ = prepare(values, recipe)
    return find_limits(rows, as_given, training_rows(rows, recipe), false_cells)


def _noting(recipe: Recipe, note: str) -> Recipe:
    return replace(recipe, notes=[*recipe.notes, note])

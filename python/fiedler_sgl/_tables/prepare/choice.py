"""The choice of a table's steps. Each step is chosen on the result of the earlier ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._common.arguments import is_auto
from ..._common.kinds import JUDGE_ALL, as_mapping, check_names
from ..._common.options import Options
from ..._types import Floats, Name, warn
from ..columns.samples import Known
from ..notes import Note
from . import report
from .cells import Limits, find_limits
from .checks import check_freedom, check_nodes, check_plan, repeated_rows, spent_nodes
from .codes import without_codes
from .covariates import design_of
from .cycles import yearly_cycle
from .excerpt import Excerpt
from .factor_count import count_factors
from .kinds import EVIDENT, WORTHWHILE, Evidence, judge, plan_of
from .parts import columns_of
from .recipe import Plan, Recipe, apply_recipe, nodes_with_cells, usual_rows
from .roles import Roles, roles_of


def choose_recipe(
    values: Floats, names: list[Name], options: Options, known: Known, like: Recipe | None = None
) -> Recipe:
    """Choose the steps. A call that tunes nothing is only warned of what "auto" would do.

    If `like` is given, its idle nodes and its plan are used.
    """
    recipe = _choose(values, names, options, known, WORTHWHILE if options.judges else None, like)
    if options.judges or like:
        return recipe
    try:
        advice = report.advice(recipe, _choose(values, names, options, known, EVIDENT), options)
    except ValueError:
        return recipe  # give no advice that would lead to an error
    if advice:
        warn(advice)
    return recipe


def _choose(
    values: Floats,
    names: list[Name],
    options: Options,
    known: Known,
    evidence: Evidence | None,
    like: Recipe | None = None,
) -> Recipe:
    """Choose the steps with the given thresholds. Without `evidence`, "auto" takes no step."""
    false_cells, said = _false_cells(options, evidence), [*known.notes]
    roles = roles_of(values, names, known, like, judge=bool(evidence), codes=bool(false_cells))
    categories = {n: own for n, own in known.apart.items() if known.kinds[n] == "category"}
    for node, kind in zip(roles.idle, roles.idle_kinds, strict=True):
        categories |= {names[node]: values[:, node]} if kind == "category" else {}
    design = design_of(
        options.covariates, categories, as_mapping(options.kinds), len(values), judge=bool(evidence)
    )
    check_names(options.kinds, [*(known.columns or names), *design.names])
    if evidence and (n_repeats := repeated_rows(values)):
        said.append(Note.of("repeated rows", count=n_repeats))
    said += [*roles.notes, *report.of_rows(known, design)]
    values, names = roles.values, [names[i] for i in roles.active]

    cycle = yearly_cycle(values, known.days) if evidence and is_auto(options.factors) else None
    said += [] if cycle is None else [Note.of("cycle", count=cycle.shape[1] // 2)]
    causes = [columns for columns in (design.columns, cycle) if columns is not None]
    recipe = Recipe(
        design=np.hstack(causes) if causes else None,
        cycle=cycle is not None,
        subjects=known.subjects,
        timeline=known.timeline,
        depth=known.depth,
        center=bool(options.center),
        gross_rows=roles.gross_rows if options.robust else (),
    )
    check_freedom(values, recipe)
    excerpt, codes = Excerpt.of(values, recipe), roles.codes
    least = np.fmin.reduce(values)
    plan = plan_of(roles.kinds, roles.blocks, least)
    check_plan(plan, values, names, given=True)
    if evidence:
        plan, zeros, verdict = judge(
            roles, np.array(names, object), least, excerpt, evidence, keep_zeros=not false_cells
        )
        if verdict and options.judges:
            said += report.of_zeros(values[:, zeros] == 0, [names[i] for i in zeros], verdict)
        if verdict and verdict.missing:
            values = without_codes(values, ((0.0, zeros),))
            excerpt, codes = Excerpt.of(values, recipe), (*codes, (0.0, roles.active[zeros]))
    plan = like.plan if like and like.plan else _as_asked(plan, roles, options)
    check_plan(plan, values, names, given=False)
    recipe = replace(recipe, plan=plan)
    excerpt = excerpt.after(recipe)
    if evidence and is_auto(options.memory) and not (like and like.plan):
        recipe = _with_memory(values, recipe, excerpt, evidence, said)
    said += report.of_plan(recipe, names, known, options)

    recipe = replace(recipe, limits=_limits(values, replace(recipe, design=None), false_cells))
    recipe = _with_factors(values, recipe, excerpt.after(recipe), options, evidence)
    del excerpt  # for a wide table, this frees a prepared copy
    said += report.of_factors(recipe.factors, options)
    if recipe.factors or recipe.design is not None:
        recipe = replace(recipe, late_limits=_limits(values, recipe, false_cells))
    has_cells = bool(recipe.limits or recipe.late_limits)
    if has_cells or recipe.memory or recipe.design is not None or recipe.subjects is not None:
        prepared = apply_recipe(values, recipe)
        check_nodes(prepared.values, values, names, recipe)
        masked = np.isnan(prepared.as_given) & ~np.isnan(values)
        said += report.of_erased("cells", masked, names)

    seen = known.seen or design.coded or roles.idle or len(codes) > len(roles.codes)
    return replace(
        recipe,
        idle=roles.idle,
        idle_kinds=roles.idle_kinds,
        codes=codes,
        cells=(isinstance(options.robust, str) and bool(false_cells)) or has_cells or bool(codes),
        notes=said,
        options=_options_again(recipe, options, known, seen=bool(seen)),
    )


def _false_cells(options: Options, evidence: Evidence | None) -> float:
    """Return the false discovery rate for outlying cells, or 0 if all cells are to be kept."""
    if isinstance(options.robust, str):
        # A named guard acts as "auto" does, so that `params` reproduces the fit.
        return WORTHWHILE.false_cells * ("cells" in options.guards)
    return evidence.false_cells if evidence and options.robust else 0.0


def _as_asked(plan: Plan, roles: Roles, options: Options) -> Plan:
    """Apply an explicit `transform` or `memory` to all columns."""
    if options.transform != "auto":
        steps = np.full(len(plan.steps), options.transform or "", "U5")
        plan = replace(plan, steps=steps, blocks=roles.blocks)
    elif not options.center:
        # A transform moves the mean, which the caller says is known.
        plan = replace(plan, steps=np.where(roles.kinds == "", "", plan.steps))
    if not is_auto(options.memory):
        plan = replace(plan, memories=np.full(len(plan.steps), float(options.memory)))
    return plan


def _with_memory(
    values: Floats, recipe: Recipe, excerpt: Excerpt, evidence: Evidence, said: list[Note]
) -> Recipe:
    """Estimate one memory coefficient for all columns that are not of the kind "level"."""
    plan = recipe.plan
    assert plan
    others, memories = plan.kinds != "level", plan.memories.copy()
    if others.any():
        coefficient = excerpt.among(np.flatnonzero(others)).memory
        memories[others] = coefficient * (coefficient >= evidence.memory)
    found = replace(recipe, plan=replace(plan, memories=memories))
    if found.memory and spent_nodes(values, replace(found, design=None)).any():
        said.append(Note("memory kept"))
        return replace(recipe, plan=replace(plan, memories=np.zeros(len(memories))))
    return found


def _with_factors(
    values: Floats, recipe: Recipe, excerpt: Excerpt, options: Options, evidence: Evidence | None
) -> Recipe:
    recipe = replace(recipe, factors=0 if is_auto(options.factors) else int(options.factors))
    check_freedom(values, recipe)
    if not (evidence and is_auto(options.factors)):
        return recipe
    lost = excerpt.prepared.lost_freedom
    return replace(recipe, factors=count_factors(excerpt.rows, excerpt.scores, evidence.harm, lost))


def _limits(values: Floats, recipe: Recipe, false_cells: float) -> Limits | None:
    nodes = np.flatnonzero(nodes_with_cells(recipe, values.shape[1]))
    if not (false_cells and len(nodes)):
        return None
    rows, as_given = (columns_of(table, nodes) for table in apply_recipe(values, recipe)[:2])
    return find_limits(rows, as_given, usual_rows(rows, recipe), false_cells)


def _options_again(recipe: Recipe, options: Options, known: Known, *, seen: bool) -> dict[str, Any]:
    """Return the options that repeat any choices which single values cannot express."""
    assert recipe.plan
    again: dict[str, Any] = {}
    if recipe.transform == "auto":
        again["transform"] = options.transform
    if np.ptp(recipe.plan.memories):
        again["memory"] = options.memory
    if recipe.cycle:
        again["factors"] = options.factors
    kinds = as_mapping(options.kinds) | {
        str(name): own
        for name, own in known.levels.items()
        if known.kinds[name] in ("ordinal", "binary")
    }
    if options.judges and (seen or again):
        kinds = {
            "**" if name == "*" else name: own
            for name, own in kinds.items()
            if (name, own) != ("*", "auto")
        } | JUDGE_ALL
    if kinds:
        again["kinds"] = kinds
    if options.subjects is not None and known.subjects is not None:
        labels = [code if code >= 0 else None for code in known.subjects.tolist()]
        again["subjects"] = labels if known.subject is None else known.subject
    if known.blocks is not None:
        again["blocks"] = {str(name): block for name, block in known.blocks.items()}
    return again

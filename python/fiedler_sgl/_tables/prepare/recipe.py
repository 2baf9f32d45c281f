"""The steps for a table, in order: codes, transforms, subjects, memory, covariates, factors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers, Mask
from ..columns.keys import Timeline
from ..notes import Note
from .cells import Limits, outlying_cells
from .codes import Codes, without_codes
from .covariates import basis_of, within_subjects, without_covariates
from .factors import without_factors
from .memory import filtered
from .parts import columns_of
from .scores import Rows, filled, mean, rows_with_values
from .transforms import overall_spread, transformed

Words = NDArray[np.str_]


class Group(NamedTuple):
    nodes: Integers
    step: str
    coefficient: float


@dataclass(frozen=True, eq=False)
class Plan:
    """The kind, transform and memory coefficient of each node.

    Attributes:
        steps: "", "ranks", "log", "clr", or "level" to restore the level that a constant sum
            removed.
        blocks: Nodes with the same number share the depth of "clr" or the sum of "level".
        memories: The multiple of the previous row that is subtracted from each row.
    """

    kinds: Words
    steps: Words
    blocks: Integers
    memories: Floats

    @classmethod
    def uniform(cls, n_nodes: int, step: str = "", coefficient: float = 0.0) -> "Plan":
        kinds, steps = np.full(n_nodes, "continuous"), np.full(n_nodes, step, "U5")
        return cls(kinds, steps, np.zeros(n_nodes, np.int64), np.full(n_nodes, coefficient))

    @cached_property
    def groups(self) -> list[Group]:
        found, left = [], np.arange(len(self.steps))
        blocks = np.where((self.steps == "clr") | (self.steps == "level"), self.blocks, 0)
        while len(left):
            step, coefficient, block = self.steps[left[0]], self.memories[left[0]], blocks[left[0]]
            alike = (
                (self.steps[left] == step)
                & (self.memories[left] == coefficient)
                & (blocks[left] == block)
            )
            found.append(Group(left[alike], str(step), float(coefficient)))
            left = left[~alike]
        return found

    @property
    def transform(self) -> str | bool:
        """The value of the option that gives these steps."""
        steps = {group.step for group in self.groups}
        if len(steps) > 1 or "level" in steps or ("clr" in steps and len(self.groups) > 1):
            return "auto"
        return steps.pop() or False

    def treats_like(self, other: "Plan") -> bool:
        return len(self.groups) == len(other.groups) and all(
            np.array_equal(own.nodes, its.nodes) and own[1:] == its[1:]
            for own, its in zip(self.groups, other.groups, strict=True)
        )


@dataclass(frozen=True)
class Recipe:
    """The steps for a table. The default does nothing.

    Attributes:
        plan: The kind, transform and memory of each node that is not idle.
        idle: The nodes that take no part in the graph, with their kinds in `idle_kinds`.
        design: The covariates as numbers, which include a yearly cycle if `cycle` is set.
        subjects, timeline, depth: As in `Known`.
        cells: Whether outlying cells and missing-value codes become missing.
        limits: From where a cell is an outlier.
        late_limits: The same once covariates and factors are set aside, which may hide some.
        gross_rows: Rows so far out that nothing is estimated from them.
        center: Whether the nodes' means are fitted, or known to be zero.
        options: What `params` needs beyond one transform and one memory for all nodes.
    """

    plan: Plan | None = None
    factors: int = 0
    idle: tuple[int, ...] = ()
    idle_kinds: tuple[str, ...] = ()
    design: Floats | None = None
    cycle: bool = False
    subjects: Integers | None = None
    timeline: Timeline | None = None
    depth: Floats | None = None
    cells: bool = False
    codes: Codes = ()
    limits: Limits | None = None
    late_limits: Limits | None = None
    gross_rows: tuple[int, ...] = ()
    center: bool = True
    notes: Sequence[Note] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def transform(self) -> str | bool:
        """The transform of all nodes, or "auto" if the nodes differ."""
        return self.plan.transform if self.plan else False

    @property
    def memory(self) -> float:
        """The largest memory coefficient of any node."""
        return float(self.plan.memories.max()) if self.plan else 0.0

    @property
    def changes_values(self) -> bool:
        given = self.design is not None or self.subjects is not None
        return bool(given or self.transform or self.memory or self.factors or self.idle)

    @property
    def params(self) -> dict[str, object]:
        """The options that reproduce this recipe, given the same covariates."""
        steps = {"transform": self.transform, "memory": self.memory, "factors": self.factors}
        return {name: step or False for name, step in steps.items()} | dict(self.options)


class Treated(NamedTuple):
    """The values of a table after its recipe.

    Attributes:
        values: All rows, in the data's overall unit. A row that a step uses up is NaN.
        as_given: The values before any step, but with NaN for outlying cells and codes.
        lost_freedom: The degrees of freedom that the steps took from the remaining rows.
    """

    values: Floats
    as_given: Floats
    lost_freedom: int = 0


def apply_recipe(values: Floats, recipe: Recipe) -> Treated:
    """Apply the steps. Idle nodes are only rescaled, and their gaps are filled with the mean."""
    values = without_codes(values, recipe.codes)
    if not recipe.idle:
        return _apply(values, recipe)
    idle = np.isin(np.arange(values.shape[1]), recipe.idle)
    active = _apply(values[:, ~idle], recipe)
    rest = filled(values[:, idle] - mean(values[:, idle]))
    rest *= overall_spread(active.values) / mean(np.abs(rest))
    rest[~rows_with_values(active.values)] = np.nan
    prepared, as_given = np.empty(values.shape), values.copy()
    prepared[:, idle], prepared[:, ~idle], as_given[:, ~idle] = rest, *active[:2]
    return Treated(prepared, as_given, active.lost_freedom)


def _apply(as_given: Floats, recipe: Recipe) -> Treated:
    values = _by_plan(as_given, recipe)
    lost_freedom = recipe.factors
    if recipe.subjects is not None:
        lost_freedom += len(np.unique(recipe.subjects[rows_with_values(values)])) - recipe.center
    if not (recipe.limits or recipe.factors) and recipe.design is None:
        return Treated(values, as_given, lost_freedom)

    rows = usual_rows(values, recipe)
    values, as_given = _without_cells(values, as_given, recipe.limits, rows, recipe)
    if recipe.design is not None:
        design = filled(within_subjects(recipe.design, recipe.subjects))
        if recipe.memory:
            # A covariate may act on the values or on their steps, so its previous row is included.
            design = np.hstack([design, design[_previous(len(design), recipe)]])
        basis = basis_of(design, rows, center=recipe.center)
        values = without_covariates(values, basis, rows, center=recipe.center)
        lost_freedom += basis.shape[1]
    if recipe.factors:
        values = without_factors(values, recipe.factors, rows, center=recipe.center)
    values, as_given = _without_cells(values, as_given, recipe.late_limits, rows, recipe)
    return Treated(values, as_given, lost_freedom)


def _by_plan(values: Floats, recipe: Recipe) -> Floats:
    """Transform and filter each group of nodes, and bring all to the largest group's unit."""
    if recipe.plan is None:
        return within_subjects(values, recipe.subjects)
    groups = recipe.plan.groups
    rows, parts = usual_rows(values, recipe), []
    one_block = sum(group.step == "clr" for group in groups) == 1
    for nodes, step, coefficient in groups:
        part = transformed(
            columns_of(values, nodes), step, rows, recipe.depth if one_block else None
        )
        if step == "ranks":
            part[list(recipe.gross_rows)] = np.nan  # ranks would hide these outliers
        part = within_subjects(part, recipe.subjects)
        parts.append(filtered(part, coefficient, _previous(len(part), recipe)))
    if len(parts) == 1:
        return parts[0]
    unit = overall_spread(max(parts, key=np.size))
    whole = np.empty(values.shape)
    for group, part in zip(groups, parts, strict=True):
        whole[:, group.nodes] = part * (unit / overall_spread(part))
    if recipe.memory:
        whole[_previous(len(whole), recipe) < 0] = np.nan
    return whole


def _previous(n_rows: int, recipe: Recipe) -> Integers:
    return recipe.timeline.previous if recipe.timeline else np.arange(-1, n_rows - 1)


def usual_rows(values: Floats, recipe: Recipe) -> Rows:
    """Select the rows that have values and are not gross outliers, or all rows if none is left."""
    usual = rows_with_values(values)
    usual[list(recipe.gross_rows)] = False
    return usual if usual.any() and not usual.all() else slice(None)


def nodes_with_cells(recipe: Recipe, n_nodes: int) -> Mask:
    """Find the nodes that can have outlying cells, which ranks and log-ratios cannot."""
    steps = (recipe.plan or Plan.uniform(n_nodes)).steps
    return np.asarray((steps != "ranks") & (steps != "clr"))


def _without_cells(
    values: Floats, as_given: Floats, limits: Limits | None, usual: Rows, recipe: Recipe
) -> tuple[Floats, Floats]:
    if limits is None:
        return values, as_given
    nodes = np.flatnonzero(nodes_with_cells(recipe, values.shape[1]))
    rows, among = outlying_cells(
        columns_of(values, nodes), columns_of(as_given, nodes), usual, limits
    )
    masked = values.copy()
    as_given = masked if as_given is values else as_given.copy()
    masked[rows, nodes[among]] = as_given[rows, nodes[among]] = np.nan
    return masked, as_given

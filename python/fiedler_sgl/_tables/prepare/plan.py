"""What is done to each column, and the groups of columns that are treated alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers

Words = NDArray[np.str_]


class Group(NamedTuple):
    nodes: Integers
    step: str
    coefficient: float


@dataclass(frozen=True, eq=False)
class Plan:
    """One entry for each node.

    Attributes:
        steps: "", "ranks", "log", "clr", or "level" for the common level that a constraint took.
        blocks: Nodes with one number share the depth of "clr" or the constraint of "level".
        memories: The multiple of the row before that is taken from each row.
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

"""Divide the threads among independent fits, such as those of several tables or resamples."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .._common.parallel import part_of, run_all
from .._common.runtime import Observer, thread_count
from .._model.weights.solver import choose_method

Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    """`count` tasks run at once, with `n_threads` each."""

    count: int
    n_threads: int
    observer: Observer | None

    @classmethod
    def of(cls, n_threads: int | None, n_nodes: int, observer: Observer | None) -> "Workers":
        """Run small fits concurrently, and large fits one at a time to save memory."""
        threads = thread_count(n_threads)
        small = choose_method("auto", n_nodes) == "newton"
        return cls(threads, 1, observer) if small else cls(1, threads, observer)

    def during(self, start: float, end: float) -> "Workers":
        """The same workers, for a step that moves the progress bar from `start` to `end`."""
        return replace(self, observer=part_of(self.observer, start, end))

    def results(
        self, work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]
    ) -> Iterator[Result]:
        for done, result in enumerate(run_all(work, tasks, self.count), start=1):
            yield result
            if self.observer:
                self.observer(done / len(tasks))

    def run(self, work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]) -> list[Result]:
        return list(self.results(work, tasks))

"""Many independent fits, through joblib, and their share of the progress bar."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

from .runtime import Observer, single_blas_thread

Result = TypeVar("Result")


def run_all(
    work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_workers: int
) -> Iterator[Result]:
    """work(*task) for each task, in order, on threads unless `joblib.parallel_config` says else."""
    configured = joblib.effective_n_jobs(None) > 1
    settings = {} if configured else {"n_jobs": min(n_workers, len(tasks)), "prefer": "threads"}
    streams = getattr(joblib.parallel.get_active_backend()[0], "supports_return_generator", False)
    with single_blas_thread:
        parallel = joblib.Parallel(return_as="generator" if streams else "list", **settings)
        yield from parallel(joblib.delayed(work)(*task) for task in tasks)


def thread_count(n_threads: int | None) -> int:
    """None stands for what OpenMP would use, which heeds OMP_NUM_THREADS."""
    if n_threads is not None:
        return min(n_threads, 4 * int(joblib.cpu_count()))
    return min((int(pool["num_threads"]) for pool in _openmp().info()), default=1)


@cache
def _openmp() -> Any:
    return ThreadpoolController().select(user_api="openmp")


def part_of(observer: Observer | None, start: float, end: float) -> Observer | None:
    """An observer of a step that takes the bar from `start` to `end`."""
    if observer is None:
        return None
    return lambda done: observer(start + (end - start) * done)

"""Run many independent fits in parallel, and divide a progress bar among steps."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import starmap
from threading import Thread
from typing import Any, TypeVar

from .runtime import Observer, single_blas_thread

Result = TypeVar("Result")


def run_all(
    work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_workers: int
) -> Iterator[Result]:
    """Yield work(*task) for each task, in order.

    The tasks run on threads, unless `joblib.parallel_config` has chosen another back end.
    """
    import joblib  # imported late, since a single fit does not need it

    n_workers = min(n_workers, len(tasks))
    n_jobs = joblib.parallel.get_active_backend()[1]
    # The preference applies only if no back end is configured.
    backend = joblib.parallel.get_active_backend(prefer="threads")[0]
    with single_blas_thread:
        if n_jobs is not None or type(backend) is not joblib.parallel.ThreadingBackend:
            parallel = _parallel(backend, max(n_workers, 1) if n_jobs is None else n_jobs)
            yield from parallel(joblib.delayed(work)(*task) for task in tasks)
        elif n_workers > 1:
            yield from _on_threads(work, tasks, n_workers)
        else:
            yield from starmap(work, tasks)


def _on_threads(
    work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_workers: int
) -> Iterator[Result]:
    """Run the tasks on the calling thread and on daemon threads.

    The thread pools of joblib and multiprocessing take longer to start and poll than a small fit
    takes. The pool of `concurrent.futures` makes Ctrl-C wait until its running tasks have ended.
    """
    futures: list[Future[Result]] = [Future() for _ in tasks]
    pending = deque(zip(tasks, futures, strict=True))

    def serve(until: Callable[[], bool], relayed: type[BaseException]) -> None:
        with suppress(IndexError):  # once nothing is pending
            while not until():
                task, future = pending.popleft()
                try:
                    future.set_result(work(*task))
                except relayed as error:
                    future.set_exception(error)

    try:
        for _ in range(n_workers - 1):
            Thread(target=serve, args=(lambda: False, BaseException), daemon=True).start()
        futures.reverse()
        while futures:
            # The caller runs tasks while it waits, and Ctrl-C interrupts its task at once.
            serve(futures[-1].done, Exception)
            yield futures.pop().result()
    finally:
        pending.clear()


def _parallel(backend: Any, n_jobs: int) -> Any:
    import joblib

    class Remote(joblib.Parallel):  # type: ignore[misc]
        """joblib runs the tasks in the caller if it counts one worker, even a remote one."""

        def _initialize_backend(self) -> int:
            return max(int(super()._initialize_backend()), 2)

    streams = getattr(backend, "supports_return_generator", False)
    return_as = "generator" if streams else "list"
    # A back end for a cluster, such as Dask's, uses all its workers by default.
    # The back ends of joblib itself use one.
    if backend.default_n_jobs != 1:
        return Remote(return_as=return_as)
    return joblib.Parallel(n_jobs, return_as=return_as)


def part_of(observer: Observer | None, start: float, end: float) -> Observer | None:
    """An observer for a step that moves the progress bar from `start` to `end`."""
    if observer is None:
        return None
    return lambda done: observer(start + (end - start) * done)

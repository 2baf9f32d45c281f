"""The number of threads and the progress bar for calls into the core."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal

from threadpoolctl import ThreadpoolController

from .. import _core
from .memory import memory_limit

Progress = bool | Literal["auto"]
Observer = Callable[[float], None]

# More than four threads for each core are no faster, and OpenMP ends the process if it cannot start
# as many as were asked for.
_MOST_THREADS = 4 * (os.cpu_count() or 1)


def thread_count(n_threads: int | None) -> int:
    """The number of threads that the core uses when it is asked for `n_threads`.

    None means OMP_NUM_THREADS, or else all cores. The result never exceeds OMP_THREAD_LIMIT.
    """
    return _core.thread_count(_requested(n_threads))


def _requested(n_threads: int | None) -> int:
    """The core takes 0 for the default number."""
    return min(int(n_threads or 0), _MOST_THREADS)


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


_Counts = list[tuple[Any, int]]  # libraries, each with a number of threads


def _is_set_by_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _set_threads(counts: _Counts) -> None:
    for library, count in counts:
        library.set_num_threads(count)
    if counts:
        # Once a thread has set a limit, threadpoolctl 3.8 ignores the limits of other threads until
        # that thread leaves a context.
        with _blas().limit():
            pass


def _limit_blas(*, by_thread: bool) -> _Counts:
    """Limit the libraries of that kind to one thread, and return their previous counts."""
    libraries = [lib for lib in _blas().lib_controllers if _is_set_by_thread(lib) == by_thread]
    before = [(lib, count) for lib in libraries if (count := lib.num_threads or 1) > 1]
    _set_threads([(library, 1) for library, _ in before])
    return [(library, count) for library, count in before if library.num_threads == 1]


class _HoldsOfThread(threading.local):
    def __init__(self) -> None:
        self.to_restore: list[_Counts] = []


class _BlasHold:
    """Limits BLAS to one thread, since the core divides the work among its own threads.

    Some BLAS libraries have one setting for the whole process. Overlapping fits then share the
    limit, and the last fit to finish restores the setting. Other libraries have a setting for each
    thread, which each thread restores by itself.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._shared: _Counts = []
        self._own = _HoldsOfThread()

    def __enter__(self) -> None:
        with self._lock:
            if self._holders == 0:
                self._shared += _limit_blas(by_thread=False)
            self._own.to_restore.append(_limit_blas(by_thread=True))
            self._holders += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._holders = max(self._holders - 1, 0)
            # A generator that has entered this context may be closed by another thread.
            if self._own.to_restore:
                _set_threads(self._own.to_restore.pop())
            if self._holders == 0:
                _set_threads(self._shared)
                self._shared = []

    def forget_other_threads(self) -> None:
        """A forked child has none of the threads that held the lock or the limit."""
        self._lock = threading.Lock()
        self._holders = 0


single_blas_thread = _BlasHold()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=single_blas_thread.forget_other_threads)


@contextmanager
def core_run(n_threads: int | None, observer: Observer | None = None) -> Iterator[_core.Run]:
    """The `run` argument for calls into the core, which are made inside this context."""
    try:
        with single_blas_thread:
            yield _core.Run(_requested(n_threads), observer)
    except MemoryError as error:
        raise MemoryError(
            f"the computation needs more than the {memory_limit() / 1e9:.3g} GB of memory that "
            "this process has left; use fewer nodes, or allow the process more memory"
        ) from error


@contextmanager
def progress_bar(progress: Progress, label: str) -> Iterator[Observer | None]:
    """A function that moves a progress bar to the fraction of the work that is done, or None.

    With "auto", the bar appears only in a terminal or a notebook, and only after two seconds.
    """
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if progress == "auto" else progress):
        yield None
        return

    from tqdm.auto import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    delay = 2 if progress == "auto" else 0
    with tqdm(
        total=1.0, desc=label, bar_format=layout, delay=delay, leave=False, miniters=0
    ) as bar:
        yield lambda done: bar.update(max(done - bar.n, 0.0))

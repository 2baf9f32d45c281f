"""The threads and the progress bar of a call that takes no other options of `fit`."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from .._common.arguments import check_count, check_flag
from .._common.runtime import Progress, core_run, progress_bar


@contextmanager
def checked_run(n_threads: int | None, progress: Progress, label: str) -> Iterator[_core.Run]:
    if n_threads is not None:
        check_count("n_threads", n_threads)
    check_flag("progress", progress, or_auto=True)
    with progress_bar(progress, label) as observer, core_run(n_threads, observer) as run:
        yield run

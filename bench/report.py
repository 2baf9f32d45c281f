"""What every benchmark shares: timing on a noisy machine, and Markdown tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")


def best_time(
    work: Callable[[], Result], repeats: int = 5, budget: float = 5.0
) -> tuple[float, Result]:
    """The least time of up to `repeats` runs, stopping once `budget` seconds are spent."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if len(times) >= repeats or sum(times) >= budget:
            return min(times), result


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as it comes, with floats to three significant figures."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = (f"{float(f'{c:.3g}'):g}" if isinstance(c, float) else str(c) for c in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def in_fresh_process(work: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    """The result, and the peak memory of that whole process in MB (Linux)."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result(), pool.submit(peak_memory).result()


def peak_memory() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6

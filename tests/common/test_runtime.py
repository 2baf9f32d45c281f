"""Threads, forks, interrupts, memory, and the core's own guards."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fiedler_sgl
from fiedler_sgl import _core
from fiedler_sgl._common.memory import memory_limit
from reference import plain_fit, sample

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals or /proc")


def run_script(script):
    """In a process of its own, where a crash or a hang is only a failed test."""
    prelude = "import os, numpy as np, fiedler_sgl\nfrom reference import *\n"
    done = subprocess.run(
        [sys.executable, "-c", prelude + textwrap.dedent(script)],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"OMP_NUM_THREADS": "2"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("method", ["newton", "sketch"])
def test_python_threads_agree_and_leave_no_setting_changed(method):
    X = sample(300, 20)

    def fit(n_threads):
        return plain_fit(X, method=method, degree=6, n_threads=n_threads).edges()

    expected = fit(1)
    with threadpool_limits(2):
        before = threadpool_info()
        with ThreadPoolExecutor(4) as pool:
            assert all(edges == expected for edges in pool.map(fit, [1, 2, 3, None] * 2))
        assert fit(3) == expected
        assert threadpool_info() == before


@pytest.mark.parametrize("first_to_leave", [0, 1])
def test_blas_is_held_until_the_last_thread_leaves_and_then_restored(first_to_leave):
    script = f"""
        from concurrent.futures import ThreadPoolExecutor
        from threadpoolctl import threadpool_info, threadpool_limits
        from fiedler_sgl._common.runtime import single_blas_thread as hold

        def show():
            pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
            print(max(pool["num_threads"] for pool in pools))

        show()
        threads = [ThreadPoolExecutor(1), ThreadPoolExecutor(1)]
        for thread in threads:
            thread.submit(hold.__enter__).result()
        threads[{first_to_leave}].submit(hold.__exit__).result()
        threads[1 - {first_to_leave}].submit(show).result()
        threads[1 - {first_to_leave}].submit(hold.__exit__).result()
        show()
        with threadpool_limits(3):  # no thread of ours has kept the right to set it
            show()
    """
    before, *later = run_script(script)
    assert later == ["1", before, "3"]


@linux_only
def test_threads_are_not_confined_to_the_core_that_openmp_binds_the_caller_to(monkeypatch):
    monkeypatch.setenv("OMP_PROC_BIND", "true")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    script = """
        plain_fit(sample(300, 20), n_threads=2)
        print(*set().union(*(os.sched_getaffinity(int(t)) for t in os.listdir("/proc/self/task"))))
    """
    assert set(map(int, run_script(script))) == os.sched_getaffinity(0)


@linux_only
def test_a_forked_child_can_fit_after_a_threaded_parent():
    script = """
        import signal
        X = sample(300, 20)
        expected = plain_fit(X, n_threads=2).edges()
        if os.fork() == 0:
            signal.alarm(120)
            os._exit(plain_fit(X, n_threads=2).edges() != expected)
        print(os.wait()[1], plain_fit(X, n_threads=2).edges() == expected)
    """
    assert run_script(script) == ["0", "True"]


@linux_only
@pytest.mark.parametrize(("method", "n_nodes"), [("newton", 4000), ("sketch", 60_000)])
def test_ctrl_c_stops_a_fit_inside_the_core(method, n_nodes):
    script = f"""
        import signal, threading
        from fiedler_sgl import _core
        signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
        heard, solve = [], _core.solve

        def interrupted(*arguments, run, **options):
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
            return solve(*arguments, run=_core.Run(2, heard.append), **options)

        _core.solve = interrupted
        try:
            plain_fit(np.random.default_rng(0).normal(size=(50, {n_nodes})), method="{method}")
        except KeyboardInterrupt:
            _core.solve = solve
            print(max(heard, default=0) < 0.5, plain_fit(sample(20, 9)).converged)
    """
    assert run_script(script) == ["True", "True"]


@linux_only
def test_running_out_of_memory_is_an_exception():
    script = """
        import resource
        from fiedler_sgl import _core
        plain_fit(sample(600, 9), method="newton", n_threads=2)
        factor = np.random.default_rng(0).normal(size=(30_000, 4))
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for method in ("newton", "sketch"):
            resource.setrlimit(resource.RLIMIT_AS, (used + 2**24, -1))
            try:
                _core.solve(factor, np.zeros(30_000), method=method, alpha=1, beta=1, gamma=1,
                            mu=0, fit_alpha=False, run=_core.Run(2))
            except MemoryError:
                print("refused")
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, -1))
        from scipy import sparse
        try:
            fiedler_sgl.fit(sparse.coo_array((50_000, 1_000_000)))
        except ValueError as error:
            print("GB of memory" in str(error))
    """
    assert run_script(script) == ["refused", "refused", "True"]


@linux_only
def test_memory_in_use_counts_against_a_cap():
    script = """
        import resource
        from fiedler_sgl._common.runtime import core_run
        X = np.random.default_rng(0).normal(size=(10, 50_000))
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        held = np.empty(2**30, dtype=np.uint8)
        resource.setrlimit(resource.RLIMIT_AS, (used + held.nbytes + 10**8, -1))
        try:
            fiedler_sgl.fit(X, n_threads=1)
        except ValueError as error:
            print("GB of memory" in str(error))
        try:
            with core_run(1):
                held.copy()
        except MemoryError as error:
            print("GB of memory" in str(error))
    """
    assert run_script(script) == ["True", "True"]


@pytest.mark.parametrize("limit", [1, 3])
def test_no_more_threads_are_used_than_omp_thread_limit(monkeypatch, limit):
    monkeypatch.setenv("OMP_THREAD_LIMIT", str(limit))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    script = """
        import psutil
        from fiedler_sgl._common.runtime import thread_count
        X = sample(300, 20)
        before = psutil.Process().num_threads()
        plain_fit(X, n_threads=4)
        print(1 + psutil.Process().num_threads() - before, thread_count(4), thread_count(None))
    """
    assert list(map(int, run_script(script))) == [limit, limit, min(limit, 2)]


def test_the_memory_limit_is_less_than_the_machine_has():
    assert 0 < memory_limit() < psutil.virtual_memory().total


@linux_only
def test_memory_is_flat_over_a_thousand_fits():
    script = """
        X = sample(50, 10)
        for count in (100, *[200] * 5):
            for k in range(count):
                plain_fit(X, degree=5, method="sketch" if k % 20 == 0 else "newton")
            print(int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE"))
    """
    # The heap grows once or twice by a whole arena; a leak would show in every batch.
    growth = np.diff([int(size) for size in run_script(script)])
    assert np.median(growth) < 4e5


def test_the_progress_bar_goes_to_standard_error_only_when_asked(capsys):
    fiedler_sgl.fit(sample(20, 9))
    assert capsys.readouterr() == ("", "")
    fiedler_sgl.fit(sample(20, 9), progress=True)
    out, error = capsys.readouterr()
    assert not out
    assert "%|" in error


def test_importing_and_fitting_load_no_heavy_library():
    script = "import sys; fiedler_sgl.fit(sample(20, 9)); print(*sys.modules)"
    assert not {"matplotlib", "networkx", "pandas", "sklearn"} & set(run_script(script))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"factor": np.ones((1, 3)), "noise": np.zeros(1)}, "two nodes"),
        ({"factor": np.ones((4, 0))}, "one column"),
        ({"factor": np.full((4, 3), np.nan)}, "finite"),
        ({"factor": np.ones((4, 3)), "beta": 0}, "two nodes are equal"),
        ({"noise": np.zeros(3)}, "one value a node"),
        ({"noise": -np.ones(4)}, "noise"),
        ({"alpha": 0}, "alpha"),
        ({"gamma": np.inf}, "gamma"),
        ({"method": "other"}, "unknown method"),
        ({"max_edges": 2}, "N - 1"),
        ({"tolerance": 0}, "tolerance"),
        ({"allowed": np.array([[0, 4]])}, "does not exist"),
        ({"allowed": np.array([[0, 2**32 + 1]])}, "does not exist"),
        ({"allowed": np.array([[1, 1]])}, "i < j"),
        ({"allowed": np.array([[0, 1]])}, "cannot connect"),
        ({"start": (np.array([[0, 1]]), np.ones(2))}, "one weight"),
        ({"start": (np.array([[0, 1]]), np.full(1, np.nan))}, "finite"),
        ({"run": _core.Run(-1)}, "n_threads"),
    ],
)
def test_the_core_checks_its_own_arguments(change, cause):
    arguments = {"factor": np.eye(4), "noise": np.zeros(4), "method": "newton", "run": _core.Run()}
    coefficients = {"alpha": 1, "beta": 1, "gamma": 0, "mu": 0, "fit_alpha": False}
    with pytest.raises(ValueError, match=cause):
        _core.solve(**arguments | coefficients | change)

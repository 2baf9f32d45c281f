"""Checks the threads of an installed fiedler_sgl on Linux, beside those of scikit-learn.

The argument says which OpenMP the core should have: "system", "bundled" or "none".
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

import fiedler_sgl

# Few machines have three cores, so OpenMP's own default is unlikely to equal this by chance.
DEFAULT_THREADS = 3
SAMPLES = np.random.default_rng(0).normal(size=(20, 400))


def threads_after_fit(n_threads: int | None) -> int:
    """The core keeps its workers, so the process then has as many threads as the fit had."""
    fiedler_sgl.fit(SAMPLES, beta=1.0, degree=4, n_threads=n_threads)
    return len(os.listdir("/proc/self/task"))


def openmp_pools() -> dict[Path, int]:
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "openmp"]
    return {Path(pool["filepath"]): pool["num_threads"] for pool in pools}


def check(openmp: str) -> None:
    counts = [threads_after_fit(n_threads) for n_threads in (1, 2, None, 4)]
    assert counts == [1, 2, DEFAULT_THREADS, 4], counts
    ours = list(openmp_pools())
    bundled = [path.parent.name == "fiedler_sgl.libs" for path in ours]
    assert bundled == {"system": [False], "bundled": [True], "none": []}[openmp], ours
    alone = fiedler_sgl.fit(SAMPLES).edges()

    from sklearn.cluster import KMeans

    KMeans(2, random_state=0).fit(SAMPLES.T)
    assert fiedler_sgl.fit(SAMPLES, n_threads=2).edges() == alone
    pools = openmp_pools()
    assert set(pools.values()) == {DEFAULT_THREADS}, pools


if __name__ == "__main__":
    # The libraries read these variables when they load, so a second process is needed.
    settings = {"OMP_NUM_THREADS": str(DEFAULT_THREADS), "OPENBLAS_NUM_THREADS": "1"}
    if settings.items() <= os.environ.items():
        check(sys.argv[1])
    else:
        sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | settings))

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_State: TypeAlias = tuple[
    NDArray[np.int64],
    NDArray[np.float64],
    NDArray[np.float64],
    NDArray[np.float64],
    float,
    Sequence[float],
]

HAS_OPENMP: bool

def thread_count(n_threads: int) -> int: ...

class Run:
    def __init__(
        self, n_threads: int = 0, observer: Callable[[float], object] | None = None
    ) -> None: ...
    @property
    def n_threads(self) -> int: ...
    @property
    def phase_seconds(self) -> dict[str, float]: ...

class Solution:
    @property
    def pairs(self) -> NDArray[np.int64]: ...
    @property
    def weights(self) -> NDArray[np.float64]: ...
    @property
    def signs(self) -> NDArray[np.int8]: ...
    @property
    def added(self) -> NDArray[np.int64]: ...
    @property
    def alpha(self) -> float: ...
    @property
    def mu(self) -> float: ...
    @property
    def fiedler_value(self) -> float: ...
    @property
    def fiedler_vector(self) -> NDArray[np.float64]: ...
    @property
    def objective(self) -> float: ...
    @property
    def gap(self) -> float | None: ...
    @property
    def converged(self) -> bool: ...
    @property
    def iterations(self) -> int: ...

class Correlations:
    def __init__(self, factor: NDArray[np.float64], *, dense: bool, run: Run) -> None: ...

def sample(
    correlations: Correlations,
    states: Sequence[_State],
    *,
    pairs: NDArray[np.int64],
    levels: NDArray[np.uint8],
    rare: NDArray[np.bool_],
    level_scores: NDArray[np.float64],
    level_sizes: NDArray[np.float64],
    seen: NDArray[np.float64],
    scale_centres: NDArray[np.float64],
    hyperprior: tuple[float, float, float, float, float, bool],
    n_sweeps: int,
    n_samples: tuple[float, float],
    n_draws: int,
    seed: int,
    run: Run,
) -> tuple[
    NDArray[np.float64],
    NDArray[np.float64],
    NDArray[np.float64],
    NDArray[np.float64],
    float,
    NDArray[np.float32],
    list[_State],
]: ...
def further_pairs(
    factor: NDArray[np.float64],
    known: NDArray[np.int64],
    *,
    allowed: NDArray[np.int64] | None,
    count: int,
    signed: bool,
    seed: int,
    run: Run,
) -> NDArray[np.int64]: ...
def nearest_pairs(
    factor: NDArray[np.float64],
    *,
    allowed: NDArray[np.int64] | None,
    count: int,
    signed: bool,
    seed: int,
    run: Run,
) -> tuple[NDArray[np.int64], NDArray[np.int32]]: ...
def spanning_pairs(
    n_nodes: int, pairs: NDArray[np.int64], priority: NDArray[np.float64], *, run: Run
) -> NDArray[np.bool_]: ...
def printed_descent(
    samples: NDArray[np.float64],
    *,
    alpha: float,
    gamma: float,
    mu: float,
    epsilon: float,
    bound_logdet: bool,
    extra_edges: int | None,
    leaf_size: int | None,
    run: Run,
) -> Solution: ...
def solve(
    factor: NDArray[np.float64],
    noise: NDArray[np.float64],
    *,
    method: str,
    alpha: float,
    beta: float,
    gamma: float,
    mu: float,
    fit_alpha: bool,
    max_edges: int | None = None,
    allowed: NDArray[np.int64] | None = None,
    completion: tuple[float, NDArray[np.int64] | None, NDArray[np.int64], int | None] | None = None,
    start: tuple[NDArray[np.int64], NDArray[np.float64]] | None = None,
    signed: bool = False,
    prior: tuple[NDArray[np.int64], NDArray[np.float64]] | None = None,
    required: tuple[NDArray[np.int64], NDArray[np.float64]] | None = None,
    tolerance: float = ...,
    max_iterations: int = ...,
    weights_only: bool = False,
    exact_search_up_to: int = ...,
    seed: int = ...,
    run: Run,
) -> Solution: ...
def blended_sums(
    precision: NDArray[np.float64],
    components: NDArray[np.float64],
    factor: NDArray[np.float64],
    shares: Sequence[float],
    *,
    values: NDArray[np.float64],
    row_weights: NDArray[np.float64],
    run: Run,
) -> list[tuple[float, float]]: ...
def cheapest_pairs(
    factor: NDArray[np.float64],
    noise: NDArray[np.float64],
    *,
    count: int,
    signed: bool = False,
    exact_search_up_to: int = ...,
    run: Run,
) -> Solution: ...
def data_unit(
    factor: NDArray[np.float64], noise: NDArray[np.float64], *, signed: bool = False, run: Run
) -> float: ...

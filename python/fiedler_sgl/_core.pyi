from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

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

class Sampler:
    nearest_cost: float
    columns: NDArray[np.int64]
    n_blocks: int
    diagonal: NDArray[np.float64]
    scales: NDArray[np.float64]
    alpha: float
    trust: float
    error: float
    new_share: float
    def __init__(
        self,
        root: NDArray[np.float64],
        *,
        deviation: NDArray[np.float64],
        columns: NDArray[np.int64],
        seen: NDArray[np.float64],
        scale_centres: NDArray[np.float64],
        levels: tuple[
            NDArray[np.int64], NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]
        ],
        allowed: NDArray[np.int64] | None,
        frequent: NDArray[np.int64],
        rare: NDArray[np.int64],
        signed: bool,
        dense: bool,
        n_partners: int,
        block_size: int,
        n_samples: float,
        seed: int,
        run: Run,
    ) -> None: ...
    def add_chain(
        self,
        pairs: NDArray[np.int64],
        weights: NDArray[np.float64],
        scales: NDArray[np.float64],
        alpha: float,
        prior: Sequence[float],
        *,
        seed: int,
        run: Run,
    ) -> None: ...
    def advance(
        self,
        n_sweeps: int,
        *,
        first_samples: float,
        last_samples: float,
        hyperprior: Sequence[float],
        extends: bool,
        n_draws: int,
        first_chain: int,
        run: Run,
    ) -> NDArray[np.float32]: ...
    def end_burn_in(self) -> None: ...
    def weigh_pairs(
        self,
        values: NDArray[np.float64],
        *,
        location: NDArray[np.float64],
        deviation: NDArray[np.float64],
        row_factors: NDArray[np.float64],
        table_factor: float,
        run: Run,
    ) -> None: ...
    def renew(self, *, seed: int, run: Run) -> None: ...
    def pairs(
        self, least: float, burn_in_share: float
    ) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]: ...
    def correlation_counts(self) -> NDArray[np.float64]: ...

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
def refit_gaussian(
    factor: NDArray[np.float64],
    noise: NDArray[np.float64],
    pairs: NDArray[np.int64],
    *,
    most_neighbours: int,
    run: Run,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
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

class Selection:
    pairs: NDArray[np.int64]
    weights: NDArray[np.float64]
    indices: NDArray[np.int64]
    fiedler_value: float
    fiedler_vector: NDArray[np.float64]
    converged: bool
    upper_bound: float

class FiedlerCut:
    fiedler_value: float
    fiedler_vector: NDArray[np.float64]
    converged: bool
    side: list[bool]
    ratio: float

def fiedler_cut(
    n_nodes: int, pairs: NDArray[np.int64], weights: NDArray[np.float64], run: Run, /
) -> FiedlerCut: ...
def sparsify(
    n_nodes: int,
    pairs: NDArray[np.int64],
    weights: NDArray[np.float64],
    n_edges: int,
    keep: NDArray[np.int64],
    seed: int,
    run: Run,
    /,
) -> Selection: ...
def augment(
    n_nodes: int,
    pairs: NDArray[np.int64],
    weights: NDArray[np.float64],
    n_new: int,
    candidates: NDArray[np.int64],
    candidate_weights: NDArray[np.float64],
    seed: int,
    run: Run,
    /,
) -> Selection: ...
def augment_anywhere(
    n_nodes: int,
    pairs: NDArray[np.int64],
    weights: NDArray[np.float64],
    n_new: int,
    weight: float,
    seed: int,
    run: Run,
    /,
) -> Selection: ...
def printed_sparsify(
    n_nodes: int, pairs: NDArray[np.int64], weights: NDArray[np.float64], n_edges: int, run: Run, /
) -> Selection: ...

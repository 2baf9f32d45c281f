"""A covariance matrix as a problem, with surrogate samples to tune on."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg

from .._common.runtime import single_blas_thread
from .._input.covariance import as_covariance
from .._input.options import Options
from .._moments.table import Table
from .._types import Floats
from .problem import Problem, problem_on

_MOST_SAMPLES = 4000  # with more, the ridge hardly matters


def covariance_problem(S: Any, n_samples: int, options: Options) -> Problem:
    names, kept, root, rank, notes = as_covariance(
        S, n_samples, drop_constant=options.drop_constant
    )
    with single_blas_thread:
        surrogates = _surrogates(root, rank, n_samples, options.random_state)
    exact = Table(root * np.sqrt(len(root)), np.zeros(root.shape[1]), None, False, n_samples)
    problem = problem_on(surrogates, names, kept, options)
    return replace(problem, exact=exact, notes=[*notes, *problem.notes])


def _surrogates(root: Floats, rank: int, n_samples: int, seed: int) -> Floats:
    """Given their covariance, Gaussian samples are a uniformly random rotation of any root of it.

    A rank of K − 1 is the mark of centring; one row more than the rank would be predictable from
    the others, and leak.
    """
    n_rows = min(n_samples - (rank == n_samples - 1), max(_MOST_SAMPLES, rank))
    root = root[:n_rows]
    gaussian = np.random.default_rng(seed).standard_normal((len(root), n_rows)).T
    rotation, triangle = linalg.qr(gaussian, mode="economic")
    samples: Floats = np.sqrt(n_rows) * (rotation * np.sign(triangle.diagonal())) @ root
    return samples

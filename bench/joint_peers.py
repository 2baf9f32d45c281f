"""GGLasso and nilearn on related tables. Both see standardised nodes, which suit them best."""

import contextlib
import io
import time
import warnings
from typing import NamedTuple

import numpy as np

from fiedler_sgl._types import Floats

# The best couplings lie beyond the grid of GGLasso's own model selection.
_SPARSITIES = np.geomspace(0.3, 0.003, 6)
_COUPLINGS = np.geomspace(1, 0.01, 6)


class Path(NamedTuple):
    """Each table's precision at each setting, of which hindsight takes the best."""

    precisions: list[Floats]
    seconds: float


def _standardised(tables: list[Floats]) -> tuple[list[Floats], Floats]:
    deviations = np.array([X.std(axis=0) for X in tables])
    products = deviations[:, :, None] * deviations[:, None, :]
    return [(X - X.mean(axis=0)) / X.std(axis=0) for X in tables], products


def gglasso(tables: list[Floats], penalty: str) -> Path:
    """The group ("GGL") or fused ("FGL") lasso, with its default model selection."""
    from gglasso.problem import glasso_problem

    scaled, products = _standardised(tables)
    S, sizes = np.array([Z.T @ Z / len(Z) for Z in scaled]), np.array([len(Z) for Z in scaled])
    with contextlib.redirect_stdout(io.StringIO()):
        # Numba compiles outside the clock.
        few = {"lambda1": 0.1, "lambda2": 0.1}
        glasso_problem(S[:, :3, :3].copy(), sizes, reg=penalty, reg_params=few).solve()
        began = time.process_time()
        problem = glasso_problem(S, sizes, reg=penalty)
        problem.model_selection()
    return Path([problem.solution.precision_ / products], time.process_time() - began)


def gglasso_grid(tables: list[Floats], penalty: str) -> Path:
    from gglasso.solver.admm_solver import ADMM_MGL

    scaled, products = _standardised(tables)
    S = np.array([Z.T @ Z / len(Z) for Z in scaled])
    start, found = np.array([np.eye(S.shape[1])] * len(S)), []
    with contextlib.redirect_stdout(io.StringIO()):
        began = time.process_time()
        for sparsity in _SPARSITIES:
            for coupling in _COUPLINGS:
                solution, _ = ADMM_MGL(S, sparsity, coupling, penalty, start, tol=1e-5, rtol=1e-4)
                start = solution["Omega"]
                found.append(solution["Theta"])
    return Path([theta / products for theta in found], time.process_time() - began)


def nilearn(tables: list[Floats]) -> Path:
    from nilearn.connectome import GroupSparseCovarianceCV

    scaled, products = _standardised(tables)
    began = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        precisions = GroupSparseCovarianceCV().fit(scaled).precisions_
    return Path([precisions.transpose(2, 0, 1) / products], time.process_time() - began)

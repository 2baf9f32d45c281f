"""The rivals of accuracy.py, each with hindsight: at its best on the very case and measure."""

import contextlib
import io
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.neighbors import kneighbors_graph

from accuracy_cases import Split
from fiedler_sgl import metrics
from fiedler_sgl._common.edge_lists import laplacian_of
from fiedler_sgl._types import Floats
from fiedler_sgl.baselines import Estimate

_NEIGHBOURS = range(1, 11)
_PENALTIES = 0.8 * 0.74 ** np.arange(20)


class Form(NamedTuple):
    """How the graphical lasso is set up."""

    standardize: bool
    penalize_diagonal: bool


# scikit-learn's on the data, the same on standardised data, and that of R's huge.
FORMS = (Form(False, False), Form(True, False), Form(True, True))


def lasso_path(X: Floats, form: Form) -> Iterator[Estimate]:
    """The graphical lasso at falling penalties, by GGLasso: scikit-learn's fails at small ones."""
    from gglasso.solver.single_admm_solver import ADMM_SGL

    scale = X.std(axis=0)
    if not form.standardize:
        scale = np.full_like(scale, np.sqrt(np.mean(scale**2)))
    S = np.cov(X / scale, rowvar=False, bias=True)
    precision = identity = np.eye(len(S))
    for penalty in _PENALTIES:
        shifted = S + form.penalize_diagonal * penalty * identity
        with contextlib.redirect_stdout(io.StringIO()):
            fitted = ADMM_SGL(shifted, penalty, precision, rho=penalty, tol=1e-5, rtol=1e-3)[0]
        precision = (fitted["Theta"] + fitted["Theta"].T) / 2
        yield Estimate(precision / np.outer(scale, scale), X.mean(axis=0), penalty)


def lasso_recovery(truth: sparse.csr_array, X: Floats) -> Floats:
    """The relative error and the edge F1 of each form at each penalty down to 0.04."""
    estimates = (e for form in FORMS for e in islice(lasso_path(X, form), 11))
    return np.array(
        [(metrics.relative_error(e, truth), metrics.edge_f1(e, truth)) for e in estimates]
    )


def lasso_prediction(split: Split) -> Floats:
    """The error of each form at each penalty. A path is cut once it has clearly turned upward."""
    paths = []
    for form in FORMS:
        errors: list[float] = []
        for estimate in lasso_path(split.train, form):
            errors.append(split.error(estimate))
            if errors[-1] > 1.01 * min(errors):
                break
        paths.append(np.pad(errors, (0, len(_PENALTIES) - len(errors)), mode="edge"))
    return np.concatenate(paths)


def neighbour_graphs(X: Floats) -> list[sparse.csr_array]:
    """Each node joined to its k nearest, for each k."""
    halves = (kneighbors_graph((X - X.mean(axis=0)).T, k) for k in _NEIGHBOURS)
    return [sparse.csr_array(half.maximum(half.T)) for half in halves]


def neighbour_recovery(truth: sparse.csr_array, X: Floats) -> tuple[float, float]:
    """All edges get the one weight that is nearest to the truth."""
    graphs = [graph * (graph * truth).sum() / graph.nnz for graph in neighbour_graphs(X)]
    return (
        min(metrics.relative_error(graph, truth) for graph in graphs),
        max(metrics.edge_f1(graph, truth) for graph in graphs),
    )


def neighbour_prediction(split: Split) -> float:
    """Each node is predicted by the mean of its neighbours."""
    laplacians = (laplacian_of(graph).toarray() for graph in neighbour_graphs(split.train))
    return min(split.error(Estimate(L, split.train.mean(axis=0), 0)) for L in laplacians)

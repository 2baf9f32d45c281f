"""`fit`: input → moments → coefficients → core → result."""

from typing import Any

import numpy as np

from . import _core
from ._allowed import allowed_pairs, start_edges
from ._checks import is_auto
from ._graph import Graph
from ._input import Layout, as_samples
from ._options import Coefficient, Method, Options, Switch
from ._result import graph_from_solution
from ._runtime import Progress, core_run, progress_bar
from ._screening import usable_nodes, warn_if_covariance
from ._solver import Moments, Penalty, choose_method, solve


def fit(
    X: Any,
    *,
    method: Method = "auto",
    alpha: Coefficient = "auto",
    beta: Coefficient = "auto",
    gamma: Coefficient = "auto",
    mu: Coefficient = "auto",
    degree: float | None = None,
    nodes: Layout = "columns",
    center: bool = True,
    standardize: Switch = "auto",
    robust: bool = True,
    allowed: Any = None,
    drop_constant: bool = False,
    warm_start: Graph | None = None,
    n_threads: int | None = None,
    random_state: int = 0,
    progress: Progress = "auto",
) -> Graph:
    """Learn a sparse, connected graph whose nodes are the columns of X."""
    options = Options(
        method=method,
        alpha=alpha,
        beta=beta,
        gamma=gamma,
        mu=mu,
        degree=degree,
        center=center,
        standardize=standardize,
        robust=robust,
        drop_constant=drop_constant,
        n_threads=n_threads,
        random_state=random_state,
        progress=progress,
    )
    samples = as_samples(X, nodes)
    kept = usable_nodes(samples, drop_constant=drop_constant)
    warn_if_covariance(samples.values)
    names = [name for name, keep in zip(samples.names, kept, strict=True) if keep]
    values = samples.values[:, kept]
    n_samples, n_nodes = values.shape
    pairs = allowed_pairs(allowed, samples.names, kept)
    method = choose_method(method, n_nodes)

    location = np.nanmean(values, axis=0) if center else np.zeros(n_nodes)
    centred = np.nan_to_num(values - location)
    scale = centred.std(axis=0) if standardize is True else np.ones(n_nodes)
    scale /= np.exp(np.log(scale).mean())
    moments = Moments((centred / scale).T / np.sqrt(n_samples), np.zeros(n_nodes))
    with progress_bar(progress, "fit") as observer, core_run(n_threads, observer) as run:
        unit = _core.data_unit(*moments, run=run)
        penalty = Penalty(
            alpha=None if is_auto(alpha) else float(alpha),
            beta=100 * unit**2 / n_samples if is_auto(beta) else float(beta),
            gamma=0.5 * unit if is_auto(gamma) else float(gamma),
            mu=0.0 if is_auto(mu) else float(mu),
            degree=9.0 if options.tunes_sparsity else degree,
        )
        solution = solve(
            moments,
            penalty,
            method=method,
            run=run,
            allowed=pairs,
            start=start_edges(warm_start, names, pairs),
            start_alpha=warm_start.params["alpha"] if warm_start else 1.0,
            seed=random_state,
        )
    params = {
        "method": method,
        "alpha": solution.alpha,
        "beta": penalty.beta,
        "gamma": penalty.gamma,
        "mu": solution.mu,
        "degree": penalty.degree,
        "center": bool(center),
        "standardize": standardize is True,
        "robust": False,
    }
    return graph_from_solution(
        solution,
        names=names,
        params=params,
        n_samples=n_samples,
        location=location,
        scale=scale,
        sample_weights=np.ones(n_samples),
        dropped=[name for name, keep in zip(samples.names, kept, strict=True) if not keep],
    )

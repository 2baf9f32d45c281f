"""Rivals as the benchmarks use them."""

import numpy as np
from sklearn.covariance import LedoitWolf

from fiedler_sgl._types import Floats
from fiedler_sgl.baselines import Estimate
from fiedler_sgl.baselines._estimate import path
from fiedler_sgl.baselines._methods import METHODS


def penalty_path(name: str, X: Floats, n_penalties: int = 19) -> list[Estimate]:
    """A baseline at every penalty of a fine grid. Taking the best of them is hindsight."""
    method = METHODS[name]
    coarse = method.penalties(np.cov(X, rowvar=False, bias=True).astype(np.float64))
    return list(path(method, X, np.geomspace(coarse[0], coarse[-1], n_penalties)))


def ledoit_wolf(X: Floats) -> Estimate:
    fitted = LedoitWolf().fit(X)
    return Estimate(fitted.precision_, fitted.location_, fitted.shrinkage_)

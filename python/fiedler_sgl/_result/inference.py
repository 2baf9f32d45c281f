"""Interpolation and denoising of new samples by a graph's Gaussian model."""

from functools import cache
from typing import Any, Literal

import numpy as np
from scipy.optimize import brentq

from .._common.arguments import check_number
from .._common.runtime import single_blas_thread
from .._gaussian.conditional import conditional_mean
from .._gaussian.factor_model import Precision
from .._tables.columns.samples import Layout
from .._types import Floats
from .alignment import match
from .record import GraphRecord, model_of

# The noise variance is a single number, so this many cells are enough to estimate it.
_CELLS_FOR_NOISE = 200_000
# The relative error of the estimated trace is about one over the square root of this number.
_CELLS_OF_PROBES = 20_000


def posterior_mean(
    graph: GraphRecord, Y: Any, nodes: Layout, *, noise: float | Literal["auto"]
) -> Any:
    check_number("noise", noise, or_auto=True)
    values, restore = match(graph, Y, nodes)
    with single_blas_thread:
        precision, centred = model_of(graph).inverse(), values - graph.location
        variance = likeliest_noise(precision, centred) if noise == "auto" else float(noise)
        # Noise below the rounding error of the smallest conditional variance is set to zero,
        # because its inverse could overflow.
        variance *= variance * precision.diagonal().max() > 1e-16
        mean = conditional_mean(precision, centred, variance) + graph.location
    # Observed values are copied, because subtracting and adding the mean changes their last bits.
    return restore(mean if variance else np.where(np.isnan(values), mean, values))


def likeliest_noise(precision: Precision, centred: Floats) -> float:
    """Return the maximum-likelihood estimate of the variance σ² of white noise in the samples.

    Let C be the covariance of the observed values y, noise included. At the maximum, ‖C⁻¹y‖² = tr
    C⁻¹. Since y − E[x | y] = σ² C⁻¹y, both sides can be computed from conditional means. The trace
    is estimated with random probe vectors (Hutchinson 1989, Commun. Stat. Simul. Comput. 18:1059).
    """
    centred = centred[~np.isnan(centred).all(axis=1)]
    samples = centred[:: max(centred.size // _CELLS_FOR_NOISE, 1)]
    power = float(np.nanmean(samples**2)) if samples.size else 0.0
    if power == 0:
        return 0.0
    repeats = -(-_CELLS_OF_PROBES // samples.size)
    gaps = np.tile(np.isnan(samples), (repeats, 1))
    probes = np.where(gaps, np.nan, np.random.default_rng(0).choice([-1.0, 1.0], gaps.shape))

    @cache
    def excess(log_noise: float) -> float:
        noise = np.exp(log_noise)
        residuals = samples - conditional_mean(precision, samples, noise)
        trace = np.nansum(probes * (probes - conditional_mean(precision, probes, noise))) / repeats
        return float(np.log(max(np.nansum(residuals**2) / (noise * trace), 1e-300)))

    least, most = np.log(1e-4 / precision.diagonal().max()), np.log(2 * power)
    if least >= most or excess(least) <= 0:
        return 0.0
    return power if excess(most) >= 0 else float(np.exp(brentq(excess, least, most, xtol=0.01)))

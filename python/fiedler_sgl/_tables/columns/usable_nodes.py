"""Checks that a table of samples must pass before a graph can be learned from it."""

import numpy as np

from ..._common.messages import listing
from ..._common.samples import faults_of, spread_and_size
from ..._types import Floats, Mask, Name, warn
from .samples import Samples

# β scales with the fourth power of the data's unit, and must fit in a double.
_MAGNITUDES = (1e-60, 1e60)
_UNLIKE_SCALES = 100.0  # nodes in one unit seldom differ by more


def usable_nodes(samples: Samples, *, drop_constant: bool) -> Mask:
    """Return the nodes to keep, or raise ValueError if the data cannot give a graph."""
    values = samples.values
    n_samples, n_nodes = values.shape
    if n_nodes < 2:
        raise ValueError(
            f"a graph needs at least 2 nodes, but X has {n_nodes} node(s) and {n_samples} "
            'sample(s); nodes are columns unless nodes="rows"'
        )
    if n_samples < 2:
        raise ValueError(
            f"at least 2 samples are needed, but X has {n_samples} sample(s) of {n_nodes} nodes"
        )

    spread, size = spread_and_size(values)
    kept = keep_unless(faults_of(values, spread, size), samples, drop_constant=drop_constant)
    check_magnitudes(spread, size, kept, samples)
    return kept


def keep_unless(faults: dict[str, Mask], samples: Samples, *, drop_constant: bool) -> Mask:
    """Return the nodes without a fault. A faulty node is an error, unless it may be dropped."""
    kept: Mask = ~np.logical_or.reduce(list(faults.values()))
    found = "; ".join(
        f"{fault}: {listing(samples.names[i] for i in np.flatnonzero(nodes))}"
        for fault, nodes in faults.items()
        if nodes.any()
    )
    if kept.sum() < 2:
        raise ValueError(f"a graph needs at least 2 nodes that vary ({found})")
    if found and not drop_constant:
        raise ValueError(
            f"some nodes say nothing about the graph ({found}); "
            "use drop_constant=True to leave them out"
        )
    return kept


def check_magnitudes(spread: Floats, size: Floats, kept: Mask, samples: Samples) -> None:
    extreme = kept & ((spread < _MAGNITUDES[0]) | (size > _MAGNITUDES[1]))
    if extreme.any():
        raise ValueError(
            f"the values of {listing(samples.names[i] for i in np.flatnonzero(extreme))} are "
            f"too large or too small: their scale must lie between {_MAGNITUDES[0]:g} and "
            f"{_MAGNITUDES[1]:g}, so change their unit"
        )


def warn_if_covariance(values: Floats) -> None:
    """Warn of a symmetric matrix, which is far more likely to be a covariance than samples."""
    if values.shape[0] == values.shape[1] > 2 and is_symmetric(values):
        warn(
            "X is square and symmetric, so it looks like a covariance matrix, but it was read as "
            "samples; pass a covariance to fiedler_sgl.fit_covariance(S, n_samples=...)"
        )


def is_symmetric(matrix: Floats) -> bool:
    """Test symmetry up to the rounding of single precision or of a text file."""
    return bool(np.abs(matrix - matrix.T).max() <= 1e-6 * np.abs(matrix).max())


def warn_if_scales_differ(variance: Floats, names: list[Name]) -> None:
    """Warn of very unequal scales, under which the nodes of least variance become hubs."""
    ratio = np.sqrt(variance.max() / variance.min())
    if ratio > _UNLIKE_SCALES:
        warn(
            f"node {names[variance.argmax()]!r} varies {ratio:.3g} times as much as "
            f"{names[variance.argmin()]!r}, so the graph will mostly show the scales; "
            "use standardize=True unless the nodes share a unit"
        )

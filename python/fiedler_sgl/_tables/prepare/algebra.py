"""Linear algebra on tables: principal components, nearest neighbours and regression with gaps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, eigsh

from ..._types import Floats, Integers
from .parts import columns_of, node_sample
from .scores import filled

_DENSE_UP_TO = 500  # rows or columns; above this, Lanczos iteration is faster

_BLOCK = 1024  # partners that are compared at a time

_RIDGE = 1e-10  # of the mean diagonal, so that an unidentified coefficient is zero
_HELD = 4_000_000  # numbers in the normal equations that are held at a time


class Components(NamedTuple):
    """The left singular vectors and their singular values, the largest first."""

    patterns: Floats
    strengths: Floats


def leading_components(table: Floats, count: int) -> Components:
    n_rows, size = len(table), min(table.shape)
    count = min(count, size)
    if size > max(_DENSE_UP_TO, 4 * count) and table.any():
        gram = LinearOperator((n_rows, n_rows), lambda x: table @ (x @ table), dtype=np.float64)
        squares, vectors = eigsh(gram, count, v0=np.cos(np.arange(n_rows) ** 2), tol=1e-8)
    else:
        gram = table @ table.T if n_rows == size else table.T @ table
        squares, vectors = linalg.eigh(
            gram, subset_by_index=(size - count, size - 1), check_finite=False
        )
        if n_rows > size:
            vectors = np.linalg.qr(table @ vectors[:, ::-1])[0][:, ::-1]
    return Components(vectors[:, ::-1], np.sqrt(np.maximum(squares[::-1], 0.0)))


class Neighbours(NamedTuple):
    """Pairs of nodes, each once, with the strongest correlation first.

    Attributes:
        ends: A row of nodes, and a row of their partners.
        closest: Each sampled node's strongest correlation.
    """

    ends: Integers
    correlations: Floats
    closest: Floats


def nearest_neighbours(
    values: Floats, as_units: Callable[[Floats], Floats], count: int = 1
) -> Neighbours:
    """Find the `count` most correlated nodes for each of a sample of nodes.

    `as_units` must centre any columns and scale them to length 1.
    """
    n_nodes, count = values.shape[1], min(count, values.shape[1] - 1)
    sample = node_sample(n_nodes)
    own, rows, found = as_units(columns_of(values, sample)), np.arange(len(sample)), []
    for first in range(0, n_nodes, _BLOCK):
        others = own if len(sample) == n_nodes else as_units(values[:, first : first + _BLOCK])
        products = own.T @ others
        strengths = np.abs(products)
        within = (first <= sample) & (sample < first + _BLOCK)
        strengths[within, sample[within] - first] = -1
        for _ in range(count):
            best = strengths.argmax(axis=1)
            found.append((first + best, products[rows, best], strengths[rows, best]))
            strengths[rows, best] = -1
    partners, correlations, strengths = map(np.array, zip(*found, strict=True))
    nearest = np.argsort(-strengths, axis=0, kind="stable")[:count], rows
    ends = np.stack([np.tile(sample, count), partners[nearest].ravel()])
    correlations = correlations[nearest].ravel()
    kept = np.unique(ends.min(axis=0) * n_nodes + ends.max(axis=0), return_index=True)[1]
    kept = kept[np.argsort(-np.abs(correlations[kept]))]
    return Neighbours(ends[:, kept], correlations[kept], strengths.max(axis=0))


def coefficients(design: Floats, targets: Floats, weights: Floats | None = None) -> Floats:
    """Regress each target on the design, over its observed rows, with optional row `weights`."""
    weighted = design if weights is None else design * weights[:, None]
    size = design.shape[1]
    normal, moments = weighted.T @ design, weighted.T @ filled(targets)
    ridge = _RIDGE * (normal.trace() / size or 1.0) * np.eye(size)
    found = np.asarray(np.linalg.solve(normal + ridge, moments), dtype=np.float64)

    seen = ~np.isnan(targets)
    gappy = np.flatnonzero(~seen.all(axis=0))
    step = max(_HELD // (size * len(design)), 1)
    for start in range(0, len(gappy), step):
        block = gappy[start : start + step]
        normals = (weighted.T * seen.T[block, None, :]) @ design + ridge
        found[:, block] = np.linalg.solve(normals, moments.T[block, :, None])[..., 0].T
    return found

"""A covariance that is the inverse of a sparse matrix plus a term of low rank."""

from typing import NamedTuple

from scipy import sparse

from .._types import Floats


class FactorModel(NamedTuple):
    """Σ = precision⁻¹ + loadings · loadingsᵀ, where `loadings` has one row a node."""

    precision: sparse.csr_array
    loadings: Floats

"""A covariance that is the inverse of a sparse matrix plus a term of low rank."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import blas, lapack

from .._common.memory import check_memory
from .._types import Floats, Mask

# This allows for the matrix and one copy, because almost any use of the matrix makes a copy.
_BYTES_AN_ENTRY = 16


@dataclass(frozen=True)
class WoodburyInverse:
    """The symmetric matrix base − downdate · downdateᵀ, which only `toarray` forms."""

    base: sparse.csr_array
    downdate: Floats

    def __matmul__(self, vectors: Floats) -> Floats:
        product: Floats = self.base @ vectors
        if self.downdate.size:
            product -= self.downdate @ (self.downdate.T @ vectors)
        return product

    def diagonal(self) -> Floats:
        diagonal: Floats = self.base.diagonal() - np.einsum("ij,ij->i", *[self.downdate] * 2)
        return diagonal

    def block(self, nodes: Mask) -> "WoodburyInverse":
        return WoodburyInverse(self.base[nodes][:, nodes], self.downdate[nodes])

    def toarray(self) -> Floats:
        return _updated(_dense(self.base, "the dense precision"), -1, self.downdate)


Precision = sparse.csr_array | WoodburyInverse


class FactorModel(NamedTuple):
    """The covariance Σ = precision⁻¹ + loadings · loadingsᵀ, with a row of loadings per node."""

    precision: sparse.csr_array
    loadings: Floats

    def inverse(self) -> WoodburyInverse:
        """Return Σ⁻¹ = P − PL (I + LᵀPL)⁻¹ LᵀP, for the precision P and the loadings L.

        This is Woodbury's identity (Hager 1989, SIAM Rev. 31:221).
        """
        images, root = self._capacitance()
        return WoodburyInverse(self.precision, np.asarray(np.linalg.solve(root, images.T).T, float))

    def log_capacitance(self) -> float:
        """Return log det(I + LᵀPL), which equals log det Σ + log det P by the determinant lemma."""
        return float(2 * np.log(self._capacitance()[1].diagonal()).sum())

    def toarray(self) -> Floats:
        factor = linalg.cholesky(_dense(self.precision, "the dense covariance"), overwrite_a=True)
        return _updated(lapack.dpotri(factor, overwrite_c=True)[0], 1, self.loadings)

    def _capacitance(self) -> tuple[Floats, Floats]:
        """Return PL and the lower Cholesky factor of I + LᵀPL."""
        loadings = self.loadings
        if loadings.shape[1] > len(loadings):
            loadings = linalg.qr(loadings.T, mode="raw")[1].T
        images = self.precision @ loadings
        return images, np.linalg.cholesky(np.eye(loadings.shape[1]) + loadings.T @ images)


def _dense(matrix: sparse.csr_array, what: str) -> Floats:
    """Convert to a dense matrix in Fortran order, so that LAPACK can work in place."""
    n_nodes = matrix.shape[0]
    remedy = (
        "graph.precision is sparse, and interpolate, denoise, score and mahalanobis work without "
        "a dense matrix"
    )
    check_memory(_BYTES_AN_ENTRY * n_nodes**2, f"{what} of {n_nodes} nodes", remedy)
    dense: Floats = matrix.toarray(order="F")
    return dense


def _updated(upper: Floats, sign: int, columns: Floats) -> Floats:
    """Add sign · columns · columnsᵀ, in place, to the symmetric matrix with this upper triangle."""
    if columns.size:
        upper = blas.dsyrk(sign, columns, beta=1.0, c=upper, overwrite_c=True)
    for node in range(len(upper)):
        upper[node + 1 :, node] = upper[node, node + 1 :]
    return upper.T

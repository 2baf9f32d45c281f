"""Arrays and sparse matrices as members of an .npz archive, checked as they are read."""

import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._common.streams import read_member
from .._types import Floats, Integers

# Scaling rows and then columns leaves a symmetric matrix asymmetric in its last bits.
_ASYMMETRY = 1e-9


def flatten(arrays: Mapping[str, Any], folder: str) -> dict[str, Any]:
    """A sparse matrix becomes two arrays: the positions of its entries, and their values."""
    flat = {}
    for name, array in arrays.items():
        if sparse.issparse(array):
            entries = sparse.coo_array(array)
            flat[f"{folder}{name}/pairs"] = np.column_stack([entries.row, entries.col])
            flat[f"{folder}{name}/values"] = entries.data.astype(np.float64)
        else:
            flat[folder + name] = np.asarray(array)
    return flat


@dataclass(frozen=True)
class Members:
    """One folder of an archive. In a shape, None stands for any length."""

    archive: zipfile.ZipFile
    folder: str
    what: str

    def __contains__(self, name: str) -> bool:
        return f"{self.folder}{name}.npy" in self.archive.namelist()

    def require(self, condition: object, fault: str) -> None:
        if not condition:
            raise ValueError(f"{self.what} is damaged: {fault}")

    def array(self, name: str) -> NDArray[Any]:
        return read_member(self.archive, f"{self.folder}{name}", self.what)

    def floats(self, name: str, *shape: int | None, finite: bool = True) -> Floats:
        array = self._shaped(name, shape, "f").astype(np.float64)
        self.require(not finite or np.isfinite(array).all(), f"{name} is not finite")
        return array

    def integers(self, name: str, *shape: int | None) -> Integers:
        return self._shaped(name, shape, "i").astype(np.int64)

    def matrix(self, name: str, n_nodes: int) -> sparse.csr_array:
        values = self.floats(f"{name}/values", None)
        pairs = self.integers(f"{name}/pairs", len(values), 2)
        self.require(np.all((pairs >= 0) & (pairs < n_nodes)), f"{name} has an entry outside it")
        matrix = sparse.csr_array((values, tuple(pairs.astype(np.int32).T)), (n_nodes, n_nodes))
        symmetric = abs(matrix - matrix.T).max() <= _ASYMMETRY * abs(matrix).max()
        self.require(symmetric, f"{name} is not symmetric")
        return matrix

    def _shaped(self, name: str, shape: tuple[int | None, ...], kind: str) -> NDArray[Any]:
        array = self.array(name)
        fits = array.ndim == len(shape) and all(
            wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
        )
        self.require(fits and array.dtype.kind == kind, f"{name} has the wrong shape or type")
        return array

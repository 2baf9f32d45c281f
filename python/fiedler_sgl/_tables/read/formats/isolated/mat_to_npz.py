"""A script: one variable of the .mat file on standard input, as .npz on standard output."""

import io
import sys

import numpy as np
from scipy import sparse
from scipy.io import loadmat


def convert(content: bytes, key: str) -> bytes:
    found = loadmat(io.BytesIO(content), variable_names=[key, "names"], squeeze_me=True)
    table = found[key]
    if sparse.issparse(table):
        # SciPy 1.15 and 1.16 return COO. The arrays are those of scipy.sparse.save_npz.
        table = table.tocsc()
        arrays = {
            key: getattr(table, key) for key in ("format", "data", "indices", "indptr", "shape")
        }
    else:
        arrays = {"X": table}
    if "names" in found:
        names = np.ravel(found["names"])
        arrays["names"] = (
            np.array([str(name) for name in names]) if names.dtype.hasobject else names
        )
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    return archive.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(convert(sys.stdin.buffer.read(), sys.argv[1]))

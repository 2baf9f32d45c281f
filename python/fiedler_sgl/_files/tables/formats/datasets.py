"""Arrays out of an HDF5 file, each checked for its size before it is read."""

from typing import Any

from ...streams import check_size
from ..matrix import compressed

_BYTES_AN_ENTRY = 16  # as stored, and as a double


def array(dataset: Any) -> Any:
    size = dataset.size * max(_BYTES_AN_ENTRY, dataset.dtype.itemsize)
    check_size(size, f"{dataset.name}, of shape {dataset.shape},")
    return dataset[()]


def strings(dataset: Any) -> list[str]:
    return as_strings(array(dataset))


def as_strings(entries: Any) -> list[str]:
    return [e.decode(errors="replace") if isinstance(e, bytes) else str(e) for e in entries]


def sparse_in(group: Any, form: str, shape: Any) -> Any:
    values, indices, pointers = (array(group[key]) for key in ("data", "indices", "indptr"))
    return compressed(form, values, indices, pointers, shape)

"""Arrays out of an HDF5 file, each checked for its size before it is read."""

from collections.abc import Iterator
from typing import Any

from ...._common.streams import check_size, parsing
from ..entries import Block, Entries, compressed

_BYTES_AN_ENTRY = 16  # as stored, and as a double


def array(dataset: Any) -> Any:
    size = dataset.size * max(_BYTES_AN_ENTRY, dataset.dtype.itemsize)
    check_size(size, f"{dataset.name}, of shape {dataset.shape},")
    return dataset[()]


def strings(dataset: Any) -> list[str]:
    return as_strings(array(dataset))


def as_strings(entries: Any) -> list[str]:
    return [e.decode(errors="replace") if isinstance(e, bytes) else str(e) for e in entries]


def sparse_in(group: Any, form: str, shape: Any) -> Entries:
    check_size(group["indices"].size, f"{group.name}, of {group['indices'].size} entries,")
    return _guarded(
        compressed(form, group["data"], group["indices"], array(group["indptr"]), shape)
    )


def dense_in(dataset: Any) -> Any:
    if dataset.ndim != 2 or dataset.dtype.kind not in "biuf":
        return array(dataset)
    check_size(dataset.size, f"{dataset.name}, of shape {dataset.shape},")
    return _guarded(Entries.of(dataset))


def _guarded(entries: Entries) -> Entries:
    """Report errors as a damaged file, also when they occur later as the entries are read."""

    def blocks() -> Iterator[Block]:
        with parsing("the HDF5 file"):
            yield from entries.blocks()

    return Entries(entries.shape, blocks)

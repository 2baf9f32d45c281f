"""HDF5 files, which may hold AnnData, BIOM or 10x data."""

from ...._common.streams import library_for, parsing
from ..matrix import Matrix
from ..request import Request
from ..source import Source
from . import biom, h5ad, tenx


def recognises(source: Source) -> bool:
    return source.head.startswith(b"\x89HDF")


def read(source: Source, request: Request) -> Matrix:
    h5py = library_for("HDF5 (such as .h5ad or BIOM)", "h5py", "hdf5")
    # Opened by its path, the file would clash with the lock of a program that has it open.
    stream = request.open_files.enter_context(source.seekable())
    with parsing("the HDF5 file"):
        file = request.open_files.enter_context(h5py.File(stream, "r"))
        for form in (h5ad, biom, tenx):
            if form.is_hdf5(file):
                matrix: Matrix = form.read_hdf5(file, request)
                return matrix
    raise ValueError(
        "this is an HDF5 file, but not .h5ad, BIOM or a 10x matrix; save the table as CSV or .npy"
    )

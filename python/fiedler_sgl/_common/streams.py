"""Writing a file whole or not at all, and reading arrays from files that may be damaged."""

import gzip
import lzma
import math
import os
import secrets
import shutil
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from .extras import require
from .memory import check_memory

FilePath = str | os.PathLike[str]
HEADER = "fiedler_sgl"  # the member of an .npz file that marks it as a saved result
# These errors come from a wrong checksum or an early end, which an intact file cannot have.
_DAMAGE = (EOFError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError)


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a stream that replaces `path` only once it is complete."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        # A pipe or a device must be written to, not replaced.
        with open(path, "wb") as stream:
            yield stream
        return

    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as stream:
            # The only mode on Windows is read-only, and such a draft could not be removed.
            if target.exists() and sys.platform != "win32":
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.errno is None:
            raise
        cause = error.strerror
        if sys.platform == "win32" and isinstance(error, PermissionError) and target.exists():
            cause = "the file cannot be replaced, since it is open in a program or is read-only"
        raise OSError(error.errno, cause, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


class Refusal(ValueError):
    """An error that already has a clear message, which `parsing` therefore does not replace."""


class MissingLibrary(Refusal, ImportError):
    """A file cannot be read without an optional library."""


def library_for(what: str, module: str, extra: str) -> Any:
    """Import the library that reads `what`, or name the format and what to install."""
    try:
        return require(module, extra)
    except ImportError as error:
        raise MissingLibrary(f"the file is {what}, and reading {error}") from error


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Run another library's parser, and turn any exception into a clear error.

    The parser's own message would mean little to a user, and stays in the traceback.
    """
    try:
        yield
    except Refusal:
        raise
    except MemoryError as error:
        raise Refusal(f"{what} needs more memory than this process can have") from error
    except Exception as error:
        if isinstance(error, _DAMAGE) or "truncated file" in str(error):
            raise Refusal(f"{what} is truncated or damaged") from error
        raise Refusal(
            f"{what} cannot be read: it is incomplete, or holds something that this reader does "
            "not know; save it again, if need be in another format"
        ) from error


def check_size(n_bytes: float, what: str) -> None:
    try:
        check_memory(n_bytes, what)
    except ValueError as error:
        raise Refusal(str(error)) from None


def read_npy(stream: IO[bytes], n_bytes: int, what: str) -> NDArray[Any]:
    """Read an array, but only if the `n_bytes` of the stream can hold what its header declares."""
    with parsing(what):
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
        if dtype.hasobject:
            raise Refusal(f"{what} holds pickled Python objects, which are never loaded")
        # An axis of length zero must not hide a vast length on another axis.
        declared = math.prod(max(length, 1) for length in shape) * max(dtype.itemsize, 1)
        if declared > n_bytes - stream.tell() * (math.prod(shape) * dtype.itemsize > 0):
            raise Refusal(
                f"{what} is truncated or damaged: it declares the shape {shape} "
                f"but has only {n_bytes} bytes"
            )
        check_size(declared, what)
        stream.seek(0)
        array: NDArray[Any] = npy.read_array(stream, allow_pickle=False)
        return array


def read_member(archive: zipfile.ZipFile, name: str, what: str) -> NDArray[Any]:
    """Read one array of an .npz archive."""
    what = f"array {name!r} of {what}"
    if f"{name}.npy" not in archive.namelist():
        raise Refusal(f"{what} is absent, so the file is damaged")
    with parsing(what), archive.open(f"{name}.npy") as stream:
        array = read_npy(stream, archive.getinfo(f"{name}.npy").file_size, what)
        # The checksum is only compared at the end of the member.
        if stream.read(1):
            raise Refusal(f"{what} is damaged: it is longer than its header declares")
        return array

"""The bytes of a path or an open file, unpacked if they are compressed, and read when asked for."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from ..._common.streams import FilePath, check_size, parsing
from .decoding import opening_of
from .request import Request

Readable = FilePath | IO[bytes] | IO[str]

_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh[1-9]1AY": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
# Text takes several times its size once it is split into cells.
GROWTH = 8
_HEAD, _CHUNK = 1 << 12, 1 << 22  # bytes that tell a format, and that are read at a time


@dataclass
class Source:
    """The content from which a format is recognised and read.

    `stored` is a file's path, or what a stream held: a str if that was open as text.
    """

    stored: Path | bytes | str
    path: Path | None = None
    compression: tuple[str, Callable[..., Any]] | None = None

    def chunks(self, size: int = _CHUNK) -> Iterator[bytes]:
        stored = (
            self.stored.encode(errors="replace") if isinstance(self.stored, str) else self.stored
        )
        with open(stored, "rb") if isinstance(stored, Path) else io.BytesIO(stored) as stream:
            if self.compression is None:
                yield from iter(lambda: stream.read(size), b"")
                return
            name, unpack = self.compression
            with parsing(f"the {name} file"), unpack(stream) as unpacked:
                yield from iter(lambda: unpacked.read(size), b"")

    @cached_property
    def head(self) -> bytes:
        return b"" if isinstance(self.stored, str) else next(self.chunks(_HEAD), b"")

    @cached_property
    def opening(self) -> str:
        return opening_of(self.stored if isinstance(self.stored, str) else self.head)

    @cached_property
    def binary(self) -> bytes:
        if self.compression is None and isinstance(self.stored, Path):
            check_size(GROWTH * self.stored.stat().st_size, "reading the file")
            return self.stored.read_bytes()
        return _joined(self.chunks())

    def seekable(self) -> IO[bytes]:
        """Open the content for a library that reads only the parts that it needs."""
        if self.compression is None and isinstance(self.stored, Path):
            return self.stored.open("rb")
        return io.BytesIO(self.binary)

    @cached_property
    def archive(self) -> zipfile.ZipFile | None:
        if not self.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        with parsing("the archive"):
            return zipfile.ZipFile(io.BytesIO(self.binary))

    def take(self) -> bytes | str:
        """Hand the content over, so that its memory is free as soon as it is decoded."""
        content = self.stored if isinstance(self.stored, str) else self.binary
        self.stored = self.binary = b""
        return content


def open_source(readable: Readable, request: Request) -> Source:
    if isinstance(readable, io.TextIOBase):
        return Source(readable.read())
    if not isinstance(readable, str | os.PathLike):
        source = Source(_drained(readable))
    elif (path := Path(readable)).is_file():
        source = Source(path, path)
    else:
        # A pipe can be read only once.
        with open(readable, "rb") as stream:
            source = Source(_drained(stream), path)
    for magic, compression in _COMPRESSIONS.items():
        if re.match(magic, source.head):
            request.notes.append(f"compressed by {compression[0]}")
            return Source(source.stored, source.path, compression)
    return source


def _drained(stream: IO[Any]) -> bytes:
    return _joined(iter(lambda: stream.read(_CHUNK) or None, None))


def _joined(chunks: Iterator[Any]) -> bytes:
    """Read to the end, but stop with an error if the stream would not fit in memory."""
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(GROWTH * content.tell(), "reading the file")
    return content.getvalue()

"""The bytes of a path or an open file, unpacked if they are compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from ..streams import FilePath, check_size, parsing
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


@dataclass
class Source:
    """What a format is told by and read from. Only a file that was open as text gives a str."""

    content: bytes | str
    path: Path | None = None

    @property
    def binary(self) -> bytes:
        return self.content if isinstance(self.content, bytes) else b""

    @cached_property
    def opening(self) -> str:
        return opening_of(self.content)

    @cached_property
    def archive(self) -> zipfile.ZipFile | None:
        if not self.binary.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        with parsing("the archive"):
            return zipfile.ZipFile(io.BytesIO(self.binary))

    def take(self) -> bytes | str:
        """Hand the content over, so that its memory is free as soon as it is decoded."""
        content, self.content = self.content, b""
        return content


def open_source(readable: Readable, request: Request) -> Source:
    if isinstance(readable, io.TextIOBase):
        return Source(readable.read())
    path = None
    if isinstance(readable, str | os.PathLike):
        path = Path(readable)
        check_size(GROWTH * os.path.getsize(readable), "reading the file")
        with open(readable, "rb") as stream:
            content = stream.read() if path.is_file() else _drain(stream)
    else:
        content = _drain(readable)
    for magic, (name, unpack) in _COMPRESSIONS.items():
        if re.match(magic, content):
            request.notes.append(f"compressed by {name}")
            with parsing(f"the {name} file"), unpack(io.BytesIO(content)) as stream:
                return Source(_drain(stream), path)
    return Source(content, path)


def _drain(stream: IO[Any]) -> bytes:
    """Read to the end, but give up on a stream that has none within the memory."""
    content = io.BytesIO()
    while chunk := stream.read(1 << 24):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(GROWTH * content.tell(), "reading the file")
    return content.getvalue()

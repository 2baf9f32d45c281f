"""The content of a path or an open file: read on demand, decompressed, and decoded as text."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from ..._common.streams import FilePath, check_size, parsing
from .request import Request, advice

Readable = FilePath | IO[bytes] | IO[str]

_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh[1-9]1AY": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
# Text takes several times its size once it is split into cells.
GROWTH = 8
_HEAD, _CHUNK = 1 << 12, 1 << 22  # bytes that tell a format, and that are read at a time

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949", "mac_roman")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,6}[^\0-\x7f]\w{0,6}")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_BINARY = "the file is neither text ({}) nor in one of the binary formats that can be read"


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


def text_of(content: bytes | str, request: Request) -> str:
    """Decode the content, and convert all line endings to line feeds."""
    text = content if isinstance(content, str) else _decode(content, request)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(_BINARY.format(f"line {line} has a NUL byte"))
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def opening_of(content: bytes | str) -> str:
    """Decode the first characters, well enough to recognise a format."""
    head = content[:4096]
    text = head if isinstance(head, str) else head.decode(_guess_encoding(head), errors="replace")
    return text.lstrip("\ufeff").lstrip()


def _decode(content: bytes, request: Request) -> str:
    encoding = _guess_encoding(content) if request.encoding == "auto" else request.encoding
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise ValueError(_undecodable(content, encoding, error.start, request)) from None
    if request.encoding == "auto" and encoding == "Windows-1252":
        request.notes.append(
            f"not UTF-8, so taken for {encoding}; if names look wrong, name the encoding, "
            f"as in {advice('encoding', 'cp1250')}"
        )
    return text


def _guess_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for offset, encoding in enumerate(("UTF-16-BE", "UTF-16-LE")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        # Valid multibyte sequences are not chance, so this is UTF-8 with a faulty byte to report.
        return "Windows-1252" if content.decode(errors="ignore").isascii() else "UTF-8"
    return "UTF-8"


def _undecodable(content: bytes, encoding: str, position: int, request: Request) -> str:
    line = content.count(b"\n", 0, position) + 1
    fault = f"line {line} is not text in {encoding}"
    if request.encoding != "auto" or content.startswith(tuple(_BYTE_ORDER_MARKS)):
        return fault
    if _CONTROL.search(content):
        return _BINARY.format("it has control characters")
    readings: dict[str, str] = {}
    for other in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            if word := _FOREIGN_WORD.search(content.decode(other).split("\n", line)[line - 1]):
                readings.setdefault(word[0], advice("encoding", other))
    choices = ", ".join(f"{option} gives {word!r}" for word, option in readings.items())
    return f"{fault}; correct it, or name the encoding: {choices}" if choices else fault

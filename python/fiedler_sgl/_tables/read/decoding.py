"""Detection of a file's encoding, and decoding of its bytes."""

import codecs
import re
from contextlib import suppress

from .request import Request, advice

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
    return f"{fault}; mend it, or name the encoding: {choices}" if choices else fault

"""Reads a file's bytes, and decodes them."""

from __future__ import annotations

import codecs
import gzip
import io
import zlib
from pathlib import Path

from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.code_pages import decode_by_words

LARGEST_FILE = 1 << 30  # bytes, also after unpacking

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def fault(path: FilePath, line: int | None, cause: str) -> InputError:
    """The error for a file's content."""
    return InputError(f"{path}{f', line {line}' if line else ''}: {cause}")


def read_bytes(path: FilePath) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    data = bytearray()
    try:
        size = Path(path).stat().st_size
        with Path(path).open("rb") as raw:
            file: io.BufferedIOBase = raw
            if raw.peek(2)[:2] == b"\x1f\x8b":
                file = gzip.GzipFile(fileobj=raw)
            while max(size, len(data)) <= LARGEST_FILE and (part := file.read(1 << 22)):
                data += part
    except (OSError, EOFError, ValueError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise fault(path, None, f"cannot be read: {cause}") from None
    if max(size, len(data)) > LARGEST_FILE:
        raise fault(path, None, f"is larger than the limit of {LARGEST_FILE >> 30} GiB")
    return bytes(data)


def decode(data: bytes, path: FilePath) -> str:
    """Text with plain line ends."""
    text = _in_its_encoding(data, path)
    if text is None or "\0" in text:
        raise fault(path, None, "is not text in UTF-8, UTF-16 or a known code page")
    if not (text := text.rstrip("\x1a")).strip():
        raise fault(path, None, "is empty")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _in_its_encoding(data: bytes, path: FilePath) -> str | None:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None or 0 in data:
            return None
        line = data.count(b"\n", 0, error.start) + 1
    lines = [own.decode(errors="replace") for own in data.splitlines() if not own.isascii()]
    if 2 * sum("\ufffd" not in own for own in lines) >= len(lines):  # a few may be so by chance
        raise fault(path, line, "this line is not UTF-8, though others are")
    return decode_by_words(data, path)


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path), path)

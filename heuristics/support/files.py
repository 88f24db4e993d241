"""Writing files so that nothing is lost, and text stays text."""

from __future__ import annotations

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from heuristics.support.errors import InputError

FilePath = str | os.PathLike[str]
PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")

# What a spreadsheet would run, also after quotes that are part of the text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_atomically(path: FilePath, content: bytes | str) -> None:
    """Replace the file in one step: a reader finds the old content or the new, never a part."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path).resolve()
    temporary = _beside(target)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            target.write_bytes(data)
            return
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def require_writable(path: FilePath) -> None:
    """Refuse a path that cannot be written, before time is spent on what would go there."""
    target = Path(path).resolve()
    try:
        if target.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if not target.parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {Path(path).parent}")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        probe = _beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def require_suffix(path: FilePath, known: Sequence[str]) -> str:
    """The suffix of a path that can be written, in lower case."""
    suffix = Path(path).suffix.lower()
    require_writable(path)
    if suffix not in known:
        raise InputError(f"{path}: the name must end in one of {', '.join(known)}")
    return suffix


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would take for a formula gets a leading quote."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    content = text.getvalue()
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    return content if content.isascii() else "\ufeff" + content


def unescape(cell: str) -> str:
    """A cell's text without the quote that `csv_text` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _beside(target: Path) -> Path:
    return target.parent / f".{secrets.token_hex(8)}.tmp"

"""Object files on disk, each under the digest of what it was compiled from.

The cache only saves time: a folder that cannot be written or a damaged file means compiling again.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import sys
from pathlib import Path

from heuristics.native.machine import ObjectFile
from heuristics.support.errors import InputError
from heuristics.support.files import write_atomically

MOST_FILES = 4000


def folder() -> Path:
    if chosen := os.environ.get("STATESHIFT_CACHE"):
        return Path(chosen)
    if numba_cache := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(numba_cache, "stateshift")
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache", "stateshift")


def load(key: str) -> ObjectFile | None:
    try:
        checksum, _, content = (folder() / f"{key}.code").read_bytes().partition(b"\n")
    except (OSError, RuntimeError):
        return None
    if checksum != _checksum(key, content):
        return None
    imports, _, code = content.partition(b"\n")
    return ObjectFile(code, imports.decode().split())


def save(key: str, file: ObjectFile) -> None:
    content = " ".join(file.imports).encode() + b"\n" + file.code
    with contextlib.suppress(OSError, RuntimeError, InputError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(folder() / f"{key}.code", _checksum(key, content) + b"\n" + content)
        files = list(folder().glob("*.code"))
        if len(files) > MOST_FILES:
            for old in sorted(files, key=lambda path: path.stat().st_atime)[: MOST_FILES // 4]:
                old.unlink()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()

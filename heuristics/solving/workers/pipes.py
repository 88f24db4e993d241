"""Messages between a process and its workers, over the workers' standard input and output."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from typing import IO

from heuristics.support.streams import Forgiving

POLL = 0.005  # seconds


def take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """A worker's orders and reports, moved to where no adapter or library reads or prints."""
    orders, reports = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout, sys.stderr = Forgiving(sys.stdout), Forgiving(sys.stderr)
    return orders, reports


def wait_until_closed(pipe: IO[bytes]) -> None:
    """For a pipe on which nothing more is sent.

    On Windows, a read that waits holds up every other use of its pipe. Libraries such as scipy's
    look at standard input as they are loaded, and would wait with it: so there it is polled.
    """
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            import _winapi
            import msvcrt

            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()), 0)
                time.sleep(POLL)
        else:
            pipe.read()


def send(pipe: IO[bytes], message: bytes) -> None:
    data = memoryview(len(message).to_bytes(8, "little") + message)
    while data:
        data = data[pipe.write(data) :]


def receive(pipe: IO[bytes]) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, 8), "little"))


def _read(pipe: IO[bytes], count: int) -> bytes:
    data = bytearray()
    while len(data) < count:
        if not (part := pipe.read(min(count - len(data), 1 << 20))):
            raise EOFError
        data += part
    return bytes(data)

"""Makes what C and C++ libraries print follow a `sys.stdout` that was sent to standard error."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Iterator

_diverting = threading.Lock()


@contextlib.contextmanager
def following_stdout() -> Iterator[None]:
    """`redirect_stdout` alone does not reach `printf`. Of blocks that overlap, the first counts."""
    with contextlib.ExitStack() as stack:
        if sys.stdout is sys.stderr and _diverting.acquire(blocking=False):
            stack.callback(_diverting.release)
            with contextlib.suppress(OSError):  # a stream is closed
                stack.callback(os.close, original := os.dup(1))
                _print_to(2)
                stack.callback(_print_to, original)
        yield


def _print_to(descriptor: int) -> None:
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
    os.dup2(descriptor, 1)

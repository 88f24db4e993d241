"""Standard streams whose failure costs no work."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
from typing import Any, TextIO

# Of a pipe, of one on Windows, of a socket, and of a terminal.
_GONE = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET, errno.EIO)


class Forgiving:
    """Once its disk is full, or its reader or terminal has gone, it drops what it is given."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None
        self.has_lost_its_reader = False  # which is no fault, as a failing disk is

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _give_up(self, error: OSError) -> None:
        """What is left in the buffer needs somewhere to go, or Python complains as it exits."""
        self.failure = self.failure or error
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            is_file = stat.S_ISREG(os.fstat(self._stream.fileno()).st_mode)
            self.has_lost_its_reader = error.errno in _GONE and not is_file
            os.dup2(nowhere.fileno(), self._stream.fileno())

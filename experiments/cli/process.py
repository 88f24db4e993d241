"""What the command sets for its whole process, and the library must not: signals and hashes."""

from __future__ import annotations

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator

from experiments.user_code import names_a_file
from heuristics.solving.workers.sets import HASH_SEED, fixed_hash_seed
from heuristics.support.interrupts import interrupt

STOPPING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has all
ECHO = 1.0  # seconds in which signals count as one: `timeout` sends each twice, as shells do SIGHUP


@contextlib.contextmanager
def stopping_as_on_ctrl_c() -> Iterator[None]:
    """A signal that is ignored, as SIGHUP is under nohup, stays so."""
    heard_at = -math.inf

    def hear(*_: object) -> None:
        nonlocal heard_at
        if (now := time.monotonic()) > heard_at + ECHO:
            heard_at = now
            interrupt()

    numbers = [getattr(signal, name) for name in STOPPING if hasattr(signal, name)]
    with contextlib.ExitStack() as stack:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                stack.callback(signal.signal, number, signal.signal(number, hear))
        yield


def fix_hashes() -> None:
    """Start again with fixed hashes, if a user's code is to repeat: it may iterate over sets.

    Python draws them as it starts, and only there can they be set.
    """
    words = sys.argv[1:]
    has_seed = any(word.partition("=")[0] == "--seed" for word in words)
    must_repeat = words[:1] == ["run"] or (has_seed and any(map(names_a_file, words)))
    can_restart = os.name == "posix" and sys.orig_argv[1:] == sys.argv  # not so in a debugger
    if must_repeat and can_restart and os.environ.get(HASH_SEED) != (seed := fixed_hash_seed()):
        with contextlib.suppress(OSError):
            os.execve(sys.executable, [sys.executable, *sys.argv], {**os.environ, HASH_SEED: seed})

"""Calls foreign code beside the thread that sees to Ctrl-C."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import TypeVar

Answer = TypeVar("Answer")


@contextlib.contextmanager
def aside(function: Callable[[], Answer], cancel: Callable[[], None]) -> Iterator[Future[Answer]]:
    """Run a function in a thread that has ended when the block has. `cancel` asks it to return.

    Not even Ctrl-C cuts that wait short: a thread that is in C++ at exit aborts the process.
    """
    future: Future[Answer] = Future()

    def call() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(function())
            except BaseException as error:
                future.set_exception(error)

    thread, interrupt = threading.Thread(target=call, name="stateshift solver"), None
    try:
        thread.start()
        yield future
    finally:
        while not future.done():
            try:
                cancel()
                if not future.cancel():
                    future.exception()
            except (KeyboardInterrupt, SystemExit) as error:
                interrupt = error
        if thread.is_alive():
            thread.join()
        if interrupt is not None:
            raise interrupt

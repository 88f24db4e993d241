"""What an interrupt does. The library takes only Ctrl-C for one, and only from Python's default."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

_actions: list[Callable[[], None]] = []


def interrupt(*_: object) -> None:
    """A signal handler, which a program may set for other signals too."""
    if not _actions:
        raise KeyboardInterrupt
    _actions[0]()


@contextlib.contextmanager
def softened(action: Callable[[], None]) -> Iterator[None]:
    """The first interrupt calls `action`, and later ones raise. An outer block keeps them all."""
    if _actions or threading.current_thread() is not threading.main_thread():
        yield
        return
    is_first = True

    def once() -> None:
        nonlocal is_first
        if not is_first:
            raise KeyboardInterrupt
        is_first = False
        action()

    with contextlib.ExitStack() as stack:
        stack.callback(_actions.clear)
        _actions.append(once)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
            signal.signal(signal.SIGINT, interrupt)
        yield

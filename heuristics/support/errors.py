"""The errors that stateshift raises."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any


class StateshiftError(Exception):
    """The base of every error that stateshift raises on purpose."""


class InputError(StateshiftError, ValueError):
    """A file, an argument or a setting cannot be used. The message names the cause."""


class AdapterError(StateshiftError):
    """A problem's own code failed, cannot be compiled, or contradicts itself.

    `x` is the solution on which that happened, and `result` is the `Result` of the search until
    then; each is None where there is none. An exception that the adapter raised is `__cause__`.
    """

    def __init__(self, message: str, x: Any = None) -> None:
        super().__init__(message)
        self.x = x
        self.result: Any = None


class NoLayout(Exception):
    """A value cannot be laid out for compiled code. That is an error only if the code reads it."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = sorted(known)
    folded = {known_name.lower(): known_name for known_name in names}
    if nearest := difflib.get_close_matches(name.lower(), folded, n=1):
        return f"did you mean {folded[nearest[0]]}?"
    return f"choose from {', '.join(names)}" if names else "there is none to choose from"

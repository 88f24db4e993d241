"""Asks an adapter for a solution in the user's labels, and for its details."""

from __future__ import annotations

from typing import Any

from heuristics.model.hooks import Hooks
from heuristics.support.arrays import Array, show
from heuristics.support.errors import AdapterError


def decode(hooks: Hooks, x: Array) -> Any:
    return describe(hooks, "decode", x, default=hooks.space._plain(x))


def describe(hooks: Hooks, name: str, x: Array, *, default: Any) -> Any:
    """What a hook says of `x`. Its exception must not lose the search that found `x`."""
    try:
        return hooks.ask(name, hooks.space._view(x.copy()), default=default)
    except Exception as error:
        raise hook_failure(hooks, name, x, error) from error


def hook_failure(hooks: Hooks, name: str, x: Array, error: Exception) -> AdapterError:
    fault = f"{type(error).__name__}: {error}"
    return AdapterError(f"{hooks.name}.{name} raised {fault}, for x = {show(x)}", x)

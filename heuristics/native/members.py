"""Which of a class's methods compiled code can reach from the names that it uses."""

from __future__ import annotations

import dataclasses
import types
from collections.abc import Iterable
from typing import Any

from heuristics.native.routines import USERS, Resolver, Routine, plain_function

_PROTOCOLS = "getitem len iter contains call matmul lt".split()  # noqa: SIM905


def with_protocols(names: set[str]) -> set[str]:
    """Syntax calls these methods without naming them."""
    return names | {f"__{name}__" for name in _PROTOCOLS if USERS in names}


def order_of(cls: type) -> tuple[str, ...]:
    """The fields of a named tuple or a dataclass."""
    if dataclasses.is_dataclass(cls):
        return tuple(field.name for field in dataclasses.fields(cls))
    return getattr(cls, "_fields", ())


def methods_of(
    resolver: Resolver, cls: type, names: set[str], shadowing: Iterable[str], owner: object = None
) -> tuple[dict[str, Routine], frozenset[str]]:
    """The named methods and those that they call, and which of them take no `self`.

    What they name is added to `names`. A function that is an attribute of `owner` counts too.
    """
    members, own = resolver.members(cls), getattr(owner, "__dict__", {})
    methods, unbound, seen = dict[str, Routine](), set[str](), set[str]()
    while pending := names - seen:
        seen |= pending
        for name in sorted(pending):
            member = own.get(name) if name in shadowing else members.get(name)
            if name in resolver.inherited:
                member = _inherited(cls, *resolver.inherited[name])
            is_own_method = isinstance(member, types.MethodType) and member.__self__ is owner
            is_wrapped = isinstance(member, staticmethod | classmethod) or is_own_method
            if function := plain_function(member.__func__ if is_wrapped else member):  # type: ignore[union-attr]
                methods[name] = resolver.routine(function)
                names |= methods[name].attributes
                if isinstance(member, staticmethod) or (name in shadowing and not is_own_method):
                    unbound.add(name)
    return dict(sorted(methods.items())), frozenset(unbound)


def _inherited(cls: type, author: type, name: str) -> Any:
    later = cls.__mro__[cls.__mro__.index(author) + 1 :] if author in cls.__mro__ else ()
    return next((vars(base)[name] for base in later if name in vars(base)), None)

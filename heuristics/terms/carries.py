"""What a turn of a loop does to the value that the turns before it left: the carry."""

from __future__ import annotations

import math
from typing import Any

from heuristics.terms import nodes
from heuristics.terms.nodes import Node, Value, op


def is_carry(value: Any) -> bool:
    return isinstance(value, Node) and value.name == "carry"


def has_carry(value: Any, signature: int | None = None) -> bool:
    if type(value) is tuple:
        return any(has_carry(part, signature) for part in value)
    return any(signature in (None, leaf.signature) for leaf in nodes.leaves_of(value, "carry"))


def increment(value: Value, carry: int, how: str) -> Value | None:
    """The term, if the value is the carry plus a term, or the larger or the less of the two."""
    if not has_carry(value, carry):
        return None
    if value.name == "carry":
        return {"add": 0, "max": -math.inf, "min": math.inf}[how]
    holds = [has_carry(part, carry) for part in value.parts]
    if value.name == "float" or (value.name == "mul" and nodes.is_number(value.parts[0], 1)):
        return increment(value.parts[-1], carry, how)
    if value.name == "where" and not holds[0]:
        a, b = (increment(part, carry, how) for part in value.parts[1:])
        return None if a is None or b is None else op("where", value.parts[0], a, b)
    if value.name == "where" and value.parts[0].name in ("gt", "ge", "lt", "le"):
        test, a, b = value.parts  # as in `if load > best: best = load`
        sides = list(map(nodes.signature, test.parts))
        if sorted(sides) == sorted(map(nodes.signature, (a, b))):
            takes_larger = (sides[0] == nodes.signature(a)) == test.name.startswith("g")
            return increment(Node("max" if takes_larger else "min", (a, b)), carry, how)
    if sum(holds) == 1 and (
        value.name == how or (value.name, how, holds[0]) == ("sub", "add", True)
    ):
        parts = [
            increment(p, carry, how) if h else p for p, h in zip(value.parts, holds, strict=True)
        ]
        if any(part is None for part in parts):
            return None
        is_plain = how != "add" and value.parts[holds.index(True)].name == "carry"
        return parts[holds.index(False)] if is_plain else op(value.name, *parts)
    return None

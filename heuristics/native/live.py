"""Python's view of a frame whose numbers compiled code changes."""

from __future__ import annotations

from typing import Any

import numpy as np

from heuristics.native.layouts import Block, Number, Record
from heuristics.support.arrays import Array

# A class is always part of a reference circle, so it must not hold a run's arrays.
_CLASSES: dict[tuple[str, str], type] = {}


def live_object(record: Record, words: Array, members: dict[str, Any]) -> Any:
    """An object whose numbers are the frame's `words`, and whose other fields are `members`."""
    if (key := (record.name, record.digest)) not in _CLASSES:
        fields = {name: _field(name, *place) for name, place in record.fields.items()}
        slots = {"__slots__": ("_whole", "_real", "_members", "_methods")}
        methods = {name: _method(name) for name in record.methods}
        _CLASSES[key] = type(record.name, (), slots | fields | methods)
    live = _CLASSES[key]()
    live._whole, live._real = words.data, words.view("float64").data
    live._members = members
    live._methods = {name: routine.function for name, routine in record.methods.items()}
    return live


def _method(name: str) -> property:
    return property(lambda live: live._methods[name].__get__(live))


def _field(name: str, offset: int, layout: object) -> property:
    def member(live: Any) -> Any:
        return live._members[name]

    if isinstance(layout, Block):
        return property(member, lambda live, new: np.copyto(member(live), new))
    if not isinstance(layout, Number):
        return property(member)
    is_real = layout.dtype == "float64"

    def assign(live: Any, new: Any) -> None:
        try:
            cells = live._real if is_real else live._whole
            cells[offset] = int(new) if isinstance(new, np.bool_) else new
        except TypeError:
            raise TypeError(
                f"{name} began as {layout.dtype} and cannot take {new!r}; begin a float as 0.0"
            ) from None

    if is_real:
        return property(lambda live: live._real[offset], assign)
    return property(lambda live: live._whole[offset], assign)

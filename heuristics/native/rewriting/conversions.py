"""Makes lazy values real, and gives values of different kinds one kind."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

from heuristics.native.library import forms, lists, tables
from heuristics.native.rewriting import arrays, kinds, scalars
from heuristics.native.rewriting.kinds import BOOL, NEVER, UNKNOWN, Cell, Conflict, Kind
from heuristics.native.rewriting.lines import Line
from heuristics.native.rewriting.sequences import each, fields
from heuristics.native.rewriting.values import (
    NOTHING,
    Code,
    Items,
    Lazy,
    Pending,
    Slice,
    Static,
    Stream,
    Unsupported,
    Value,
    describe,
    family,
)
from heuristics.native.rewriting.writer import Writer


def real(w: Writer, value: Value, hint: str) -> Code:
    if isinstance(value, Code):
        return value
    if isinstance(value, Static):
        return scalars.literal(w, value.value)
    if isinstance(value, Lazy) and value.view:
        return value.view()
    if isinstance(value, Lazy) and isinstance(value.item, kinds.Scalar):
        return arrays.compute(w, value, hint)
    if isinstance(value, Items) and value.cls in (set, dict):
        return w.real(
            w.call(tables.new_dict if value.cls is dict else tables.new_set, Items(value.values))
        )
    if isinstance(value, Items) and value.cls is not list:
        return _tuple(w, [w.real(item) for item in value.values], value.cls)
    if isinstance(value, Items | Lazy | Stream):
        flags = family(value) == "array", isinstance(value, Stream) and value.is_tuple
        made = new_list(w, kinds.List(w.cell("list"), None, *flags), hint)
        each(w, value, lambda item: append(w, made, item), is_unrolled=True)
        return made
    if isinstance(value, Slice):
        parts = (w.real(part).text for part in (value.start, value.stop, value.step))
        return Code(f"slice({', '.join(parts)})", UNKNOWN)
    raise Unsupported(
        "a function is kept in a list, or chosen as the code runs", "Call each in a branch of an if"
    )


def _tuple(w: Writer, items: list[Code], cls: type | None) -> Code:
    cls = None if cls is tuple else cls
    maker = w.refer(cls, cls.__name__) if cls and hasattr(cls, "_fields") else ""
    text = f"{maker}({''.join(f'{item.text}, ' for item in items)})"
    kind = kinds.Tuple(tuple(item.kind for item in items), cls)
    return Code(text, kind, all(item.is_stable for item in items))


def settle(w: Writer, value: Value, hint: str, can_wait: bool = False) -> Value:
    """A value that a variable can stand for. Unless it `can_wait`, no later change affects it."""
    if isinstance(value, Items) and (can_wait or value.cls not in (list, set, dict)):
        return Items(tuple(settle(w, item, hint, can_wait) for item in value.values), value.cls)
    if isinstance(value, Slice):
        return Slice(*(settle(w, part, hint) for part in (value.start, value.stop, value.step)))
    is_live = isinstance(value, Lazy) and value.is_live
    if isinstance(value, Items | Lazy | Stream) and not (can_wait or is_live):
        value = w.real(value, hint)
    return w.hold(value, hint) if isinstance(value, Code) else value


def before_changes(w: Writer, value: Value) -> Value:
    """A list or an array is whole before a call changes anything. A generator goes on reading."""
    is_whole = isinstance(value, Lazy) or (isinstance(value, Stream) and value.is_list)
    return settle(w, value, "items") if is_whole else value


def new_list(w: Writer, kind: kinds.List, hint: str) -> Code:
    item = kind.items.kind
    is_known = "unknown" not in kinds.name_of(item)
    return w.hold(Code(w.use(forms.new_list, w.type_name(item)) if is_known else "[]", kind), hint)


def new_table(w: Writer, kind: kinds.Table) -> Code:
    parts = kind.keys, kind.values or Cell(), Cell(kinds.INT), Cell(kinds.INT)
    made = (
        new_list(w, kinds.List(c), n) for c, n in zip(parts, forms.HashTable._fields, strict=True)
    )
    return w.hold(Code(w.use(forms.HashTable, *(part.text for part in made)), kind), "table")


def append(w: Writer, target: Code, item: Value) -> None:
    w.emit(f"{target.text}.append({fit(w, item, cell_of(target)).text})")


def cell_of(target: Value) -> Cell:
    """What a list holds that is about to change."""
    if not (isinstance(target, Code) and isinstance(target.kind, kinds.List)) or target.kind.layout:
        raise Unsupported(
            "the problem's own lists, dicts and sets cannot change",
            "Work on a copy, made with list(...), dict(...) or set(...)",
        )
    return target.kind.items


def fit(w: Writer, value: Value, cell: Cell, hint: str = "values") -> Code:
    """A value as one of those in a cell, which widens to take it."""
    if isinstance(value, Items) and not value.values and _is_data(cell.kind):
        return blank(w, cell.kind)
    code = w.real(value, hint)
    try:
        return coerce(w, code, cell.widen(code.kind))
    except Conflict:
        first, second = kinds.describe(cell.kind), describe(value)
        raise Unsupported(
            f"{first} and {second}{' of other things' * (first == second)} meet in one list, dict "
            "or result",
            "Keep values of one type together, or use a tuple",
        ) from None


def _is_data(kind: Kind) -> bool:
    if isinstance(kind, kinds.Array):
        return kind.is_list
    return isinstance(kind, kinds.List | kinds.Table) and kind.layout is not None


def blank(w: Writer, kind: Kind) -> Code:
    """Zero, or something empty. For a list or a table of the function's own, it is unusable."""
    if kind in (NEVER, UNKNOWN):
        return Code("0", kind, is_stable=True)
    if kind in (BOOL, kinds.INT, kinds.FLOAT):
        return scalars.literal(
            w, kinds.sample(kind) & False if kind == BOOL else kinds.sample(kind) * 0
        )
    return Code(w.use(forms.blank, w.type_name(kind)), kind)


def coerce(w: Writer, code: Code, kind: Kind) -> Code:
    own = code.kind
    if kinds.same(own, kind) or kind is UNKNOWN:
        return code
    if own is NEVER:
        return blank(w, kind)
    if isinstance(kind, kinds.Scalar):
        return Code(scalars.convert(w, code, kind).text, kind)
    if isinstance(kind, kinds.Maybe) and not (own is kinds.NONE or isinstance(own, kinds.Maybe)):
        code = coerce(w, code, kind.item)
    elif isinstance(kind, kinds.Tuple):
        items = map(w.real, fields(w, code) or ())
        return _tuple(
            w, [coerce(w, *pair) for pair in zip(items, kind.items, strict=True)], kind.cls
        )
    elif isinstance(kind, kinds.Array) and isinstance(own, kinds.Array):
        if own.dtype != kind.dtype:
            code = arrays.compute(w, arrays.as_array(w, code), "values", kind.dtype)
    elif isinstance(kind, kinds.Array) or _is_data(kind):
        return blank(w, kind)  # the value is empty
    elif isinstance(kind, kinds.List):
        w.call(lists.extend, made := new_list(w, kind, "values"), code)
        return made
    elif isinstance(kind, kinds.Table):
        w.call(tables.update if kind.values else tables.add_all, made := new_table(w, kind), code)
        return made
    if "unknown" in kinds.name_of(kind):
        return dataclasses.replace(code, kind=kind)
    return Code(w.use(forms.cast, code.text, w.type_name(kind)), kind)


def choose(
    w: Writer, test: Value, first: Callable[[], Value], second: Callable[[], Value]
) -> Value:
    """`first() if test else second()`, for a test that is a bool."""
    if isinstance(test, Static):
        return first() if test.value else second()
    cell, place, results = w.cell("choice"), w.place, list[Code]()

    def branch(make: Callable[[], Value]) -> None:
        try:
            results.append(fit(w, make(), cell))
        except Pending:
            w.give_up()
            results.append(coerce(w, NOTHING, cell.kind))

    blocks = w.fork(lambda: branch(first), lambda: branch(second))
    condition, (a, b) = w.real(test).text, (result.text for result in results)
    if not any(blocks):
        if a == b or (a, b) == ("True", "False"):
            return Code(a if a == b else condition, cell.kind)
        if cell.kind == BOOL and (b == "False" or a == "True"):
            return Code(f"({condition} and {a})" if b == "False" else f"({condition} or {b})", BOOL)
        return Code(f"({a} if {condition} else {b})", cell.kind)
    name = w.fresh("choice")
    for block, text in zip(blocks, (a, b), strict=True):
        block.append(Line(f"{name} = {text}", place))
    w.block.append(Line(f"if {condition}", place, blocks[0], blocks[1]))
    return Code(name, cell.kind, is_stable=True)
